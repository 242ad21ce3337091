// Why a text is not a date, and the format that would read it as its field's settings say.

import type { DateOrder, ValueProblem } from "./converter.js";
import { readDateTime } from "./date-text.js";
import { wrongType } from "./parser.js";
import { shortYearFormats } from "./short-year.js";
import { strptime } from "./strptime.js";

const SERIAL = wrongType("is a number and not a date; if it is a spreadsheet's day count, format the cell as a date");
const FIRST: Readonly<Record<string, string>> = { dmy: "day", mdy: "month", ymd: "year" };

/** For a field with no format. `order` is the one that is stated, or that the column has shown. */
export function whyUnreadable(text: string, noun: string, order: DateOrder | undefined): ValueProblem {
  if (/^\d{1,7}(?:\.\d+)?$/.test(text)) return SERIAL;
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
  const { dmy, mdy } = readDateTime(text);
  const order = patterns.map(orderOf).find((found) => found !== undefined) ?? stated;
  const formats = dmy !== undefined && dmy === mdy && !/^\d\d?\W+\d/.test(text) ? "any" : describeFormats(text, order);
  return wrongType(formats ? `${mismatch}; to read it too, make the format a list and add ${formats}` : mismatch);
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
