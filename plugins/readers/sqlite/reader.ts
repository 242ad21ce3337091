import type { Part, Source } from "#core";
import { geometryColumns } from "../../shared/sqlite/geometry-columns.js";
import type { Queryable, SchemaEntry } from "../../shared/sqlite/sql.js";
import { listTables, openTables } from "./source-tables.js";

const CATALOG = /^(geometry_columns|spatial_ref_sys)$/i;

/** Patterns for the names of what SpatiaLite adds to a database. */
const SPATIALITE_TABLES = [
  "(views_|virts_)?geometry_columns_?\\w*",
  "(spatial_ref_sys|vector_layers|vector_coverages|raster_coverages|SE|ISO_metadata|wms|rl2map|stored)_\\w+",
  "spatialite_history|sql_statements_log|data_licenses|geom_cols_ref_sys|ISO_metadata|topologies|networks",
  "vector_layers|vector_coverages|raster_coverages",
];
const SPATIALITE = new RegExp(`^(${SPATIALITE_TABLES.join("|")})$`);
const SPATIAL_INDEX = /\bUSING\s+(rtree|Virtual(SpatialIndex|Elementary|KNN))/i;

export function open(source: Source): Promise<Part[]> {
  return openTables(source, { geometryColumns, list, rowIdName: /^ogc_fid$/i });
}

async function list(database: Queryable): Promise<SchemaEntry[]> {
  const tables = (await listTables(database)).filter(({ name }) => !CATALOG.test(name));
  if (!tables.some(({ name }) => name === "spatialite_history")) return tables;
  return tables.filter(({ name, sql }) => !SPATIALITE.test(name) && !SPATIAL_INDEX.test(sql));
}
