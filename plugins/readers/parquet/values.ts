// hyparquet's own conversions round decimals to doubles and timestamps to milliseconds, so raw values are converted here.

import { isUtf8 } from "node:buffer";
import type { LogicalType, SchemaElement, TimeUnit } from "hyparquet";
import { parseFloat16 } from "hyparquet/src/convert.js";
import { type DeclaredType, ExactNumber, instantAt, narrowInteger, scaledText, TemporalValue, type Value } from "#core";
import { damaged } from "./errors.js";

/** A value of one of Parquet's physical types. */
export type Raw = boolean | number | bigint | Uint8Array;
export type Decode = (raw: Raw) => Value;

const FRACTION_DIGITS: Record<TimeUnit, number> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const JULIAN_DAY_OF_1970 = 2_440_588n;
const NANOSECONDS_A_DAY = 86_400_000_000_000n;
const MAX_SCALE = 1000;

/** What the annotations of the format's first version stand for. */
const CONVERTED_TYPES: Readonly<Record<string, LogicalType>> = {
  UTF8: { type: "STRING" },
  ENUM: { type: "ENUM" },
  JSON: { type: "JSON" },
  DATE: { type: "DATE" },
  INTERVAL: { type: "INTERVAL" },
  TIME_MILLIS: { type: "TIME", unit: "MILLIS", isAdjustedToUTC: false },
  TIME_MICROS: { type: "TIME", unit: "MICROS", isAdjustedToUTC: false },
  TIMESTAMP_MILLIS: { type: "TIMESTAMP", unit: "MILLIS", isAdjustedToUTC: true },
  TIMESTAMP_MICROS: { type: "TIMESTAMP", unit: "MICROS", isAdjustedToUTC: true },
  UINT_32: { type: "INTEGER", bitWidth: 32, isSigned: false },
  UINT_64: { type: "INTEGER", bitWidth: 64, isSigned: false },
};

/** By logical type, or by physical type for a column that has none. */
const DECLARED_TYPES: Readonly<Record<string, DeclaredType["type"]>> = {
  STRING: "string",
  ENUM: "string",
  JSON: "string",
  UUID: "string",
  DATE: "date",
  TIME: "time",
  TIMESTAMP: "datetime",
  INTEGER: "integer",
  FLOAT16: "number",
  BOOLEAN: "boolean",
  INT32: "integer",
  INT64: "integer",
  INT96: "datetime",
  FLOAT: "number",
  DOUBLE: "number",
  BYTE_ARRAY: "binary",
  FIXED_LEN_BYTE_ARRAY: "binary",
};

/** Undefined for a list or a group. */
export function declaredType(element: SchemaElement): DeclaredType | undefined {
  if (element.type === undefined || element.repetition_type === "REPEATED") return undefined;
  const logical = logicalTypeOf(element);
  if (logical?.type === "DECIMAL") return { type: "decimal", precision: logical.precision, scale: logical.scale };
  const type = DECLARED_TYPES[logical?.type ?? element.type];
  return type && { type };
}

export function decoderOf(element: SchemaElement): Decode {
  const logical = logicalTypeOf(element);
  switch (logical?.type) {
    case "STRING":
    case "ENUM":
    case "JSON":
      return toUtf8Text;
    case "DECIMAL":
      if (!(logical.scale >= 0 && logical.scale <= MAX_SCALE)) throw damaged("a decimal has no valid scale");
      return (raw) => toDecimal(toBigInt(raw), logical.scale);
    case "DATE":
      return toDate;
    case "TIME":
      return (raw) => toTime(toBigInt(raw), logical.unit, logical.isAdjustedToUTC);
    case "TIMESTAMP":
      return (raw) => toTimestamp(toBigInt(raw), logical.unit, logical.isAdjustedToUTC);
    case "INTEGER":
      return logical.isSigned
        ? narrowInteger
        : (raw): Value => narrowInteger(BigInt.asUintN(logical.bitWidth, toBigInt(raw)));
    case "UUID":
      return (raw) => toHex(raw).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    case "FLOAT16":
      return (raw) => parseFloat16(bytesOf(raw)) ?? null;
    case "INTERVAL":
      return toDuration;
    default:
      if (element.type === "INT96") return fromInt96;
      return element.type === "FLOAT" ? fromFloat : narrowInteger;
  }
}

