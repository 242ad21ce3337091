import { NO_SUCH_COLUMN, NO_SUCH_TABLE, unlessDenied, unlessError } from "./errors.js";
import { type TableName, tableName } from "./names.js";
import type { Session } from "./session.js";
import { literal } from "./syntax.js";

export interface ListedSystem {
  readonly name: string;
  readonly srid: number;
  /** WKT. */
  readonly crs: string;
}

/** Where the server has no list of coordinate systems, GDAL keeps its own beside the table, with SRIDs of its own. */
export async function gdalSystems(session: Session, { database, name }: TableName): Promise<ListedSystem[]> {
  const [columns, systems] = [tableName(database, "geometry_columns"), tableName(database, "spatial_ref_sys")];
  const listed = session.query<ListedSystem>(
    `SELECT F_GEOMETRY_COLUMN AS name, SRID AS srid, SRTEXT AS crs FROM ${columns.sql} JOIN ${systems.sql} USING (SRID)
     WHERE F_TABLE_NAME = BINARY ${literal(name)} AND SRTEXT <> ''`,
  );
  return (await unlessError(unlessDenied(listed, []), NO_SUCH_TABLE, NO_SUCH_COLUMN)) ?? [];
}
