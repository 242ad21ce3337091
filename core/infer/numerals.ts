// What the way a number is written says about its column. Traits are bits, which a column gathers.

import type { DecimalMark } from "../convert/converter.js";
import { digitsOf, exactDouble, fractionLength, wholeLength } from "../convert/digits.js";

export const NUMBER = 1 << 0;
export const FRACTION = 1 << 1;
/** Written with an exponent, or too large or small to be written without. */
export const SCIENTIFIC = 1 << 2;
/** A double would change it. */
export const PRECISE = 1 << 3;
/** A number among fractions, but otherwise as likely a code: `1e5`, `555 123 456`, `10.100.200.250`. */
export const CODE_LIKE = 1 << 4;
/** `1.234` or `1,234`. */
export const TWO_WAY = 1 << 5;
/** `1.10` or `2.0`. */
export const TRAILING_ZERO = 1 << 6;
/** `1.9`. */
export const ONE_PLACE = 1 << 7;
/** `1.10` or `1.20`, but not the `1.00` and `1.50` of prices. */
export const TENTH_RELEASE = 1 << 8;
/** Negative, or with too many digits for a version or a section. */
export const NO_VERSION = 1 << 9;
export const NEGATIVE = 1 << 10;

/** Whole numbers that are longer are codes, such as those of cards and parcels. */
const MOST_DIGITS = 15;
const [MINUS, POINT, ZERO, FIVE] = [45, 46, 48, 53];

const PARTS: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^([-\u2212]?)(0|[1-9](?:[^.e]*\d)?)?(?:\.(\d+))?(e.+)?$/i,
  comma: /^([-\u2212]?)(0|[1-9](?:[^,e]*\d)?)?(?:,(\d+))?(e.+)?$/i,
};

/** The traits of a text that the converter reads as a number, or none if it is better kept as it is. */
export function traitsOfText(text: string, mark: DecimalMark): number {
  const [match, sign, grouped = "", fraction = "", exponent = ""] = PARTS[mark].exec(text) ?? [];
  const whole = grouped.replace(/\D/g, "");
  if (match === undefined || (fraction === "" && (whole.length > MOST_DIGITS || (whole === "0" && exponent)))) return 0;
  const size = traitsOfNumeral(`${whole || "0"}.${fraction || "0"}${exponent}`);
  if (size === 0) return 0;
  let traits = size | placeTraits(text, whole.length, fraction.length, sign !== "" || exponent !== "");
  if (sign !== "") traits |= NEGATIVE;
  if (exponent !== "") traits |= SCIENTIFIC | (fraction === "" && !/[+-]/.test(exponent) ? CODE_LIKE : FRACTION);
  if (/[\s.]/.test(grouped)) traits |= CODE_LIKE;
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(text.slice(sign?.length))) traits |= TWO_WAY;
  return mark === "comma" ? traits | NO_VERSION : traits;
}

/** The traits of a number's size and digits, or none if no numeric column would hold it. */
export function traitsOfNumeral(numeral: string): number {
  const number = digitsOf(numeral);
  const double = exactDouble(numeral);
  const isModerate = wholeLength(number) <= 35 && fractionLength(number) <= 30;
  const { length } = number.digits;
  const printed = double === undefined || length > 100 ? [] : [String(double), double.toPrecision(length || 1)];
  if (printed.some((text) => digitsOf(text).digits === number.digits)) return isModerate ? NUMBER : NUMBER | SCIENTIFIC;
  return isModerate ? NUMBER | PRECISE : 0;
}

function placeTraits(text: string, wholeDigits: number, places: number, isSigned: boolean): number {
  const traits = isSigned || wholeDigits > 2 || places > 2 ? NO_VERSION : 0;
  if (places === 0) return traits;
  const place = places === 1 ? ONE_PLACE : 0;
  if (text.charCodeAt(text.length - 1) !== ZERO) return traits | FRACTION | place;
  const tens = text.charCodeAt(text.length - 2);
  const release = places === 2 && tens !== ZERO && tens !== FIVE ? TENTH_RELEASE : 0;
  return traits | FRACTION | place | TRAILING_ZERO | release;
}

/** `traitsOfText` with a decimal point, many times faster, for short plain numbers. None for any other text. */
export function traitsOfPlainText(text: string): number {
  const { length } = text;
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  let point = length;
  for (let index = start; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code >= ZERO && code <= ZERO + 9) continue;
    if (code !== POINT || point < length || index === length - 1) return 0;
    point = index;
  }
  const wholeDigits = point - start;
  const places = Math.max(0, length - point - 1);
  const startsWithZero = text.charCodeAt(start) === ZERO;
  if (wholeDigits === 0 || wholeDigits + places > MOST_DIGITS || (startsWithZero && wholeDigits > 1)) return 0;
  const twoWay = places === 3 && wholeDigits <= 3 && !startsWithZero ? TWO_WAY : 0;
  return NUMBER | twoWay | (start === 1 ? NEGATIVE : 0) | placeTraits(text, wholeDigits, places, start === 1);
}
