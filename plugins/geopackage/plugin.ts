import { defineReader, defineStore, type Plugin, type Reader, type Store } from "#core";

const geopackageReader: Reader = defineReader({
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
});

const geopackageStore: Store = defineStore({
  name: "geopackage",
  description: "a layer in a GeoPackage, with its spatial index",
  extensions: [".gpkg"],
  modes: ["append", "replace", "upsert"],
  options: { "lock-timeout": { type: "number", default: 600, description: "seconds to wait for a locked file" } },
  concurrentWrites: 12,
  warmUp: async () => (await import("../sqlite/index.js")).prepareThread(),
  begin: async (request) => (await import("./store.js")).begin(request),
  history: async (context) => (await import("../sqlite/index.js")).history(context),
});

export const plugins: readonly Plugin[] = [geopackageReader, geopackageStore];
