// The plainest spellings of numbers and dates, read from bytes. `plain-text.ts` reads them from strings.

import { isDay } from "./calendar.js";
import { MAX_PLAIN_LENGTH, POWERS_OF_TEN } from "./plain-text.js";

const ZERO = 48;
const MINUS = 45;
const POINT = 46;
const COLON = 58;
const T = 84;
const Z = 90;

/** The value of up to 15 digits, with perhaps a minus and one decimal mark. NaN for any other text. */
export function numberIn(bytes: Uint8Array, start: number, end: number, mark = POINT): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end <= first) return Number.NaN;
  let digits = 0;
  let places = 0;
  for (let at = first; at < end; at++) {
    const byte = bytes[at] ?? 0;
    if (byte >= ZERO && byte <= ZERO + 9) digits = digits * 10 + (byte - ZERO);
    else if (byte === mark && places === 0 && at < end - 1) places = end - 1 - at;
    else return Number.NaN;
  }
  if (digits >= 1e15 || end - start > MAX_PLAIN_LENGTH) return Number.NaN;
  const size = places === 0 ? digits : digits / (POWERS_OF_TEN[places] ?? Number.NaN);
  return first === start ? size : -size;
}

/** Anything else gives a number too large for any part of a date. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = (bytes[at] ?? 0) - ZERO;
  const units = (bytes[at + 1] ?? 0) - ZERO;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : 10_000;
}

/** `YYYY-MM-DD`. */
export function isDateIn(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return false;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  return isDay(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8));
}

/** `YYYY-MM-DDTHH:MM:SS`, and perhaps `Z`. */
export function isDatetimeIn(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== (bytes[end - 1] === Z ? 20 : 19) || !isDateIn(bytes, start, start + 10)) return false;
  if (bytes[start + 10] !== T || bytes[start + 13] !== COLON || bytes[start + 16] !== COLON) return false;
  return twoDigits(bytes, start + 11) < 24 && twoDigits(bytes, start + 14) < 60 && twoDigits(bytes, start + 17) < 60;
}
