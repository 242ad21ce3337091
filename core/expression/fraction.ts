import { digitsOf, narrowInteger, plainText } from "../convert/digits.js";

// Each operation tries doubles first, which are exact while every step gives a safe integer, and only then BigInt.

interface Parts<Integer> {
  readonly numerator: Integer;
  /** Always above zero. */
  readonly denominator: Integer;
}

/** An exact number. It is not reduced, so a decimal keeps its power of ten: 12.50 is 1250/100. */
export type Fraction = Parts<number> | Parts<bigint>;

const { isSafeInteger } = Number;
const SAFE_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: SAFE_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const [MINUS, POINT, ZERO] = [45, 46, 48];

function isSmall(fraction: Fraction): fraction is Parts<number> {
  return typeof fraction.numerator === "number";
}

function big(fraction: Fraction): Parts<bigint> {
  if (!isSmall(fraction)) return fraction;
  return { numerator: BigInt(fraction.numerator), denominator: BigInt(fraction.denominator) };
}

function narrow(numerator: bigint, denominator: bigint): Fraction {
  const small = { numerator: Number(numerator), denominator: Number(denominator) };
  return isSafeInteger(small.numerator) && isSafeInteger(small.denominator) ? small : { numerator, denominator };
}

export function fromInteger(integer: number | bigint): Fraction {
  return typeof integer === "number" ? { numerator: integer, denominator: 1 } : narrow(integer, 1n);
}

/** @param text Plain digits, with or without a minus sign and a decimal point. */
export function fromDecimal(text: string): Fraction {
  if (text.length > SAFE_DIGITS) {
    const [whole = "", decimals = ""] = text.split(".");
    return narrow(BigInt(whole + decimals), 10n ** BigInt(decimals.length));
  }
  const isNegative = text.charCodeAt(0) === MINUS;
  let numerator = 0;
  let denominator = 1;
  for (let index = isNegative ? 1 : 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === POINT) denominator = POWERS_OF_TEN[text.length - index - 1] ?? 1;
    else numerator = numerator * 10 + (code - ZERO);
  }
  return { numerator: isNegative ? 0 - numerator : numerator, denominator };
}

/** @param numeral A finite number as JavaScript spells it, which may have an exponent. */
export function fromNumeral(numeral: string): Fraction {
  return fromDecimal(/e/i.test(numeral) ? plainText(digitsOf(numeral)) : numeral);
}

export function isZero({ numerator }: Fraction): boolean {
  return numerator === 0 || numerator === 0n;
}

export function negate(a: Fraction): Fraction {
  return isSmall(a) ? { numerator: 0 - a.numerator, denominator: a.denominator } : narrow(-a.numerator, a.denominator);
}

export function absolute(a: Fraction): Fraction {
  return a.numerator < 0 ? negate(a) : a;
}

export function add(a: Fraction, b: Fraction): Fraction {
  // Of two powers of ten, the larger is a common denominator, which keeps long sums small.
  if (a.denominator < b.denominator) return add(b, a);
  if (isSmall(a) && isSmall(b)) {
    const denominator = a.denominator % b.denominator === 0 ? a.denominator : a.denominator * b.denominator;
    const left = a.numerator * (denominator / a.denominator);
    const right = b.numerator * (denominator / b.denominator);
    const numerator = left + right;
    const areTermsSafe = isSafeInteger(denominator) && isSafeInteger(left) && isSafeInteger(right);
    if (areTermsSafe && isSafeInteger(numerator)) return { numerator, denominator };
  }
  const [x, y] = [big(a), big(b)];
  const denominator = x.denominator % y.denominator === 0n ? x.denominator : x.denominator * y.denominator;
  return narrow(x.numerator * (denominator / x.denominator) + y.numerator * (denominator / y.denominator), denominator);
}

export function subtract(a: Fraction, b: Fraction): Fraction {
  return add(a, negate(b));
}

