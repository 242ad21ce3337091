export { chooseEncoding } from "./encoding.js";
export type { Encoding } from "./encodings.js";
export { readText } from "./read-text.js";
export { readUtf8 } from "./read-utf8.js";
