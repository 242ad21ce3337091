import { ExactNumber, numberIn, type Value } from "#core";

const SPACE = 0x20;
const POINT = 0x2e;
const ZERO = 0x30;
/** Any decimal of this many digits survives a trip through a double. */
const SAFE_DIGITS = 15;
const NUMBER = /^([+-]?)(\d*)(?:[.,](\d*))?(e[+-]?\d{1,3})?$/i;
/** A column with this many decimals holds doubles, and not amounts. */
const DOUBLE_DECIMALS = 9;

/**
 * The fast path for `parseNumber`, straight from the bytes: a number of up to 15 digits, not counting the zeros that
 * pad its fraction. Undefined for anything else.
 */
export function quickNumber(bytes: Buffer, start: number, end: number): number | undefined {
  let first = start;
  while (first < end && bytes[first] === SPACE) first++;
  const number = numberIn(bytes, first, withoutFractionZeros(bytes, first, end));
  // Adding zero turns -0 into 0.
  return Number.isNaN(number) ? undefined : number + 0;
}

/** Where a number ends without the zeros that pad its fraction. One digit stays after the point. */
function withoutFractionZeros(bytes: Buffer, first: number, end: number): number {
  let last = end;
  while (last > first && bytes[last - 1] === ZERO) last--;
  if (last === end) return end;
  let point = last - 1;
  while (point >= first && bytes[point] !== POINT) point--;
  return point < first ? end : Math.max(last, point + 2);
}

/** The value of a numeric field. Text that is no number is handed on as text, for the model to reject. */
export function parseNumber(padded: string): Value {
  const text = padded.replaceAll("\0", " ").trim();
  // Asterisks stand for null, and a lone point is dBASE's empty number.
  if (/^(\**|\.)$/.test(text)) return null;
  const [, sign, digits = "", fraction = "", exponent = ""] = NUMBER.exec(text) ?? [];
  if (digits === "" && fraction === "") return text;
  const whole = `${sign === "-" ? "-" : ""}${digits.replace(/^0+/, "") || "0"}`;
  const decimals = fraction.replace(/0+$/, "");
  const plain = `${whole}${decimals && "."}${decimals}${exponent}`;
  const number = Number(plain) + 0;
  if (decimals === "" && exponent === "") return Number.isSafeInteger(number) ? number : BigInt(whole);
  if (!Number.isFinite(number)) return new ExactNumber(plain);
  const significant = (whole + decimals).replace(/^-?0*/, "").length;
  if (significant <= SAFE_DIGITS || exponent !== "" || String(number) === plain) return number;
  return isPrintedDouble(number, `${whole}.${fraction}`, fraction.length) ? number : new ExactNumber(plain);
}

/** GDAL writes the double 59.9139 as 59.913899999999998, whose last digits were never part of the data. */
function isPrintedDouble(number: number, text: string, decimals: number): boolean {
  return decimals >= DOUBLE_DECIMALS && decimals <= 100 && number.toFixed(decimals) === text;
}
