import { defineReader, type Plugin } from "#core";

const extensions = [".db", ".sqlite", ".sqlite3"];

export const plugins: readonly Plugin[] = [
  defineReader({
    name: "sqlite",
    description: "SQLite databases: each table and view is a part",
    extensions,
    sidecars: { required: [], optional: extensions.map((extension) => `${extension}-wal`) },
    options: {
      "keep-fid": { type: "boolean", default: false, description: "read GDAL's row id `ogc_fid` as a column" },
    },
    recognize(head: Buffer): "certain" | "possible" | "no" {
      if (head.toString("latin1", 0, 16) !== "SQLite format 3\0") return "no";
      // A GeoPackage says so in the header, and is better read as one.
      return head.toString("latin1", 68, 70) === "GP" ? "possible" : "certain";
    },
    open: async (source) => (await import("./reader.js")).open(source),
  }),
];
