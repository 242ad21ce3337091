import { isAscii, transcode } from "node:buffer";

/** What can be bound to a statement. A number is bound as a real, which a column's affinity may make an integer. */
export type SqlValue = null | boolean | number | bigint | string | Uint8Array;

/** Rows on their way to the other thread. Cloning them as arrays costs the two threads several times as much. */
export interface Parcel {
  readonly count: number;
  readonly width: number;
  /** It is used for another parcel once this one has been answered. `partsOf` lays it out. */
  readonly memory: SharedArrayBuffer;
  /** The number of cells that the layout has room for. */
  readonly room: number;
  readonly utf8Length: number;
  readonly text: string;
  readonly blobs: Uint8Array;
}

/** The last four lie one after another in `utf8`, `text`, `text` and `blobs`. */
export const Kind = { null: 0, number: 1, utf8: 2, text: 3, bigint: 4, blob: 5 } as const;

export interface Parts {
  /** A number itself, or else a value's length: for text, as a string. */
  readonly numbers: Float64Array;
  readonly kinds: Uint8Array;
  readonly utf8: Buffer;
}

export const CELL_SIZE: number = Float64Array.BYTES_PER_ELEMENT + 1;

export function partsOf(memory: SharedArrayBuffer, room: number): Parts {
  const numbers = new Float64Array(memory, 0, room);
  const kinds = new Uint8Array(memory, numbers.byteLength, room);
  return { numbers, kinds, utf8: Buffer.from(memory, room * CELL_SIZE) };
}

/** The values of all the rows, one after another. Booleans have become 0 and 1. */
export function unpack({ count, width, memory, room, utf8Length, text, blobs }: Parcel): SqlValue[] {
  const { numbers, kinds, utf8 } = partsOf(memory, room);
  const decoded = decode(utf8.subarray(0, utf8Length));
  const values = new Array<SqlValue>(count * width);
  let inDecoded = 0;
  let inText = 0;
  let inBlobs = 0;
  for (let at = 0; at < values.length; at++) {
    const kind = kinds[at];
    const number = numbers[at] ?? 0;
    if (kind === Kind.number) {
      values[at] = number;
    } else if (kind === Kind.utf8) {
      values[at] = decoded.slice(inDecoded, inDecoded + number);
      inDecoded += number;
    } else if (kind === Kind.null) {
      values[at] = null;
    } else if (kind === Kind.blob) {
      values[at] = blobs.subarray(inBlobs, inBlobs + number);
      inBlobs += number;
    } else {
      const piece = text.slice(inText, inText + number);
      values[at] = kind === Kind.text ? piece : BigInt(piece);
      inText += number;
    }
  }
  return values;
}

/** Going by way of UTF-16 is nearly twice as fast, since Node vectorises that step. */
function decode(bytes: Buffer): string {
  return isAscii(bytes) ? bytes.toString("latin1") : transcode(bytes, "utf8", "utf16le").toString("utf16le");
}
