// Making a string of each cell takes three times as long as finding where the cells lie.

import { PackedRows } from "#core";
import type { Dialect } from "./dialect.js";

const LF = 10;
const CR = 13;
const SPACE = 32;
const BACKSLASH = 92;
const FIRST_NON_ASCII = 0x80;
const NONE = -1;
const { NULL, ASCII, UTF8 } = PackedRows;

/** Finds the cells in bytes that hold nothing but whole lines, each a regular record of the usual width. */
export class PackedPath {
  readonly #delimiter: number;
  readonly #quote: number;
  #kinds = new Uint8Array(0);
  #bounds = new Int32Array(0);
  /** The cells that have doubled quotes in them. */
  #doubled: number[] = [];

  constructor(private readonly dialect: Dialect) {
    this.#delimiter = dialect.delimiter.codePointAt(0) ?? NONE;
    this.#quote = dialect.quote.codePointAt(0) ?? NONE;
  }

  /** Gives nothing, and changes nothing, for any other bytes. */
  read(bytes: Buffer): PackedRows | undefined {
    const { width, padded, backslash } = this.dialect;
    const isSimple = !padded && Math.max(this.#delimiter, this.#quote) < FIRST_NON_ASCII;
    if (!width || !isSimple || bytes.at(-1) !== LF || (backslash && bytes.includes(BACKSLASH))) return undefined;
    if (this.#kinds.length < bytes.length) {
      this.#kinds = new Uint8Array(2 * bytes.length);
      this.#bounds = new Int32Array(4 * bytes.length);
    }
    this.#doubled = [];
    const count = this.#findCells(bytes, width);
    if (count === NONE || this.#mayHoldEmptyRecord(bytes, count, width)) return undefined;
    const rows = new PackedRows(count / width, width, bytes);
    rows.kinds.set(this.#kinds.subarray(0, count));
    rows.bounds.set(this.#bounds.subarray(0, 2 * count));
    for (const at of this.#doubled) undouble(rows, at, this.#quote);
    return rows;
  }

  /** Gives their number. The last byte is a line feed, which ends every loop here. */
  #findCells(bytes: Uint8Array, width: number): number {
    let cell = 0;
    let rowEnd = width;
    for (let at = 0; at < bytes.length; at++) {
      at = bytes[at] === this.#quote ? this.#quotedCell(bytes, at + 1, cell) : this.#plainCell(bytes, at, cell);
      if (at === NONE) return NONE;
      if (++cell < rowEnd) {
        if (bytes[at] !== this.#delimiter) return NONE;
      } else {
        if (bytes[at] === CR) at++;
        if (bytes[at] !== LF) return NONE;
        rowEnd += width;
      }
    }
    return cell;
  }

  /** Gives the index of the byte after the cell. */
  #plainCell(bytes: Uint8Array, start: number, cell: number): number {
    const delimiter = this.#delimiter;
    let at = start;
    let bits = 0;
    for (let byte = bytes[at] ?? LF; byte !== delimiter && byte !== LF && byte !== CR; byte = bytes[++at] ?? LF) {
      bits |= byte;
    }
    this.#note(cell, start, at, bits);
    return at;
  }

  /** @param start Follows the opening quote. */
  #quotedCell(bytes: Uint8Array, start: number, cell: number): number {
    const quote = this.#quote;
    let at = start;
    let bits = 0;
    for (let byte = bytes[at] ?? LF; byte !== quote || bytes[at + 1] === quote; byte = bytes[++at] ?? LF) {
      if (byte === LF || byte === CR) return NONE;
      bits |= byte;
      if (byte !== quote) continue;
      if (this.#doubled.at(-1) !== cell) this.#doubled.push(cell);
      at++;
    }
    this.#note(cell, start, at, bits);
    return at + 1;
  }

  /** @param bits Those that are set in any of the cell's bytes. */
  #note(cell: number, start: number, end: number, bits: number): void {
    const kind = bits < FIRST_NON_ASCII ? ASCII : UTF8;
    this.#kinds[cell] = start === end ? NULL : kind;
    this.#bounds[2 * cell] = start;
    this.#bounds[2 * cell + 1] = end;
  }

  /** A blank row whose first cell is quoted may be a record of nulls, which the scanner must tell the grid. */
  #mayHoldEmptyRecord(bytes: Buffer, count: number, width: number): boolean {
    const bounds = this.#bounds;
    const isBlank = (cell: number): boolean => {
      const start = bounds[2 * cell] ?? 0;
      if (this.#kinds[cell] === ASCII && (bytes[start] ?? 0) > SPACE) return false;
      return bytes.toString("utf8", start, bounds[2 * cell + 1]).trim() === "";
    };
    for (let first = 0; first < count; first += width) {
      const start = bounds[2 * first] ?? 0;
      if (start === 0 || bytes[start - 1] !== this.#quote) continue;
      let cell = first;
      while (cell < first + width && isBlank(cell)) cell++;
      if (cell === first + width) return true;
    }
    return false;
  }
}

/** Takes one of each pair of quotes out of a cell's bytes. */
function undouble({ bytes, bounds }: PackedRows, cell: number, quote: number): void {
  const end = bounds[2 * cell + 1] ?? 0;
  let kept = bounds[2 * cell] ?? 0;
  for (let at = kept; at < end; at++) {
    bytes[kept++] = bytes[at] ?? 0;
    if (bytes[at] === quote) at++;
  }
  bounds[2 * cell + 1] = kept;
}
