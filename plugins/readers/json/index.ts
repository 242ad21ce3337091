// What the readers of other nested formats share with this one.

export { isNamedAsMetadata, ranked, recordsNotFound } from "./candidates.js";
export { LeftOut, warnOfOneRecord } from "./left-out.js";
export { exactNumber } from "./numbers.js";
export { type Members, toObject } from "./objects.js";
export { Table } from "./table.js";
