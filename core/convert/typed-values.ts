import { ExactNumber, TemporalValue, type Value } from "../contracts/values.js";
import type { ValueProblem } from "./converter.js";
import { digitsOf, plainText } from "./digits.js";
import { inexact } from "./parser.js";

/** Spreadsheets keep 15 digits, and turn any that are typed after those into zeros. */
export const SHEET_LIMIT = 1e15;

const LOST_IN_SHEET = inexact("has more than the 15 digits that a spreadsheet keeps; store the column as text");

/** Whether a double is sure to be its own 15-digit form, which is far quicker to tell than to make that form. */
export function isFreeOfNoise(double: number): boolean {
  return Math.abs(double) < 1e9 && Math.round(double * 1e6) / 1e6 === double;
}

/** A spreadsheet's double as the sheet shows it. */
function shown(double: number): number {
  const rounded = Math.round(double * 1e6) / 1e6;
  // This is less than half of the 15th digit, and is far quicker to tell than those digits are to make.
  const isClose = Math.abs(double) < 1e9 && Math.abs(rounded - double) <= Math.abs(double) * 3e-16;
  return isClose ? rounded : Number(double.toPrecision(15));
}

/** A spreadsheet's double for a field of doubles: only a long run of zeros or nines is taken for noise. */
export function withoutNoise(double: number): number {
  if (!Number.isFinite(double) || Number.isSafeInteger(double)) return double;
  const short = shown(double);
  return short === double || digitsOf(String(short)).digits.length <= 9 ? short : double;
}

/** A double as text, with an exponent only where plain digits would be unreadable. */
function doubleText(double: number): string {
  const text = String(double);
  return text.includes("e-") && Math.abs(double) >= 1e-20 ? plainText(digitsOf(text)) : text;
}

/** A typed number's digits, for the types that keep each of them. Undefined for any other value. */
export function typedNumeral(value: Value, noisy: boolean): string | ValueProblem | undefined {
  if (typeof value === "bigint" || value instanceof ExactNumber) return value.toString();
  if (typeof value !== "number" || !Number.isFinite(value)) return undefined;
  if (!noisy) return doubleText(value);
  if (Math.abs(value) < SHEET_LIMIT) return doubleText(shown(value));
  // A 16th digit that is not zero was written by a program that kept it.
  return Number.isSafeInteger(value) && value % 10 !== 0 ? String(value) : LOST_IN_SHEET;
}

/** The text that a scalar would be in a text file. Undefined for bytes and for anything nested. */
export function scalarText(value: Value): string | undefined {
  if (typeof value !== "object") return String(value);
  return value instanceof ExactNumber || value instanceof TemporalValue ? value.text : undefined;
}

/** A JavaScript Date as the instant that it is. Undefined for an invalid one, and for any other value. */
export function instantText(value: unknown): string | undefined {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return undefined;
  return value.toISOString().replace(/\.?0*Z$/, "Z");
}

/** The text of a date or time that was stored as one. Undefined for any other value. */
export function storedText(value: Value): string | undefined {
  return value instanceof TemporalValue ? value.text : instantText(value);
}
