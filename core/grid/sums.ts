import { PackedRows } from "../contracts/packed-rows.js";
import type { Value } from "../contracts/values.js";
import { isAmount } from "./figures.js";

const [MINUS, POINT, COMMA, ZERO] = [45, 46, 44, 48];
const POWERS_OF_TEN = Array.from({ length: 16 }, (_power, exponent) => 10 ** exponent);
/** Sums of doubles drift by less than this share of what went into them. */
const DRIFT = 1e-13;

/** The running sum of one column of amounts. */
export class ColumnSum {
  sum = 0;
  /** The size of the largest amount so far. */
  largest = 0;
  /** Its first values have cents, and no finer fractions. */
  readonly isMoney: boolean;
  /** The char code of the decimal mark, if the first values show it. Otherwise `1,250` and `1.250` are whole. */
  readonly #mark: number;

  constructor(
    readonly column: number,
    sample: readonly (Value | undefined)[],
  ) {
    const texts = sample.map(String);
    const shows = (pattern: RegExp): boolean => texts.some((text) => pattern.test(text));
    this.isMoney = shows(/[.,]\d\d\D*$/) && !shows(/[.,]\d{4}/);
    if (shows(/\.(?:\d\d?|\d{4,})\D*$|(?:^\D*0?|\d{4}|,\d{3})\.\d/)) this.#mark = POINT;
    else this.#mark = shows(/,(?:\d\d?|\d{4,})\D*$|(?:^\D*0?|\d{4}|\.\d{3}),\d/) ? COMMA : 0;
  }

  /** Zero for whatever is no amount. */
  amountIn(cells: readonly Value[]): number {
    return this.#amountOf(cells[this.column]);
  }

  /** Whether an amount is the sum of the last `rows` rows, before which the running sum was `before`. */
  equals(amount: number, before: number, rows: number): boolean {
    return Math.abs(this.sum - before - amount) <= DRIFT * (this.largest * rows + Math.abs(before));
  }

  /** Whether an amount could be a total: it dwarfs all before it, or, among credits and debits, it is their sum. */
  standsOut(amount: number): boolean {
    return standsOut(amount, this.sum, this.largest);
  }

  add(amount: number): void {
    this.sum += amount;
    this.largest = Math.max(this.largest, Math.abs(amount));
  }

  /** What `sum` and `largest` would be after these rows, or nothing if an amount among them stands out. */
  after(rows: PackedRows): { sum: number; largest: number } | undefined {
    const { kinds, numbers, width } = rows;
    let { sum, largest } = this;
    for (let at = this.column; at < kinds.length; at += width) {
      const kind = kinds[at];
      if (kind === PackedRows.NULL) continue;
      let amount = Number.NaN;
      if (kind === PackedRows.ASCII) amount = this.#plainAmount(rows, at);
      else if (kind === PackedRows.NUMBER) amount = numbers[at] ?? 0;
      if (!Number.isFinite(amount)) amount = this.#amountOf(rows.get(at));
      if (standsOut(amount, sum, largest)) return undefined;
      sum += amount;
      if (Math.abs(amount) > largest) largest = Math.abs(amount);
    }
    return { sum, largest };
  }

  /** Reads digits, points and commas straight from the bytes. It gives NaN for any other text. */
  #plainAmount({ bytes, bounds }: PackedRows, at: number): number {
    const [start, end] = [bounds[2 * at] ?? 0, bounds[2 * at + 1] ?? 0];
    const isNegative = bytes[start] === MINUS;
    let digits = 0;
    let lastMark = -1;
    for (let index = isNegative ? start + 1 : start; index < end; index++) {
      const code = bytes[index] ?? 0;
      if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
      else if ((code === POINT || code === COMMA) && (lastMark < 0 || index - lastMark === 4)) lastMark = index;
      else return Number.NaN;
    }
    const decimals = lastMark < 0 ? 0 : this.#decimals(bytes[lastMark], end - lastMark - 1);
    return (isNegative ? -digits : digits) / (POWERS_OF_TEN[decimals] ?? Number.NaN);
  }

  #amountOf(cell: Value | undefined): number {
    if (typeof cell === "number") return Number.isFinite(cell) ? cell : 0;
    if (typeof cell !== "string") return typeof cell === "bigint" ? Number(cell) : 0;
    const plain = this.#mark === POINT || !cell.includes(".") ? Number(cell) : Number.NaN;
    if (Number.isFinite(plain)) return plain;
    if (!isAmount(cell) || /e/i.test(cell)) return 0;
    const [, mark = "", fraction = ""] = /([.,])(\d*)[^\d.,]*$/.exec(cell) ?? [];
    const size = Number(cell.replace(/\D/g, "")) / 10 ** this.#decimals(mark.charCodeAt(0), fraction.length);
    return /[-−(]/.test(cell) ? -size : size;
  }

  /** How many of the digits after an amount's last point or comma are decimals. */
  #decimals(mark: number | undefined, digits: number): number {
    return digits === 3 && mark !== this.#mark ? 0 : digits;
  }
}

function standsOut(amount: number, sum: number, largest: number): boolean {
  const size = Math.abs(amount);
  return size > 2 * largest || (size >= 10 && Math.abs(sum - amount) < 0.005);
}
