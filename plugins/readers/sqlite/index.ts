// What the readers of formats that are built on SQLite share with this one.

export { listTables, openTables } from "./source-tables.js";
