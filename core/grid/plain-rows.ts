// Quick tests that pass nearly every record, and no empty row, note or repeated header.

import { PackedRows } from "../contracts/packed-rows.js";
import type { Value } from "../contracts/values.js";

const SPACE = 32;
/** Stands for the start of a number, as no char code does. */
const NUMERAL = 2 ** 24;
const NUMBER_TEXT = /^(?:[-\d]|NaN|Infinity)/;

/** Two different values, of which the second is not the header's. */
export function startsLikeRecord(
  first: Value | undefined,
  second: Value | undefined,
  names: readonly (string | undefined)[],
): boolean {
  if (first === null || second === null || second === undefined || first === second) return false;
  if (typeof second !== "string") return !names.includes(String(second));
  const text = second.trim();
  return text !== "" && !names.includes(text);
}

/** For each column, the char codes with which the header's rows start there. */
export function initialsOf(header: readonly (readonly string[])[], width: number): number[][] {
  const ofLabel = (label = ""): number[] => [label.codePointAt(0) ?? 0, NUMBER_TEXT.test(label) ? NUMERAL : 0];
  return Array.from({ length: width }, (_, column) => header.flatMap((labels) => ofLabel(labels[column])));
}

/** Two values, of which one does not start as the header does. */
export function isPlainRecord(rows: PackedRows, index: number, initials: readonly (readonly number[])[]): boolean {
  const { width } = rows;
  let filled = 0;
  let differs = false;
  for (let column = 0, at = index * width; column < width; column++, at++) {
    const initial = initialOf(rows, at);
    if (initial <= SPACE) continue;
    differs ||= !initials[column]?.includes(initial);
    if (++filled > 1 && differs) return true;
  }
  return false;
}

/** Zero where it cannot be told at a glance. */
function initialOf({ kinds, bounds, bytes }: PackedRows, at: number): number {
  if (kinds[at] === PackedRows.ASCII) return bytes[bounds[2 * at] ?? 0] ?? 0;
  return kinds[at] === PackedRows.NUMBER ? NUMERAL : 0;
}
