import { defineReader, defineStore, type Plugin, type Reader, type Store } from "#core";
import { prepareThread } from "./threads.js";

const extensions = [".db", ".sqlite", ".sqlite3"];

const sqliteReader: Reader = defineReader({
  name: "sqlite",
  description: "SQLite databases: each table and view is a part",
  extensions,
  sidecars: { required: [], optional: extensions.map((extension) => `${extension}-wal`) },
  options: { "keep-fid": { type: "boolean", default: false, description: "read GDAL's row id `ogc_fid` as a column" } },
  recognize(head: Buffer): "certain" | "possible" | "no" {
    if (head.toString("latin1", 0, 16) !== "SQLite format 3\0") return "no";
    // A GeoPackage says so in the header, and is better read as one.
    return head.toString("latin1", 68, 70) === "GP" ? "possible" : "certain";
  },
  open: async (source) => (await import("./reader.js")).open(source),
});

const sqliteStore: Store = defineStore({
  name: "sqlite",
  description: "a table in a SQLite file, which is created if need be",
  extensions,
  modes: ["append", "replace", "upsert"],
  options: { "lock-timeout": { type: "number", default: 600, description: "seconds to wait for a locked file" } },
  concurrentWrites: 12,
  warmUp: prepareThread,
  begin: async (request) => (await import("./store.js")).begin(request),
  history: async (context) => (await import("./ledger.js")).history(context),
});

export const plugins: readonly Plugin[] = [sqliteReader, sqliteStore];
