import { boundsOf, type Dimensions, fromWkb, type Geometry, toWkb } from "#core";
import { EMPTY_FLAG, FIXED_HEADER, headerSize, LITTLE_ENDIAN_FLAG, viewOf, XY_ENVELOPE_FLAG } from "./envelope.js";

/** A shape as GeoPackage stores it: a header, an envelope unless it is a point or empty, and WKB. */
export function toBlob(geometry: Geometry, srsId: number, dimensions?: Dimensions): Buffer {
  const wkb = toWkb(geometry, { dimensions });
  const isPoint = geometry.type === "Point";
  const bounds = isPoint ? undefined : boundsOf(geometry);
  const isEmpty = isPoint ? geometry.coordinates.length === 0 : bounds === undefined;
  const start = FIXED_HEADER + (bounds ? 32 : 0);

  const blob = Buffer.allocUnsafe(start + wkb.length);
  blob.writeUInt16BE(0x4750, 0);
  blob[2] = 0;
  blob[3] = LITTLE_ENDIAN_FLAG | (bounds ? XY_ENVELOPE_FLAG : 0) | (isEmpty ? EMPTY_FLAG : 0);
  blob.writeInt32LE(srsId, 4);
  if (bounds) {
    const [minX, minY, maxX, maxY] = bounds;
    for (const [index, side] of [minX, maxX, minY, maxY].entries()) blob.writeDoubleLE(side, FIXED_HEADER + 8 * index);
  }
  blob.set(wkb, start);
  return blob;
}

export function fromBlob(blob: Uint8Array | string): Geometry {
  if (typeof blob === "string" || blob.length < FIXED_HEADER) throw new Error("it is not a GeoPackage geometry");
  return fromWkb(blob.subarray(headerSize(viewOf(blob))));
}