export function multiply(a: Fraction, b: Fraction): Fraction {
  if (isSmall(a) && isSmall(b)) {
    // Adding zero turns -0 into 0.
    const numerator = a.numerator * b.numerator + 0;
    const denominator = a.denominator * b.denominator;
    if (isSafeInteger(numerator) && isSafeInteger(denominator)) return { numerator, denominator };
  }
  const [x, y] = [big(a), big(b)];
  return narrow(x.numerator * y.numerator, x.denominator * y.denominator);
}

/** @param b Not zero. */
export function divide(a: Fraction, b: Fraction): Fraction {
  if (b.numerator < 0) return divide(negate(a), negate(b));
  if (isSmall(b)) return multiply(a, { numerator: b.denominator, denominator: b.numerator });
  return multiply(a, { numerator: b.denominator, denominator: b.numerator });
}

/** Negative, zero or positive. */
export function compare(a: Fraction, b: Fraction): number {
  return Number(subtract(a, b).numerator);
}

function roundToInteger(a: Fraction): Fraction {
  if (a.numerator < 0) return negate(roundToInteger(negate(a)));
  if (!isSmall(a)) return fromInteger((2n * a.numerator + a.denominator) / (2n * a.denominator));
  const whole = Math.floor(a.numerator / a.denominator);
  const rest = a.numerator - whole * a.denominator;
  return fromInteger(2 * rest >= a.denominator ? whole + 1 : whole);
}

/** The nearest multiple of `unit`, such as 1/100. A half goes away from zero. */
export function round(a: Fraction, unit: Fraction): Fraction {
  return multiply(roundToInteger(divide(a, unit)), unit);
}

/** @param a A whole number. */
export function toInteger(a: Fraction): number | bigint {
  return isSmall(a) ? a.numerator / a.denominator : narrowInteger(a.numerator / a.denominator);
}

function bitLength(positive: bigint): number {
  return positive.toString(2).length;
}

/** The nearest double, which is infinite if the number is too large. */
export function toDouble(a: Fraction): number {
  if (isSmall(a)) return a.numerator / a.denominator;
  if (a.numerator < 0n) return -toDouble(negate(a));
  const shift = 64 + bitLength(a.denominator) - bitLength(a.numerator);
  const dividend = a.numerator << BigInt(Math.max(shift, 0));
  const divisor = a.denominator << BigInt(Math.max(-shift, 0));
  // The last bit stands for the remainder, so that a quotient just above a half is not rounded as a half.
  const quotient = (dividend / divisor) | (dividend % divisor === 0n ? 0n : 1n);
  // One power of two could be out of a double's range though the result is not.
  const half = shift >> 1;
  return Number(quotient) * 2 ** -half * 2 ** (half - shift);
}

function withPoint(unscaled: number | bigint, places: number): string {
  if (unscaled < 0) return `-${withPoint(-unscaled, places)}`;
  if (places === 0) return String(unscaled);
  const digits = String(unscaled).padStart(places + 1, "0");
  return `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

/** The shortest plain digits, or undefined if they would never end, as those of 1/3. */
export function toDecimal(a: Fraction): string | undefined {
  if (isSmall(a)) {
    for (let places = 0, scaled = a.numerator; isSafeInteger(scaled); places++, scaled *= 10) {
      const unscaled = scaled / a.denominator;
      if (Number.isInteger(unscaled)) return withPoint(unscaled, places);
    }
  }
  const { numerator, denominator } = big(a);
  // Decimals that end are as many as the twos or the fives in the reduced denominator, so fewer than its bits.
  const places = bitLength(denominator);
  const scaled = numerator * 10n ** BigInt(places);
  return scaled % denominator === 0n ? plainText(digitsOf(`${scaled / denominator}e-${places}`)) : undefined;
}

/** As `toDecimal`, but a decimal keeps the zeros at its end: 12.50. */
export function toPaddedDecimal(a: Fraction): string | undefined {
  const denominator = String(a.denominator);
  return /^10*$/.test(denominator) ? withPoint(a.numerator, denominator.length - 1) : toDecimal(a);
}
