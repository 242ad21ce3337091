import { type Cell, TemporalValue, type Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { listOf } from "../model/normalize.js";
import { type ConvertContext, type DateOrder, ValueProblem } from "./converter.js";
import { whyMismatched, whyUnreadable } from "./date-hints.js";
import { isNumberFormat, type NumberFormat, readNumberDate, withDecimalPoint } from "./date-numbers.js";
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

/** The strptime patterns and the formats of numbers among the field's formats. */
export function patternsOf(field: Field): string[] {
  return formatsOf(field).filter((pattern) => !ANY_FORMAT.includes(pattern));
}

/** Whether the field has a format that only dates and times can have. */
export function hasDateFormat(field: Field): boolean {
  return formatsOf(field).some((format) => format.includes("%") || isNumberFormat(format));
}

function takesAnyFormat(field: Field): boolean {
  return formatsOf(field).some((format) => ANY_FORMAT.includes(format));
}

/** @param isTyped The text is that of a typed number, so its decimal mark is a point whatever the file's is. */
type ReadFormat = (text: string, isTyped: boolean) => string | ValueProblem | undefined;

function numberReader(format: NumberFormat, field: Field, { decimal }: ConvertContext): ReadFormat {
  const takesAny = takesAnyFormat(field);
  return (text, isTyped) => {
    // 20260503 is that day, and not some seconds after 1970.
    if (takesAny && text.length === 8 && readDateTime(text).dmy !== undefined) return undefined;
    return readNumberDate((isTyped ? text : withDecimalPoint(text, decimal)) ?? "", format);
  };
}

/** Reads a text by the first of the formats that fits it. */
function firstFitting(readers: readonly ReadFormat[]): ReadFormat {
  return (text, isTyped) => {
    for (const read of readers) {
      const iso = read(text, isTyped);
      if (iso !== undefined) return iso;
    }
    return undefined;
  };
}

/** Reads text to an ISO date, with a time if it has one. */
interface DateReader extends Pick<Parser, "spelling"> {
  read(text: string, isTyped: boolean): string | ValueProblem;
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
  const read = firstFitting(
    patterns.map((format) =>
      isNumberFormat(format) ? numberReader(format, field, context) : strptime(format, type, field.yearsFrom),
    ),
  );
  if (takesAnyFormat(field)) return { ...any, read: (text, isTyped) => read(text, isTyped) ?? any.read(text, isTyped) };
  return { read: (text, isTyped) => read(text, isTyped) ?? whyMismatched(text, noun, patterns, stated) };
}

function readValue(value: Value, reader: DateReader): string | ValueProblem {
  const stored = storedText(value);
  if (stored !== undefined) return readDateTime(stored).dmy ?? wrongType("is not a date from the years 1 to 9999");
  return reader.read(scalarText(value) ?? "", typeof value !== "string");
}

function isNumeral(value: Value): boolean {
  return /^-?[\d.,]+$/.test(scalarText(value) ?? "");
}

export function dateParser(field: Field, context: ConvertContext): Parser {
  const reader = dateReader(field, context, "date");
  const countsFromEpoch = patternsOf(field).some((format) => format.startsWith("epoch-"));
  return {
    spelling: reader.spelling,
    parse(value: Value): Cell | ValueProblem {
      const iso = readValue(value, reader);
      if (iso instanceof ValueProblem || iso.length === 10) return iso;
      // Midnight in UTC is how JavaScript holds a date, as in new Date("2026-05-03"), and so does a count from 1970.
      const isInstant = value instanceof Date || (countsFromEpoch && iso.endsWith("Z") && isNumeral(value));
      return iso.endsWith(isInstant ? `${MIDNIGHT}Z` : MIDNIGHT) ? iso.slice(0, 10) : HAS_TIME;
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
  const readPattern = firstFitting(patternsOf(field).map((pattern) => strptime(pattern, "time")));
  const read = (text: string): ReturnType<ReadFormat> =>
    readPattern(text, false) ?? (takesAny ? readTime(text) : undefined);
  const format = takesAny ? "" : ` in the format ${patternsOf(field).join(" or ")}`;
  const notATime = wrongType(`is not a valid time of day${format}`);
  return {
    parse(value: Value): Cell | ValueProblem {
      const text = scalarText(value);
      if (text === undefined || text.length > MAX_TEMPORAL_LENGTH) return notATime;
      const time = value instanceof TemporalValue ? readTime(text) : read(text);
      return typeof time !== "string" || time.startsWith("24") ? notATime : time;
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
