import { fromEsriJson, type Geometry, type Position } from "#core";
import { readPoint } from "./points.js";
import {
  FILE_HEADER_SIZE,
  isPresent,
  type Layout,
  layoutOf,
  NULL_SHAPE,
  RECORD_HEADER_SIZE,
  type ShapeKind,
} from "./shp-layout.js";
import type { ShpRecord } from "./shp-records.js";

/** A shape, null for none, or the reason why it cannot be read. */
export type Decoded = Geometry | null | string;

const POLYLINE = 3;
const MULTIPOINT = 8;
const MISFIT = "its shape is damaged: the parts and points that it counts do not fit its bytes";

/** @param measured Whether positions are to have an M, which is NaN where a record gives none. */
export async function decodeShapes(
  records: readonly ShpRecord[],
  kind: ShapeKind,
  measured: boolean,
): Promise<Decoded[]> {
  if (kind.family === "Point") {
    return records.map((record) => {
      const early = withoutDecoding(record, kind);
      return early === undefined ? readPoint(record, kind, measured) : early;
    });
  }
  const decoded: Decoded[] = [];
  const sound: { slot: number; content: Buffer; layout: Layout }[] = [];
  for (const record of records) {
    const early = withoutDecoding(record, kind);
    const content = record.bytes.subarray(record.start, record.end);
    const layout = early === undefined ? layoutOf(content, kind) : undefined;
    if (layout && layout.points > 0) sound.push({ slot: decoded.length, content, layout });
    decoded.push(early === undefined && !layout ? MISFIT : (early ?? null));
  }
  const planes = sound.map(({ content, layout }) => content.subarray(0, layout.xyEnd));
  const shapes = await decodePlanes(planes, kind.family === "MultiPoint" ? MULTIPOINT : POLYLINE);
  for (const [index, { slot, content, layout }] of sound.entries()) {
    const flat = shapes[index] ?? [];
    const paths = kind.hasZ || measured ? withZAndM(flat, content, layout, measured) : flat;
    decoded[slot] = shapeOf(paths, kind, measured);
  }
  return decoded;
}

/** What a record comes to by its type and size alone, if those are enough. */
function withoutDecoding({ bytes, start, end }: ShpRecord, kind: ShapeKind): null | string | undefined {
  const type = end - start < 4 ? NULL_SHAPE : bytes.readInt32LE(start);
  if (type === NULL_SHAPE) return null;
  if (type !== kind.code) return `its shape is of type ${type}, in a file of type ${kind.code}`;
  return end - start < (kind.hasZ ? 28 : 20) ? MISFIT : undefined;
}

/**
 * The x and y of each record's parts, from the `shapefile` package. It trusts every count and skips what it does not
 * understand, so it is given a small file of checked records. Polygons go in as polylines, which have the same layout,
 * because it gives a hole to the first ring around it, and loses holes that touch their ring.
 */
async function decodePlanes(planes: readonly Buffer[], type: number): Promise<Position[][][]> {
  const size = planes.reduce((sum, plane) => sum + RECORD_HEADER_SIZE + plane.length, FILE_HEADER_SIZE);
  const file = Buffer.alloc(size);
  file.writeInt32LE(type, 32);
  let at = FILE_HEADER_SIZE;
  for (const plane of planes) {
    at = file.writeInt32BE(plane.length / 2, at + 4);
    plane.copy(file, at);
    file.writeInt32LE(type, at);
    at += plane.length;
  }
  const { openShp } = await import("shapefile");
  const source = await openShp(file);
  const shapes: Position[][][] = [];
  for (let next = await source.read(); !next.done; next = await source.read()) {
    const { value } = next;
    if (value.type === "MultiLineString") shapes.push(value.coordinates);
    else if (value.type === "LineString" || value.type === "MultiPoint") shapes.push([value.coordinates]);
  }
  return shapes;
}

function withZAndM(paths: Position[][], content: Buffer, { zAt, mAt }: Layout, measured: boolean): Position[][] {
  let offset = -8;
  const extend = (position: Position): Position => {
    offset += 8;
    const extra = zAt === undefined ? [] : [content.readDoubleLE(zAt + offset)];
    const measure = mAt === undefined ? Number.NaN : content.readDoubleLE(mAt + offset);
    if (measured) extra.push(isPresent(measure) ? measure : Number.NaN);
    return position.concat(extra);
  };
  return paths.map((path) => path.map(extend));
}

/** A shapefile's shapes are Esri's, down to the winding that tells holes from outer rings. */
function shapeOf(paths: Position[][], { family, hasZ }: ShapeKind, hasM: boolean): Geometry {
  if (family === "MultiPoint") return fromEsriJson({ points: paths[0], hasZ, hasM });
  const parts = paths.filter((path) => path.length > 0);
  return fromEsriJson(family === "MultiPolygon" ? { rings: parts, hasZ, hasM } : { paths: parts, hasZ, hasM });
}
