import { isDay } from "./calendar.js";
import { withoutTrailingZeros } from "./digits.js";

const ZERO = 48;
const SPACE = 32;
const MINUS = 45;
const COLON = 58;
const T = 84;
const FRACTION_AND_OFFSET = /^(?:(\.\d{0,8}[1-9])0{0,8}|\.0{1,9})?(Z|(?!-00:00)[+-](?:0\d|1[0-3]):[0-5]\d)?$/;

/** A longer numeral could need a power of ten that no double holds exactly. */
export const MAX_PLAIN_LENGTH = 23;

/** These powers, and whole numbers of 15 digits, are exact doubles, so that one division rounds rightly. */
export const POWERS_OF_TEN: Float64Array = Float64Array.from({ length: MAX_PLAIN_LENGTH }, (_, power) =>
  Number(`1e${power}`),
);

/** Stands for the decimal mark while it is not known. */
export const NO_MARK = -1;

/** The value of digits with perhaps a minus and one decimal mark, given by its char code. NaN for any other text. */
export function plainNumber(text: string, mark: number): number {
  const { length } = text;
  const start = length > 0 && text.charCodeAt(0) === MINUS ? 1 : 0;
  if (length === start || length > MAX_PLAIN_LENGTH) return Number.NaN;
  let digits = 0;
  let places = 0;
  for (let index = start; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
    else if (code === mark && places === 0 && index < length - 1) places = length - 1 - index;
    else return Number.NaN;
  }
  // Whether more than 17 digits fit a double takes arithmetic on all of them.
  if (digits >= 1e15) return digits < 1e17 ? Number(text) : Number.NaN;
  const size = places === 0 ? digits : digits / (POWERS_OF_TEN[places] ?? Number.NaN);
  return start === 0 ? size : -size;
}

/** Anything else gives a number too large for any part of a date. */
function twoDigits(text: string, index: number): number {
  const tens = text.charCodeAt(index) - ZERO;
  const units = text.charCodeAt(index + 1) - ZERO;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : 10_000;
}

function startsWithDate(text: string): boolean {
  if (text.charCodeAt(4) !== MINUS || text.charCodeAt(7) !== MINUS) return false;
  return isDay(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8));
}

/** The cell for `YYYY-MM-DD`. */
export function plainDate(text: string): string | undefined {
  return text.length === 10 && startsWithDate(text) ? text : undefined;
}

/** What follows the seconds, as a cell spells it. */
function plainEnding(ending: string): string | undefined {
  if (ending === "" || ending === "Z") return ending;
  const match = FRACTION_AND_OFFSET.exec(ending);
  return match === null ? undefined : (match[1] ?? "") + (match[2] ?? "");
}

/** The cell for `YYYY-MM-DD`, `T` or a space, `HH:MM:SS`, and any fraction and offset. */
export function plainDatetime(text: string): string | undefined {
  if (text.length < 19 || text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON) return undefined;
  if (twoDigits(text, 11) > 23 || twoDigits(text, 14) > 59 || twoDigits(text, 17) > 59) return undefined;
  const between = text.charCodeAt(10);
  const ending = plainEnding(text.slice(19));
  if ((between !== T && between !== SPACE) || ending === undefined || !startsWithDate(text)) return undefined;
  const isCell = between === T && text.length === 19 + ending.length;
  return isCell ? text : `${text.slice(0, 10)}T${text.slice(11, 19)}${ending}`;
}

/** The cell for text that `plainNumber` reads with a decimal point, if it has no spare zero and fits the scale. */
export function plainDecimal(text: string, scale: number | undefined): string | undefined {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  const point = text.indexOf(".");
  const wholeDigits = (point < 0 ? text.length : point) - start;
  if (wholeDigits === 0 || (wholeDigits > 1 && text.charCodeAt(start) === ZERO)) return undefined;
  if (point < 0) return scale ? `${text}.${"0".repeat(scale)}` : text;
  if (scale === undefined) return withoutTrailingZeros(text).replace(/\.$/, "");
  const lacking = scale - (text.length - 1 - point);
  return lacking < 0 ? undefined : text + "0".repeat(lacking);
}
