import { PackedRows } from "#core";
import { CELL_SIZE, Kind, type Parts, partsOf, type SharedRows } from "./thread/packing.js";

/** Makes rows ready for the other thread. */
export class Packer {
  /** Fresh memory for each batch would cost more than filling it does. */
  readonly #spare: SharedArrayBuffer[] = [];

  /** @param rows Each cell is a value that can be bound. */
  pack(rows: PackedRows): SharedRows {
    const { length: count, width, bytes } = rows;
    const memory = this.#memoryOf(count * width * CELL_SIZE + bytes.length);
    const parts = partsOf(memory, count * width, bytes.length);
    copy(rows.bounds, parts.bounds);
    copy(rows.kinds, parts.kinds);
    copy(bytes, parts.bytes);
    return { count, width, byteLength: bytes.length, memory, ...packOthers(rows, parts) };
  }

  /** The other thread must be done with the batch that had it. */
  recycle(memory: SharedArrayBuffer): void {
    this.#spare.push(memory);
  }

  #memoryOf(size: number): SharedArrayBuffer {
    const spare = this.#spare.pop();
    return spare && spare.byteLength >= size ? spare : new SharedArrayBuffer(Math.ceil(size * 1.25));
  }
}

/** Into shared memory, a typed array's own `set` takes three times as long. */
function copy(source: NodeJS.TypedArray, target: NodeJS.TypedArray): void {
  const bytesOf = ({ buffer, byteOffset, byteLength }: NodeJS.TypedArray): Buffer =>
    Buffer.from(buffer, byteOffset, byteLength);
  bytesOf(source).copy(bytesOf(target));
}

function packOthers(rows: PackedRows, { kinds, bounds }: Parts): Pick<SharedRows, "text" | "blobs"> {
  const blobs: Uint8Array[] = [];
  let blobsLength = 0;
  let text = "";
  const first = rows.kinds.indexOf(PackedRows.OTHER);
  for (let at = first; at >= 0 && at < kinds.length; at++) {
    if (kinds[at] !== PackedRows.OTHER) continue;
    const value = rows.get(at);
    if (typeof value === "string" || typeof value === "bigint") {
      kinds[at] = typeof value === "string" ? Kind.text : Kind.bigint;
      bounds[2 * at] = text.length;
      text += value;
      bounds[2 * at + 1] = text.length;
    } else if (value instanceof Uint8Array) {
      kinds[at] = Kind.blob;
      bounds[2 * at] = blobsLength;
      blobsLength += value.length;
      bounds[2 * at + 1] = blobsLength;
      blobs.push(value);
    } else {
      throw new TypeError("a cell that SQLite cannot bind had no encoder");
    }
  }
  return { text, blobs: Buffer.concat(blobs, blobsLength) };
}
