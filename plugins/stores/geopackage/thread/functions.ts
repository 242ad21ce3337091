import type { Database } from "better-sqlite3";
import { type Bounds, boundsOfBlob, headerSize, viewOf } from "../../../shared/geopackage/envelope.js";

const TYPE_NAMES = [
  "GEOMETRY",
  "POINT",
  "LINESTRING",
  "POLYGON",
  "MULTIPOINT",
  "MULTILINESTRING",
  "MULTIPOLYGON",
  "GEOMETRYCOLLECTION",
];

/** Defines the SQL functions that the standard's triggers call, those of its first version included. */
export function defineFunctions(database: Database): void {
  const define = (name: string, read: (blob: DataView) => number | string | undefined): void => {
    database.function(name, { deterministic: true }, (blob: unknown) =>
      blob instanceof Uint8Array ? (read(viewOf(blob)) ?? null) : null,
    );
  };
  const sides: Record<string, keyof Bounds & number> = { ST_MinX: 0, ST_MinY: 1, ST_MaxX: 2, ST_MaxY: 3 };
  for (const [name, side] of Object.entries(sides)) define(name, (blob) => boundsOfBlob(blob)?.[side]);
  define("ST_IsEmpty", (blob) => (boundsOfBlob(blob) ? 0 : 1));
  define("ST_SRID", (blob) => blob.getInt32(4, (blob.getUint8(3) & 1) === 1));
  define("ST_GeometryType", (blob) => {
    const start = headerSize(blob);
    return TYPE_NAMES[blob.getUint32(start + 1, blob.getUint8(start) === 1) % 1000];
  });
  database.function("GPKG_IsAssignable", { deterministic: true }, (expected: unknown, actual: unknown) =>
    Number(isAssignable(String(expected).toUpperCase(), String(actual).toUpperCase())),
  );
}

function isAssignable(expected: string, actual: string): boolean {
  if (expected === "GEOMETRYCOLLECTION" && actual.startsWith("MULTI")) return true;
  return expected === "GEOMETRY" || expected === actual;
}
