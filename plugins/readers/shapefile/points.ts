// The fast path for points. The `shapefile` package makes several promises and copies for each record, which comes to
// 2.4 s for a million points.

import type { Geometry } from "#core";
import { isPresent, type ShapeKind } from "./shp-layout.js";
import type { ShpRecord } from "./shp-records.js";

/** Null for an empty point, which ArcGIS writes with the mark for no data. */
export function readPoint({ bytes, start, end }: ShpRecord, { hasZ }: ShapeKind, measured: boolean): Geometry | null {
  const x = bytes.readDoubleLE(start + 4);
  const y = bytes.readDoubleLE(start + 12);
  if (!isPresent(x) && !isPresent(y)) return null;
  const coordinates = hasZ ? [x, y, bytes.readDoubleLE(start + 20)] : [x, y];
  if (!measured) return { type: "Point", coordinates };
  const measureAt = start + (hasZ ? 28 : 20);
  const measure = measureAt + 8 <= end ? bytes.readDoubleLE(measureAt) : Number.NaN;
  return { type: "Point", coordinates: coordinates.concat(isPresent(measure) ? measure : Number.NaN), measured: true };
}
