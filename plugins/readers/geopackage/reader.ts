import type { Part, Source } from "#core";
import { geometryColumns } from "../../shared/geopackage/catalog.js";
import { findEntry, type Queryable, type SchemaEntry, sameName } from "../../shared/sqlite/index.js";
import { listTables, openTables } from "../sqlite/index.js";

export function open(source: Source): Promise<Part[]> {
  return openTables(source, { geometryColumns, list, rowIdName: /^fid(_\d+)?$/ });
}

/** Users' tables, also those that the contents leave out, but not pyramids of tiles. */
async function list(database: Queryable): Promise<SchemaEntry[]> {
  const sql = "SELECT table_name FROM gpkg_contents WHERE lower(data_type) IN ('tiles', '2d-gridded-coverage')";
  const tiles = (await findEntry(database, "gpkg_contents")) ? await database.all(sql) : [];
  return (await listTables(database)).filter(
    ({ name }) =>
      !/^(gpkg_|gpkgext_|rtree_|layer_styles$|qgis_projects$)/i.test(name) &&
      !tiles.some((row) => sameName(String(row.table_name), name)),
  );
}
