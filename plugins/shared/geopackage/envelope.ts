// Finds the bounds of a stored shape without building it. This runs on SQLite's thread, which does not load the core.

/** minX, minY, maxX, maxY. */
export type Bounds = [number, number, number, number];

/** Bytes before the envelope: "GP", a version, flags and the system's number. */
export const FIXED_HEADER = 8;
export const LITTLE_ENDIAN_FLAG = 0x01;
export const XY_ENVELOPE_FLAG = 0x02;
export const EMPTY_FLAG = 0x10;

/** By the envelope's code: none, XY, XYZ, XYM, XYZM. */
const ENVELOPE_SIZES = [0, 32, 48, 48, 64];

/** Where the WKB begins. */
export function headerSize(blob: DataView, start = 0): number {
  const envelope = ENVELOPE_SIZES[(blob.getUint8(start + 3) >> 1) & 7];
  if (blob.getUint16(start) !== 0x4750 || envelope === undefined) throw new Error("it is not a GeoPackage geometry");
  return FIXED_HEADER + envelope;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Undefined for an empty shape. A shape that has an envelope need not be there beyond it. */
export function boundsOfBlob(blob: DataView, start = 0): Bounds | undefined {
  const size = headerSize(blob, start);
  const flags = blob.getUint8(start + 3);
  if (flags & EMPTY_FLAG) return undefined;
  const bounds: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  if (size === FIXED_HEADER) {
    walk(blob, start + size, bounds);
  } else {
    const read = (index: number): number =>
      blob.getFloat64(start + FIXED_HEADER + 8 * index, (flags & LITTLE_ENDIAN_FLAG) !== 0);
    include(bounds, read(0), read(2));
    include(bounds, read(1), read(3));
  }
  return bounds[0] <= bounds[2] && bounds[1] <= bounds[3] ? bounds : undefined;
}

/** NaN, which is how WKB spells an empty point, changes nothing. */
export function include(bounds: Bounds, x: number, y: number): void {
  if (x < bounds[0]) bounds[0] = x;
  if (y < bounds[1]) bounds[1] = y;
  if (x > bounds[2]) bounds[2] = x;
  if (y > bounds[3]) bounds[3] = y;
}

/** Sets an entry of an R-tree: minX, maxX, minY and maxY, rounded outwards so that the box always holds its shape. */
export function putBox(boxes: Float32Array, index: number, bounds: Bounds): void {
  boxes[4 * index] = roundDown(bounds[0]);
  boxes[4 * index + 1] = -roundDown(-bounds[2]);
  boxes[4 * index + 2] = roundDown(bounds[1]);
  boxes[4 * index + 3] = -roundDown(-bounds[3]);
}

function roundDown(value: number): number {
  const nearest = Math.fround(value);
  return nearest <= value ? nearest : Math.fround(value - Math.max(Math.abs(value) * 2 ** -23, 2 ** -149));
}

const POINT = 1;
const LINE_STRING = 2;
const POLYGON = 3;
const COLLECTION = 7;

/** Includes each position of the WKB at `start`, and returns where it ends. */
function walk(wkb: DataView, start: number, bounds: Bounds): number {
  const little = wkb.getUint8(start) === 1;
  const code = wkb.getUint32(start + 1, little);
  const type = code % 1000;
  if (code >= 4000 || type > COLLECTION) throw new Error(`a shape of WKB type ${code} has no envelope`);
  const stride = 8 * (2 + Math.ceil(Math.floor(code / 1000) / 2));
  if (type === POINT) return walkPositions(wkb, start + 5, 1, stride, little, bounds);

  const count = wkb.getUint32(start + 5, little);
  let at = start + 9;
  if (type === LINE_STRING) return walkPositions(wkb, at, count, stride, little, bounds);
  for (let part = 0; part < count; part++) {
    if (type === POLYGON) at = walkPositions(wkb, at + 4, wkb.getUint32(at, little), stride, little, bounds);
    else at = walk(wkb, at, bounds);
  }
  return at;
}

function walkPositions(
  wkb: DataView,
  start: number,
  count: number,
  stride: number,
  little: boolean,
  bounds: Bounds,
): number {
  const end = start + count * stride;
  for (let at = start; at < end; at += stride) {
    include(bounds, wkb.getFloat64(at, little), wkb.getFloat64(at + 8, little));
  }
  return end;
}
