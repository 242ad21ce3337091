// Where things lie in a record of a .shp file, after the ESRI Shapefile Technical Description. Offsets count from the
// record's shape type.

import { DataError } from "#core";
import { damaged } from "./window.js";

export const FILE_HEADER_SIZE = 100;
export const RECORD_HEADER_SIZE = 8;
export const NULL_SHAPE = 0;

const MULTIPATCH = 31;
const RANGE_SIZE = 16;
const FAMILIES = new Map<number, ShapeKind["family"]>([
  [1, "Point"],
  [3, "MultiLineString"],
  [5, "MultiPolygon"],
  [8, "MultiPoint"],
]);

export interface ShapeKind {
  readonly code: number;
  readonly family: "Point" | "MultiPoint" | "MultiLineString" | "MultiPolygon";
  readonly hasZ: boolean;
  /** Measures are optional in each record, even in a file of an M type. */
  readonly mayHaveM: boolean;
}

export interface Layout {
  readonly points: number;
  /** Where the x and y pairs end. */
  readonly xyEnd: number;
  readonly zAt?: number;
  readonly mAt?: number;
}

export function kindOf(code: number): ShapeKind {
  if (code === MULTIPATCH) {
    const hint = "Convert it to polygons first, for example with ogr2ogr -nlt MULTIPOLYGONZ.";
    throw new DataError("unsupported-file", "the shapes are multipatches, which cannot be read", { hint });
  }
  const family = code === NULL_SHAPE ? "Point" : FAMILIES.get(code % 10);
  if (family === undefined || code > 30) throw damaged(`the .shp file states the unknown shape type ${code}`);
  return { code, family, hasZ: code > 10 && code < 20, mayHaveM: code > 10 };
}

/** The format's mark for a number that is not there is any below -1e38. */
export function isPresent(number: number): boolean {
  return number > -1e38;
}

/** Undefined if the record's counts do not fit its length, or its parts do not follow each other. */
export function layoutOf(record: Buffer, { family, hasZ, mayHaveM }: ShapeKind): Layout | undefined {
  const plane = family === "Point" ? { points: 1, xyEnd: 20 } : planeOf(record, family !== "MultiPoint");
  if (plane === undefined) return undefined;
  const { points, xyEnd } = plane;
  const rangeSize = family === "Point" ? 0 : RANGE_SIZE;
  const zEnd = hasZ ? xyEnd + rangeSize + points * 8 : xyEnd;
  if (points > 0 && zEnd > record.length) return undefined;
  const hasM = mayHaveM && zEnd + rangeSize + points * 8 <= record.length;
  return { points, xyEnd, zAt: hasZ ? xyEnd + rangeSize : undefined, mAt: hasM ? zEnd + rangeSize : undefined };
}

function planeOf(record: Buffer, hasParts: boolean): Layout | undefined {
  const countsEnd = hasParts ? 44 : 40;
  if (record.length < countsEnd) return undefined;
  const points = record.readUInt32LE(countsEnd - 4);
  const parts = hasParts ? record.readUInt32LE(36) : 0;
  const xyEnd = countsEnd + parts * 4 + points * 16;
  if (xyEnd > record.length || (hasParts && parts === 0 && points > 0)) return undefined;
  let previous = 0;
  for (let part = 0; part < parts; part++) {
    const start = record.readUInt32LE(countsEnd + part * 4);
    if (start < previous || start > points || (part === 0 && start > 0)) return undefined;
    previous = start;
  }
  return { points, xyEnd };
}

export function hasMeasures(record: Buffer, kind: ShapeKind): boolean {
  const { points = 0, mAt } = layoutOf(record, kind) ?? {};
  if (mAt === undefined) return false;
  for (let point = 0; point < points; point++) if (isPresent(record.readDoubleLE(mAt + point * 8))) return true;
  return false;
}
