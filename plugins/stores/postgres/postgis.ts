import { type Column, resolveCrs, StoreError, UsageError } from "#core";
import { quoteName } from "../../shared/sql/index.js";
import type { Session } from "./session.js";

export async function crsOfSrid(session: Session, srid: number): Promise<string | undefined> {
  if (srid === 0) return undefined;
  const [system] = await session.query<{ crs: string }>(
    `SELECT CASE WHEN upper(auth_name) IN ('EPSG', 'ESRI') THEN upper(auth_name) || ':' || auth_srid ELSE srtext END AS crs
     FROM spatial_ref_sys WHERE srid = $1`,
    [srid],
  );
  return system?.crs ?? `EPSG:${srid}`;
}

/** The SRID that this database has for a column's coordinate system, or 0 if the column has none. */
export async function sridFor(session: Session, column: Column): Promise<number> {
  if (column.geometry?.crs === undefined) return 0;
  const crs = await resolveCrs(column.geometry.crs);
  const [system] = await session.query<{ srid: number }>(
    "SELECT srid FROM spatial_ref_sys WHERE upper(auth_name) || ':' || auth_srid = $1 OR srtext = $2 ORDER BY srid",
    [crs.code === "OGC:CRS84" ? "EPSG:4326" : crs.code, crs.definition],
  );
  if (system) return system.srid;
  const message = `PostGIS has no SRID for ${crs.code ?? crs.name}, the coordinate system of "${column.name}"`;
  const hint = "Give the field a `crs` that PostGIS knows, such as EPSG:4326, or add this one to spatial_ref_sys.";
  throw new UsageError("unknown-srid", message, { hint });
}

export async function geometryColumnType(session: Session, column: Column): Promise<string> {
  const installed = await session.query("SELECT WHERE to_regtype('geometry') IS NOT NULL");
  if (installed.length === 0) {
    const hint =
      "Run CREATE EXTENSION postgis in the database and keep its schema on the search path, or drop the field.";
    throw new StoreError("missing-postgis", `the geometry field "${column.name}" needs PostGIS`, { hint });
  }
  const srid = await sridFor(session, column);
  const { type = "Geometry", dimensions } = column.geometry ?? {};
  if (dimensions) return `geometry(${type}${dimensions.slice(2)}, ${srid})`;
  // A type modifier would fix the dimensions too. PostGIS reads this constraint for its geometry_columns view.
  return srid === 0 ? "geometry" : `geometry CHECK (ST_SRID(${quoteName(column.name)}) = ${srid})`;
}