function logicalTypeOf({
  logical_type,
  converted_type,
  precision = 0,
  scale = 0,
}: SchemaElement): LogicalType | undefined {
  if (logical_type) return logical_type;
  return converted_type === "DECIMAL" ? { type: "DECIMAL", precision, scale } : CONVERTED_TYPES[converted_type ?? ""];
}

function bytesOf(raw: Raw): Buffer {
  if (!(raw instanceof Uint8Array)) throw damaged("a column's values do not fit its type");
  return Buffer.from(raw.buffer, raw.byteOffset, raw.length);
}

function toHex(raw: Raw): string {
  return bytesOf(raw).toString("hex");
}

function toUtf8Text(raw: Raw): string {
  const bytes = bytesOf(raw);
  const text = bytes.toString();
  if (text.includes("\uFFFD") && !isUtf8(bytes)) throw damaged("its text is not UTF-8");
  return text;
}

/** Bytes are a big-endian number in two's complement. */
function toBigInt(raw: Raw): bigint {
  return raw instanceof Uint8Array ? BigInt.asIntN(8 * raw.length, BigInt(`0x0${toHex(raw)}`)) : BigInt(raw);
}

function toDecimal(unscaled: bigint, scale: number): Value {
  return scale === 0 ? narrowInteger(unscaled) : new ExactNumber(scaledText(unscaled, scale));
}

/** The shortest decimal that is this 32-bit float: 0.1, and not 0.10000000149011612. */
function fromFloat(raw: Raw): number {
  const float = Number(raw);
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}

/** A date outside the years 1 to 9999, which some systems use for infinity, is text that a date field rejects. */
function toDate(raw: Raw): Value {
  const midnight = instantAt(Number(raw) * 86_400_000);
  return midnight === undefined ? `${raw} days from 1970` : new TemporalValue(midnight.slice(0, 10));
}

function toTimestamp(count: bigint, unit: TimeUnit, isUtc: boolean): Value {
  const digits = FRACTION_DIGITS[unit];
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((count % perSecond) + perSecond) % perSecond;
  const seconds = Number((count - fraction) / perSecond);
  const instant = instantAt(seconds * 1000);
  if (instant === undefined) return `${seconds} seconds from 1970`;
  const fractionText = `.${String(fraction).padStart(digits, "0")}`.replace(/\.?0*$/, "");
  return new TemporalValue(instant + fractionText + (isUtc ? "Z" : ""));
}

function toTime(count: bigint, unit: TimeUnit, isUtc: boolean): Value {
  const text = String(toTimestamp(count, unit, isUtc));
  if (text.startsWith("1970-01-01T")) return new TemporalValue(text.slice(11));
  return text.startsWith("1970-01-02T00:00:00")
    ? `24${text.slice(13)}`
    : `${count} ${unit.toLowerCase()} from midnight`;
}

/** A Julian day, then the nanoseconds of that day. The file does not say in which zone. */
function fromInt96(raw: Raw): Value {
  const bits = toBigInt(raw);
  return toTimestamp(
    ((bits >> 64n) - JULIAN_DAY_OF_1970) * NANOSECONDS_A_DAY + BigInt.asIntN(64, bits),
    "NANOS",
    false,
  );
}

function toDuration(raw: Raw): string {
  const bytes = bytesOf(raw);
  return `P${bytes.readUInt32LE(0)}M${bytes.readUInt32LE(4)}DT${bytes.readUInt32LE(8) / 1000}S`;
}
