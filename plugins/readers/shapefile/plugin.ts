import { defineReader, type Plugin, type Reader } from "#core";
import { looksLikeDbf, looksLikeShp } from "./signatures.js";

const TABLE_SIDECARS = [".cpg", ".cst", ".dbt", ".fpt", ".cdx", ".mdx", ".dbf.xml"];
/** Indexes and metadata. They are never read, and are listed so that none is taken for a table of its own. */
const UNREAD_SIDECARS = [".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".shp.xml"];

const shapefileReader: Reader = defineReader({
  name: "shapefile",
  description: "Esri shapefile",
  extensions: [".shp"],
  sidecars: { required: [".dbf", ".shx"], optional: [".prj", ...TABLE_SIDECARS, ...UNREAD_SIDECARS] },
  recognize: (head) => (looksLikeShp(head) ? "certain" : "no"),
  open: async (source) => (await import("./reader.js")).openShapefile(source),
});

const dbfReader: Reader = defineReader({
  name: "dbf",
  description: "dBASE and FoxPro tables",
  extensions: [".dbf"],
  sidecars: { required: [], optional: TABLE_SIDECARS },
  recognize: (head) => (looksLikeDbf(head) ? "likely" : "no"),
  open: async (source) => (await import("./reader.js")).openDbf(source),
});

export const plugins: readonly Plugin[] = [shapefileReader, dbfReader];
