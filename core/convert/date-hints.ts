// Why a text is not a date, and the format that would read it as its field's settings say.

import type { DateOrder, ValueProblem } from "./converter.js";
import { type NumberFormat, readNumberDate } from "./date-numbers.js";
import { readDateTime } from "./date-text.js";
import { wrongType } from "./parser.js";
import { shortYearFormats } from "./short-year.js";
import { strptime } from "./strptime.js";

const FIRST: Readonly<Record<string, string>> = { dmy: "day", mdy: "month", ymd: "year" };

/** For a field with no format. `order` is the one that is stated, or that the column has shown. */
export function whyUnreadable(text: string, noun: string, order: DateOrder | undefined): ValueProblem {
  const cure = cureForNumber(text, noun, (format) => `give the field the format [${format}, any]`);
  if (cure) return wrongType(`is a number and not a date; ${cure}`);
  const formats = describeFormats(text, order);
  return wrongType(formats ? `has no four-digit year; give the field the format ${formats}` : `is not a valid ${noun}`);
}

/** For a field whose patterns do not read the text. The hint never swaps the day and month that they have. */
export function whyMismatched(
  text: string,
  noun: string,
  patterns: readonly string[],
  stated: DateOrder | undefined,
): ValueProblem {
  const mismatch = `is not a valid ${noun} in the format ${patterns.join(" or ")}`;
  const cure = cureForNumber(text, noun, (format) => `make the format a list and add ${format}`, patterns);
  if (cure) return wrongType(`${mismatch}; ${cure}`);
  const { dmy, mdy } = readDateTime(text);
  const order = patterns.map(orderOf).find((found) => found !== undefined) ?? stated;
  const formats = dmy !== undefined && dmy === mdy && !/^\d\d?\W+\d/.test(text) ? "any" : describeFormats(text, order);
  return wrongType(formats ? `${mismatch}; to read it too, make the format a list and add ${formats}` : mismatch);
}

/** The format that a number of this size most likely has. Eight digits are more likely meant as 20260503. */
function likelyFormat(text: string): NumberFormat | undefined {
  const digits = /^-?(\d+)(?:\.\d+)?$/.exec(text)?.[1]?.length;
  if (digits === undefined || digits === 8) return undefined;
  if (digits < 8) return "excel";
  return digits <= 10 ? "epoch-seconds" : "epoch-milliseconds";
}

/** Says what the number would mean, so that the user can tell whether that format is the right one. */
function cureForNumber(
  text: string,
  noun: string,
  advise: (format: NumberFormat) => string,
  tried: readonly string[] = [],
): string | undefined {
  const format = likelyFormat(text);
  const iso = format && readNumberDate(text, format);
  if (!format || typeof iso !== "string" || tried.includes(format)) return undefined;
  const meaning = iso.replace(/T00:00:00Z?$/, "");
  const needsTime = noun === "date" && meaning.includes("T");
  return `if it means ${meaning}, ${advise(format)}${needsTime ? ", with the type datetime" : ""}`;
}

function describeFormats(text: string, order: DateOrder | undefined): string {
  const fitting = Object.entries(shortYearFormats(text, order)).filter(([, format]) => strptime(format, "date")(text));
  const condition = (found: string): string => (fitting.length > 1 ? ` if the ${FIRST[found]} is first` : "");
  return fitting.map(([found, format]) => `"${format}"${condition(found)}`).join(", or ");
}

/** Undefined where the pattern says nothing of `03/05/26`, as with a month's name or ISO's order. */
function orderOf(pattern: string): DateOrder | undefined {
  if (/%[Dx]|%-?m.*%-?[de].*%[yY]/.test(pattern)) return "mdy";
  if (/%-?[de].*%-?m.*%[yY]/.test(pattern)) return "dmy";
  return /%y.*%-?m.*%-?[de]/.test(pattern) ? "ymd" : undefined;
}
