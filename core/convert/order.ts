import { type Cell, isValueRecord } from "../contracts/values.js";
import { toJson } from "../json.js";
import type { Field } from "../model/model.js";
import { compareDecimals } from "./digits.js";
import { compareDurations } from "./duration.js";
import { offsetOf } from "./time-text.js";
import { columnTypeOf } from "./types.js";

/** Negative, zero or positive; NaN where neither cell comes first and they are not equal. */
type Comparison = (left: Cell, right: Cell) => number;

export function comparePlain<Scalar extends string | number | bigint>(left: Scalar, right: Scalar): number {
  if (left < right) return -1;
  if (left > right) return 1;
  return left >= right ? 0 : Number.NaN;
}

function compareNumbers(left: Cell, right: Cell): number {
  const numeric = (cell: Cell): number | bigint => (typeof cell === "bigint" ? cell : Number(cell));
  return comparePlain(numeric(left), numeric(right));
}

/** As instants if both have an offset, and otherwise as the clock shows them. */
export function compareDatetimes(left: string, right: string): number {
  const areInstants = offsetOf(left) !== "" && offsetOf(right) !== "";
  const seconds = (cell: string): number => Date.parse(cell.slice(0, 19) + (areInstants ? offsetOf(cell) : "Z"));
  const fraction = (cell: string): string => /\.\d+/.exec(cell)?.[0] ?? "";
  return seconds(left) - seconds(right) || comparePlain(fraction(left), fraction(right));
}

export function compareTimes(left: string, right: string): number {
  return compareDatetimes(`2000-01-01T${left}`, `2000-01-01T${right}`);
}

function asText(compare: (left: string, right: string) => number): Comparison {
  return (left, right) => compare(String(left), String(right));
}

/** Undefined for a type that has no order. */
export function comparisonOf(field: Field): Comparison | undefined {
  if (field.type === "duration") return asText(compareDurations);
  if (field.type === "yearmonth") return asText(comparePlain);
  switch (columnTypeOf(field)) {
    case "integer":
    case "number":
      return compareNumbers;
    case "decimal":
      return asText(compareDecimals);
    case "date":
      return asText(comparePlain);
    case "datetime":
      return asText(compareDatetimes);
    case "time":
      return asText(compareTimes);
    default:
      return undefined;
  }
}

function withSortedKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withSortedKeys);
  if (!isValueRecord(value)) return value;
  const keys = Object.keys(value).sort();
  return new Map(keys.map((key) => [key, withSortedKeys(value[key])]));
}

/** Tells whether a cell is equal to one of the choices. */
export function membership(field: Field, choices: readonly Cell[]): (cell: Cell) => boolean {
  const type = columnTypeOf(field);
  const compare = type === "time" || type === "datetime" || field.type === "duration" ? comparisonOf(field) : undefined;
  if (compare) return (cell) => choices.some((choice) => compare(cell, choice) === 0);
  const keyOf = (cell: Cell): Cell => (type === "json" || type === "binary" ? toJson(withSortedKeys(cell)) : cell);
  const keys = new Set(choices.map(keyOf));
  return (cell) => keys.has(keyOf(cell));
}
