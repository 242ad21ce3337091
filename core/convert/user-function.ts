// What a transform or a custom type's `parse` returns in error would otherwise be stored as null or NaN, unnoticed.

import type { ColumnType } from "../contracts/table.js";
import { isValueRecord, type Value } from "../contracts/values.js";
import { nonFinite } from "./numbers.js";

/** How a source's text spells the numbers that a function may hand on but not make. */
const SPELLINGS: Readonly<Record<string, RegExp>> = { NaN: /\bnan\b/i, "an infinity": /\binf(?:inity)?\b/i };

/** The name of a value that a function is unlikely to mean. Undefined for ordinary data. */
function oddityOf(value: unknown): string | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : "an infinity";
  if (value === undefined) return "undefined (return null for an empty cell)";
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (value instanceof Date && Number.isNaN(value.getTime())) return "an invalid Date";
  if (!(value instanceof Promise)) return undefined;
  // Nothing awaits it, so its failure would end the process.
  value.catch(() => {});
  return "a promise (it cannot be async)";
}

/** A value and all that is nested in it. The loop reaches what is added on the way, and a cycle only once. */
function contentsOf(value: unknown): unknown[] {
  const contents = new Set([value]);
  for (const item of contents) {
    if (Array.isArray(item)) for (const member of item) contents.add(member);
    else if (isValueRecord(item)) for (const key in item) contents.add(item[key] ?? null);
  }
  return [...contents];
}

/** Whether the oddity came with the value. A word such as `unlimited` is no finite number, so it may mean infinity. */
function isHandedOn(oddity: string, given: readonly unknown[]): boolean {
  if (oddity === "an infinity" && typeof given[0] === "string" && !/\d/.test(given[0])) return true;
  return given.some((item) => (typeof item === "string" ? SPELLINGS[oddity]?.test(item) : oddityOf(item) === oddity));
}

/** Makes a user's function throw where it returns what is not data, or a number that is not finite of its own making. */
export function guarded(call: (value: Value) => Value, column: ColumnType): (value: Value) => Value {
  // The converter of shapes checks their coordinates, and a missing measure is NaN.
  const partsOf = (value: unknown): unknown[] =>
    typeof value === "object" && column !== "geometry" ? contentsOf(value) : [value];
  return (value) => {
    // Taken first, because the function may change a nested value in place.
    const given = partsOf(value);
    const output = call(value);
    // `toFixed` spells NaN as text, which a number field reads as NaN again.
    const meant = column === "number" && typeof output === "string" ? (nonFinite(output.trim()) ?? output) : output;
    const made = partsOf(meant)
      .map(oddityOf)
      .find((oddity) => oddity !== undefined && !isHandedOn(oddity, given));
    if (made !== undefined) throw new Error(`the function returned ${made}`);
    return output;
  };
}
