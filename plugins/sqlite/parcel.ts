import { PackedRows, type Refusal } from "#core";
import { Unfit } from "../sql/index.js";
import type { ColumnEncoder } from "./encoding.js";
import { CELL_SIZE, Kind, type Parcel, type Parts, partsOf, type SqlValue } from "./thread/packing.js";

const { NULL, TRUE, NUMBER, ASCII, UTF8, OTHER } = PackedRows;

/** Makes rows ready for the other thread. */
export class Packer {
  /** Fresh memory for each parcel would cost more than filling it does. */
  readonly #spare: SharedArrayBuffer[] = [];

  /** Encodes the rows that fit their columns, and refuses the others. */
  pack(rows: PackedRows, encoders: readonly ColumnEncoder[]): { parcel: Parcel; refusals: Refusal[] } {
    const byColumn = Array.from({ length: rows.width }, (): ColumnEncoder | undefined => undefined);
    for (const encoder of encoders) byColumn[encoder.index] = encoder;
    const builder = new ParcelBuilder(rows, this.#memoryFor(rows), byColumn);
    const refusals: Refusal[] = [];
    for (let row = 0; row < rows.length; row++) {
      const refusal = builder.add(row);
      if (refusal) refusals.push(refusal);
    }
    return { parcel: builder.finish(), refusals };
  }

  /** The other thread must be done with the parcel that had it. */
  recycle(memory: SharedArrayBuffer): void {
    this.#spare.push(memory);
  }

  #memoryFor({ kinds, bounds }: PackedRows): SharedArrayBuffer {
    let size = kinds.length * CELL_SIZE;
    for (let at = 0; at < kinds.length; at++) {
      if (kinds[at] === ASCII || kinds[at] === UTF8) size += (bounds[2 * at + 1] ?? 0) - (bounds[2 * at] ?? 0);
    }
    const spare = this.#spare.pop();
    return spare && spare.byteLength >= size ? spare : new SharedArrayBuffer(Math.ceil(size * 1.25));
  }
}

class ParcelBuilder {
  readonly #parts: Parts;
  readonly #blobs: Uint8Array[] = [];
  #text = "";
  #utf8Length = 0;
  #count = 0;

  constructor(
    private readonly rows: PackedRows,
    private readonly memory: SharedArrayBuffer,
    private readonly encoders: readonly (ColumnEncoder | undefined)[],
  ) {
    this.#parts = partsOf(memory, rows.kinds.length);
  }

  /** Adds the whole row, or none of it. */
  add(row: number): Refusal | undefined {
    const { rows, encoders } = this;
    const { kinds, numbers } = this.#parts;
    const textBefore = this.#text;
    const utf8Before = this.#utf8Length;
    const blobsBefore = this.#blobs.length;
    let at = row * rows.width;
    let into = this.#count * rows.width;
    for (let column = 0; column < encoders.length; column++, at++, into++) {
      const encoder = encoders[column];
      const kind = rows.kinds[at];
      if (kind === NULL) {
        kinds[into] = Kind.null;
      } else if (encoder) {
        const value = encoder.encode(rows.get(at) ?? "");
        if (value instanceof Unfit) {
          this.#text = textBefore;
          this.#utf8Length = utf8Before;
          this.#blobs.length = blobsBefore;
          return value.refusal(row, encoder.name);
        }
        this.#put(into, value);
      } else if (kind === ASCII || kind === UTF8) {
        kinds[into] = Kind.utf8;
        numbers[into] = this.#copyText(at);
      } else if (kind === OTHER) {
        // Every kind of cell that cannot be bound as it is has an encoder.
        this.#put(into, rows.get(at) as SqlValue);
      } else {
        kinds[into] = Kind.number;
        numbers[into] = kind === NUMBER ? (rows.numbers[at] ?? 0) : Number(kind === TRUE);
      }
    }
    this.#count++;
    return undefined;
  }

  finish(): Parcel {
    const { rows, memory } = this;
    const layout = { count: this.#count, width: rows.width, memory, room: rows.kinds.length };
    return { ...layout, utf8Length: this.#utf8Length, text: this.#text, blobs: Buffer.concat(this.#blobs) };
  }

  /** Gives the length that it will have as a string. */
  #copyText(cell: number): number {
    const { bytes, bounds } = this.rows;
    const { utf8 } = this.#parts;
    const end = bounds[2 * cell + 1] ?? 0;
    let into = this.#utf8Length;
    let length = 0;
    for (let at = bounds[2 * cell] ?? 0; at < end; at++) {
      const byte = bytes[at] ?? 0;
      utf8[into++] = byte;
      // A character's first byte is below 0x80 or from 0xC0 on, and from 0xF0 on it takes two units.
      if (byte < 0x80) length++;
      else if (byte >= 0xc0) length += byte >= 0xf0 ? 2 : 1;
    }
    this.#utf8Length = into;
    return length;
  }

  #put(at: number, value: SqlValue): void {
    const { kinds, numbers } = this.#parts;
    if (value === null) {
      kinds[at] = Kind.null;
    } else if (typeof value === "number" || typeof value === "boolean") {
      kinds[at] = Kind.number;
      numbers[at] = Number(value);
    } else if (typeof value === "object") {
      kinds[at] = Kind.blob;
      numbers[at] = value.length;
      this.#blobs.push(value);
    } else {
      const text = typeof value === "string" ? value : String(value);
      kinds[at] = typeof value === "string" ? Kind.text : Kind.bigint;
      numbers[at] = text.length;
      this.#text += text;
    }
  }
}
