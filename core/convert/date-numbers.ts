// Dates that are written as a count of days, seconds or milliseconds.

import { DAY_MS, instantAt } from "./calendar.js";
import type { DecimalMark, ValueProblem } from "./converter.js";
import { withoutTrailingZeros } from "./digits.js";
import { wrongType } from "./parser.js";

export const NUMBER_FORMATS = ["excel", "epoch-seconds", "epoch-milliseconds"] as const;
export type NumberFormat = (typeof NUMBER_FORMATS)[number];

const NUMERAL = /^(-?\d{1,16})(?:\.(\d{1,30}))?$/;
/** Its point or comma may as well stand between thousands. */
const MAYBE_GROUPED = /^-?\d{1,3}[.,]\d{3}$/;
const SHEET_DIGITS = 15;
const DAY = BigInt(DAY_MS);
/** Excel counts a 29 February 1900, so the days before it are one later than their serials say. */
const FALSE_LEAP_DAY = 60n;
const SERIAL_OF_1970 = 25_569n;

const NO_LEAP_DAY = wrongType("is Excel's 29 February 1900, a day that never was");

/** A number of milliseconds, held exactly as `units` / `perMillisecond`, which is a power of ten. */
interface Milliseconds {
  readonly units: bigint;
  readonly perMillisecond: bigint;
}

export function isNumberFormat(format: string): format is NumberFormat {
  return NUMBER_FORMATS.some((known) => known === format);
}

/** A file's text with its decimal mark as a point. Undefined if the mark is not, or may not be, a decimal one. */
export function withDecimalPoint(text: string, mark: DecimalMark | undefined): string | undefined {
  if (mark === "point") return text;
  const isGrouped = mark === "comma" ? text.includes(".") : MAYBE_GROUPED.test(text);
  return isGrouped ? undefined : text.replace(",", ".");
}

/** The ISO date and time that a numeral stands for. Undefined if it is none, or is outside the format's years. */
export function readNumberDate(numeral: string, format: NumberFormat): string | ValueProblem | undefined {
  const [, whole, fraction = ""] = NUMERAL.exec(numeral) ?? [];
  if (whole === undefined) return undefined;
  const count = BigInt(whole + fraction);
  const perMillisecond = 10n ** BigInt(fraction.length);
  if (format === "excel") return fromSerial(withoutSheetNoise({ units: count * DAY, perMillisecond }, whole.length));
  const utc = isoAt({ units: format === "epoch-seconds" ? count * 1000n : count, perMillisecond });
  return utc && `${utc}Z`;
}

/** Few times are a decimal fraction of a day, so a serial that is a whole millisecond to 15 digits means that one. */
function withoutSheetNoise(time: Milliseconds, wholeDigits: number): Milliseconds {
  const { units, perMillisecond } = time;
  const nearest = (units + perMillisecond / 2n) / perMillisecond;
  const gap = units - nearest * perMillisecond;
  const lastPlace = 10n ** BigInt(Math.max(0, SHEET_DIGITS - wholeDigits));
  return (gap < 0n ? -gap : gap) * lastPlace <= DAY * perMillisecond ? { units: nearest, perMillisecond: 1n } : time;
}

function fromSerial({ units, perMillisecond }: Milliseconds): string | ValueProblem | undefined {
  const perDay = DAY * perMillisecond;
  const day = units / perDay;
  if (day < 1n) return undefined;
  if (day === FALSE_LEAP_DAY) return NO_LEAP_DAY;
  const start = day < FALSE_LEAP_DAY ? SERIAL_OF_1970 - 1n : SERIAL_OF_1970;
  return isoAt({ units: units - start * perDay, perMillisecond });
}

/** The time that long after the start of 1970, with every digit of its fraction. */
function isoAt({ units, perMillisecond }: Milliseconds): string | undefined {
  const perSecond = perMillisecond * 1000n;
  const rest = ((units % perSecond) + perSecond) % perSecond;
  const iso = instantAt(Number((units - rest) / perMillisecond));
  // The leading 1 keeps the zeros at the start of the fraction.
  return iso && rest > 0n ? `${iso}.${withoutTrailingZeros(String(perSecond + rest).slice(1))}` : iso;
}
