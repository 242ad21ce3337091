import { addDays, isoDate, monthNamed, weekdayNamed, weekdayOf } from "./calendar.js";
import type { Readings } from "./spelling.js";
import { readTime } from "./time-text.js";

type DateReadings = Readings<"dmy" | "mdy">;

/** No date or time is this long, and the patterns below are quick only on short text. */
export const MAX_TEMPORAL_LENGTH = 100;

const UNREADABLE: DateReadings = { dmy: undefined, mdy: undefined };
const YEAR_FIRST = /^(\d{4})([-/. ]|\. )(\d\d?)\2(\d\d?)\.?$/;
const YEAR_LAST = /^(\d\d?)([-/. ]|\. )(\d\d?)\2(\d{4})\.?$/;
const OTHER_YEAR_FIRST = [/^([12]\d{3})(\d\d)(\d\d)$/, /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]$/];

const GAP = String.raw`(?:\s+(?:of|de)\s+|[\s,./-]*)`;
const DAY = String.raw`(?<day>\d\d?)(?!\d)(?:st|nd|rd|th|er)?`;
const MONTH = String.raw`(?<month>\p{L}{3,})`;
const YEAR = String.raw`(?<year>\d{4})`;
const WITH_MONTH_NAME = [
  [DAY, MONTH, YEAR],
  [MONTH, DAY, YEAR],
  [YEAR, MONTH, DAY],
].map((parts) => new RegExp(`^${parts.join(GAP)}$`, "iu"));

const DATE_AND_TIME = /^(.*?[\d.日일])(?:T|,?\s+(?:at\s+)?)(\d\d?(?::\d\d|\s*[ap]\.?m).*)$/i;
const COMPACT_DATE_AND_TIME = /^(\d{8})T(\d\d)(\d\d)(\d\d)/;
/** As C and the `date` command write it: `May  3 10:15:00 2026`. */
const TIME_BEFORE_YEAR = /^([a-z]+ +\d\d?) (\d\d:\d\d.*) (\d{4})$/i;

/** Reads the spellings in which only one number can be the day. */
function readClearDate(text: string): string | undefined {
  const numbers = YEAR_FIRST.exec(text);
  if (numbers) return isoDate(Number(numbers[1]), Number(numbers[3]), Number(numbers[4]));
  for (const pattern of OTHER_YEAR_FIRST) {
    const match = pattern.exec(text);
    if (match) return isoDate(Number(match[1]), Number(match[2]), Number(match[3]));
  }
  for (const pattern of WITH_MONTH_NAME) {
    const { year, month, day } = pattern.exec(text)?.groups ?? {};
    if (month !== undefined) return isoDate(Number(year), monthNamed(month) ?? 0, Number(day));
  }
  return undefined;
}

function readDate(text: string): DateReadings {
  const [, first, , second, year] = YEAR_LAST.exec(text) ?? [];
  if (year === undefined) {
    const date = readClearDate(text);
    return { dmy: date, mdy: date };
  }
  return {
    dmy: isoDate(Number(year), Number(second), Number(first)),
    mdy: isoDate(Number(year), Number(first), Number(second)),
  };
}

/** A date and a time as one cell. `24:00:00` is the start of the next day. */
export function joinDateTime(date: string, time: string): string | undefined {
  if (!time.startsWith("24")) return `${date}T${time}`;
  const next = addDays(date, 1);
  return next && `${next}T00${time.slice(2)}`;
}

/** Reads a date, with a weekday and a time if it has them, both day first and month first. Gives ISO text. */
export function readDateTime(text: string): DateReadings {
  if (text.length > MAX_TEMPORAL_LENGTH) return UNREADABLE;
  const [, word = "", afterWord = ""] = /^([a-z]+)\.?,?\s+(.*)$/i.exec(text) ?? [];
  const weekday = weekdayNamed(word);
  const rest = (weekday === undefined ? text : afterWord)
    .replace(COMPACT_DATE_AND_TIME, "$1T$2:$3:$4")
    .replace(TIME_BEFORE_YEAR, "$1 $3 $2");
  const [, dateText = rest, timeText] = DATE_AND_TIME.exec(rest) ?? [];
  const time = timeText === undefined ? "" : readTime(timeText);
  if (time === undefined) return UNREADABLE;
  const complete = (date: string | undefined): string | undefined => {
    if (date === undefined || (weekday !== undefined && weekdayOf(date) !== weekday)) return undefined;
    return time === "" ? date : joinDateTime(date, time);
  };
  const { dmy, mdy } = readDate(dateText);
  return { dmy: complete(dmy), mdy: complete(mdy) };
}

/** Reads `2026-05`, `5/2026` and `May 2026`. Gives `YYYY-MM`. Not `2026.1`, which may be `2026.10` as a number. */
export function readYearMonth(text: string): string | undefined {
  const match =
    /^(?<year>\d{4})(?!\.1$)[-/. ](?<month>\d\d?|\p{L}{3,12})$/u.exec(text) ??
    /^(?<month>\d\d?|\p{L}{3,12})[.,]?[-/. ](?<year>\d{4})$/u.exec(text);
  const { year, month } = match?.groups ?? {};
  if (month === undefined) return undefined;
  const number = /^\d/.test(month) ? Number(month) : monthNamed(month);
  return isoDate(Number(year), number ?? 0, 1)?.slice(0, 7);
}
