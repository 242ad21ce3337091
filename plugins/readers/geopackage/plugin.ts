import { defineReader, type Plugin } from "#core";

export const plugins: readonly Plugin[] = [
  defineReader({
    name: "geopackage",
    description: "GeoPackage: each feature or attribute table is a part",
    extensions: [".gpkg"],
    sidecars: { required: [], optional: [".gpkg-wal"] },
    options: { "keep-fid": { type: "boolean", default: false, description: "read the row id `fid` as a column" } },
    recognize(head: Buffer): "certain" | "no" {
      const isMarked = head.toString("latin1", 68, 70) === "GP" || head.includes("gpkg_contents");
      return isMarked && head.toString("latin1", 0, 16) === "SQLite format 3\0" ? "certain" : "no";
    },
    open: async (source) => (await import("./reader.js")).open(source),
  }),
];
