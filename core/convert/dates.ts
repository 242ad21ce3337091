import { type Cell, TemporalValue, type Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { listOf } from "../model/normalize.js";
import { type ConvertContext, type DateOrder, ValueProblem } from "./converter.js";
import { whyMismatched, whyUnreadable } from "./date-hints.js";
import { MAX_TEMPORAL_LENGTH, readDateTime, readYearMonth } from "./date-text.js";
import { inexact, type Parser, wrongType } from "./parser.js";
import { type Ambiguity, SpellingDetector } from "./spelling.js";
import { strptime } from "./strptime.js";
import { offsetOf, readTime } from "./time-text.js";
import { zoneNamed } from "./time-zone.js";
import { scalarText, storedText } from "./typed-values.js";

export const DAY_ORDER: Ambiguity<"dmy" | "mdy"> = {
  choices: ["dmy", "mdy"],
  flag: "--date-order",
  codes: { ambiguous: "ambiguous-date", conflict: "mixed-date-orders" },
  describe: { dmy: "has the day first", mdy: "has the month first" },
};
const MIDNIGHT = "T00:00:00";

const HAS_TIME = inexact("has a time of day or an offset, which a date cannot hold; use the type datetime");
const NOT_A_YEAR = wrongType("is not a year of four digits");
const NOT_A_MONTH = wrongType("is not a year and month, such as 2026-05");

const ANY_FORMAT = ["default", "any"];

function formatsOf({ format = "default" }: Field): string[] {
  return listOf(format).map((pattern) => pattern.replace(/^fmt:/, ""));
}

/** The strptime patterns among the field's formats. */
export function patternsOf(field: Field): string[] {
  return formatsOf(field).filter((pattern) => !ANY_FORMAT.includes(pattern));
}

function takesAnyFormat(field: Field): boolean {
  return formatsOf(field).some((format) => ANY_FORMAT.includes(format));
}

/** Reads a text by the first of the field's patterns that fits it. */
function patternReader(field: Field, type: "date" | "time" | "datetime"): (text: string) => string | undefined {
  const readers = patternsOf(field).map((pattern) => strptime(pattern, type, field.yearsFrom));
  return (text) => {
    for (const read of readers) {
      const iso = read(text);
      if (iso !== undefined) return iso;
    }
    return undefined;
  };
}

/** Reads text to an ISO date, with a time if it has one. */
interface DateReader extends Pick<Parser, "spelling"> {
  read(text: string): string | ValueProblem;
}

function statedOrderReader(order: DateOrder, noun: string): DateReader {
  const wrongOrder = wrongType(`is not a valid ${noun} in the order ${order}`);
  return {
    spelling: () => ({ dateOrder: order }),
    read(text: string): string | ValueProblem {
      const readings = readDateTime(text);
      if (readings.dmy === readings.mdy) return readings.dmy ?? whyUnreadable(text, noun, order);
      return order === "ymd" ? wrongOrder : (readings[order] ?? wrongOrder);
    },
  };
}

function detectedOrderReader(noun: string): DateReader {
  const detector = new SpellingDetector(DAY_ORDER);
  return {
    spelling: () => ({ dateOrder: detector.detected }),
    read: (text) => detector.choose(text, readDateTime(text)) ?? whyUnreadable(text, noun, detector.detected),
  };
}

function dateReader(field: Field, context: ConvertContext, type: "date" | "datetime"): DateReader {
  const noun = type === "date" ? "date" : "date and time";
  const stated = field.dateOrder ?? context.dateOrder;
  const any = stated === undefined ? detectedOrderReader(noun) : statedOrderReader(stated, noun);
  const patterns = patternsOf(field);
  if (patterns.length === 0) return any;
  const read = patternReader(field, type);
  if (takesAnyFormat(field)) return { ...any, read: (text) => read(text) ?? any.read(text) };
  return { read: (text) => read(text) ?? whyMismatched(text, noun, patterns, stated) };
}

function readValue(value: Value, reader: DateReader): string | ValueProblem {
  const stored = storedText(value);
  if (stored !== undefined) return readDateTime(stored).dmy ?? wrongType("is not a date from the years 1 to 9999");
  return reader.read(scalarText(value) ?? "");
}

export function dateParser(field: Field, context: ConvertContext): Parser {
  const reader = dateReader(field, context, "date");
  return {
    spelling: reader.spelling,
    parse(value: Value): Cell | ValueProblem {
      const iso = readValue(value, reader);
      if (iso instanceof ValueProblem || iso.length === 10) return iso;
      // Midnight in UTC is how JavaScript holds a date: new Date("2026-05-03").
      return iso.endsWith(value instanceof Date ? `${MIDNIGHT}Z` : MIDNIGHT) ? iso.slice(0, 10) : HAS_TIME;
    },
  };
}

export function datetimeParser(field: Field, context: ConvertContext): Parser {
  const reader = dateReader(field, context, "datetime");
  const zone = field.timezone === undefined ? undefined : zoneNamed(field.timezone);
  return {
    spelling: reader.spelling,
    parse(value: Value): Cell | ValueProblem {
      const iso = readValue(value, reader);
      if (iso instanceof ValueProblem) return iso;
      const datetime = iso.length === 10 ? iso + MIDNIGHT : iso;
      return zone === undefined || offsetOf(datetime) !== "" ? datetime : zone(datetime);
    },
  };
}

export function timeParser(field: Field): Parser {
  const takesAny = takesAnyFormat(field);
  const readPattern = patternReader(field, "time");
  const read = (text: string): string | undefined => readPattern(text) ?? (takesAny ? readTime(text) : undefined);
  const format = takesAny ? "" : ` in the format ${patternsOf(field).join(" or ")}`;
  const notATime = wrongType(`is not a valid time of day${format}`);
  return {
    parse(value: Value): Cell | ValueProblem {
      const text = scalarText(value);
      if (text === undefined || text.length > MAX_TEMPORAL_LENGTH) return notATime;
      const time = value instanceof TemporalValue ? readTime(text) : read(text);
      return time === undefined || time.startsWith("24") ? notATime : time;
    },
  };
}

export function parseYear(value: Value): Cell | ValueProblem {
  // Fewer than three digits are far more often a year without its century than one in antiquity.
  const year = /^(-?\d{3,4})(?:\.0+)?$/.exec(scalarText(value) ?? "")?.[1];
  return Number(year) || NOT_A_YEAR;
}

export function parseYearMonth(value: Value): Cell | ValueProblem {
  if (typeof value === "string") return readYearMonth(value) ?? NOT_A_MONTH;
  // A spreadsheet stores "May 2026" as the first of May.
  const month = value instanceof TemporalValue ? /^(.{7})-01(?:T00:00:00)?$/.exec(value.text)?.[1] : undefined;
  return month ?? NOT_A_MONTH;
}
