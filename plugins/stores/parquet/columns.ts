// How each type of column is stored.

import type { SchemaElement } from "hyparquet-writer";
import { type Cell, type Column, toJson, toText, toWkb } from "#core";
import { shapeIn } from "../../shared/files/index.js";

const DAY = 86_400_000;
const MAX_PRECISION = 38;
const DECIMAL_SIZE = 16;
/** Up to microseconds, with no zone or in UTC. */
const CLOCK = /^(?:(\d{4}-\d\d-\d\d)T)?(\d\d:\d\d:[0-5]\d)(?:\.(\d{1,6})0*)?(Z?)$/;

export interface StoredColumn {
  readonly element: SchemaElement;
  /** Undefined for a cell that the column cannot hold exactly. */
  encode(cell: Exclude<Cell, null>): unknown;
}

/** @param sample The column's first cells, which tell whether its times have a zone. */
export function storedColumn(column: Column, sample: readonly Cell[], timesAsText: boolean): StoredColumn {
  const { name, type, precision, scale } = column;
  const stored = (element: Omit<SchemaElement, "name">, encode: StoredColumn["encode"]): StoredColumn => ({
    element: { ...element, name, repetition_type: column.required ? "REQUIRED" : "OPTIONAL" },
    encode,
  });
  const text = stored({ type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } }, toText);
  switch (type) {
    case "string":
      return text;
    case "integer":
      return stored({ type: "INT64" }, (cell) => BigInt(toText(cell)));
    case "number":
      return stored({ type: "DOUBLE" }, (cell) => cell);
    case "boolean":
      return stored({ type: "BOOLEAN" }, (cell) => cell);
    case "binary":
      return stored({ type: "BYTE_ARRAY" }, (cell) => cell);
    case "json":
      return stored({ type: "BYTE_ARRAY", logical_type: { type: "JSON" } }, (cell) => Buffer.from(toJson(cell)));
    case "geometry":
      return stored({ type: "BYTE_ARRAY" }, toWellKnownBinary);
    case "date":
      return stored({ type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } }, toDays);
    case "decimal":
      if (precision === undefined || scale === undefined || precision > MAX_PRECISION) return text;
      return stored(decimalElement(precision, scale), (cell) => BigInt(toText(cell).replace(".", "")));
    case "time":
    case "datetime": {
      const cells = sample.filter((cell) => cell !== null);
      const isAdjustedToUTC = toText(cells[0]).endsWith("Z");
      const encode = (cell: Cell): bigint | undefined => toMicroseconds(toText(cell), isAdjustedToUTC);
      if (timesAsText || cells.some((cell) => encode(cell) === undefined)) return text;
      const logical_type = { type: type === "time" ? "TIME" : "TIMESTAMP", unit: "MICROS", isAdjustedToUTC } as const;
      return stored({ type: "INT64", logical_type }, encode);
    }
  }
}

function decimalElement(precision: number, scale: number): Omit<SchemaElement, "name"> {
  const storage =
    precision <= 18 ? { type: "INT64" as const } : { type: "FIXED_LEN_BYTE_ARRAY" as const, type_length: DECIMAL_SIZE };
  return {
    ...storage,
    converted_type: "DECIMAL",
    precision,
    scale,
    logical_type: { type: "DECIMAL", precision, scale },
  };
}

function toWellKnownBinary(cell: Cell): Uint8Array | null {
  const shape = shapeIn(cell);
  return shape && toWkb(shape);
}

function toDays(cell: Cell): number {
  return Date.parse(`${cell}T00:00:00Z`) / DAY;
}

function toMicroseconds(text: string, isUtc: boolean): bigint | undefined {
  const [, date = "1970-01-01", time, fraction = "", zone] = CLOCK.exec(text) ?? [];
  if (time === undefined || (zone === "Z") !== isUtc) return undefined;
  return BigInt(Date.parse(`${date}T${time}Z`)) * 1000n + BigInt(fraction.padEnd(6, "0"));
}
