// What the stores that write a whole file share.

export { cellText, shapeIn } from "./cells.js";
export type { Encoder, FileFormat, Row } from "./file-load.js";
export { defineFileStore } from "./file-store.js";
