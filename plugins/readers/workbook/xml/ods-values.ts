import { builtInFormat, type NumberFormat } from "../number-formats.js";
import { parseNumber } from "../parse-number.js";
import { fromIsoText } from "../serial-dates.js";
import type { Attributes, XmlCell } from "./stream.js";

const DURATION = /^(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;

/** What an OpenDocument cell holds, if anything. `shown` is the text of its paragraphs. */
export function contentOf(
  cell: Attributes,
  shown: string | undefined,
  formatAt: (column: number) => NumberFormat,
): XmlCell["put"] | undefined {
  const { "value-type": type, value, "date-value": date, "time-value": time, "boolean-value": truth } = cell;
  const isError = cell["calcext:value-type"] === "error" || type === "error";
  if (isError || (cell.formula && /^(#[A-Z/0]+[!?]|#N\/A|Err:\d+)$/.test(shown ?? ""))) {
    return (builder, column) => builder.setError(column, shown || "#ERROR!");
  }
  if (value && (type === "float" || type === "percentage" || type === "currency")) {
    return (builder, column) => builder.setNumber(column, parseNumber(value.trim()), formatAt(column));
  }
  if (date && type === "date") {
    const kindAt = (column: number): "date" | "datetime" =>
      formatAt(column).kind === "datetime" ? "datetime" : "date";
    return (builder, column) => builder.set(column, fromIsoText(date, kindAt(column)));
  }
  if (time && type === "time") {
    const timeFormatAt = (column: number): NumberFormat =>
      builtInFormat(formatAt(column).kind === "duration" ? 46 : 21);
    return (builder, column) => builder.setNumber(column, daysOf(time), timeFormatAt(column));
  }
  if (truth && type === "boolean") return (builder, column) => builder.set(column, !/^(false|0)$/i.test(truth));
  const text = cell["string-value"] ?? shown;
  if (text === undefined && cell.formula) return (builder, column) => builder.setUncalculated(column);
  if (!text) return undefined;
  return (builder, column) => builder.setText(column, text);
}

/** NaN for what is no ISO 8601 duration. */
function daysOf(duration: string): number {
  const [whole, sign, days = 0, hours = 0, minutes = 0, seconds = 0] = DURATION.exec(duration) ?? [];
  const total = Number(days) + (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) / 86_400;
  if (whole === undefined) return Number.NaN;
  return sign ? -total : total;
}
