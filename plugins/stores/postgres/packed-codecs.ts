// The commonest columns take packed cells as they are. Whatever is declined here goes to the column's codec.

import { type Column, PackedRows } from "#core";
import { modifiersOf } from "../../shared/sql/index.js";
import type { CopyBuffer } from "./copy-buffer.js";
import type { NativeType } from "./native-types.js";

/** Writes what the codec's `put` would, or else nothing and says false. */
export type PutPacked = (rows: PackedRows, at: number, out: CopyBuffer) => boolean;

const { NUMBER, ASCII, UTF8 } = PackedRows;
const DAYS_FROM_MARCH_OF_YEAR_0_TO_2000 = 730_425;

export function packedPut(column: Column, type: NativeType): PutPacked | undefined {
  switch (type.name) {
    case "int8":
      return putInt64;
    case "float8":
      return putFloat64;
    case "date":
      return putDate;
    case "text":
    case "varchar":
      return column.type === "json" ? undefined : textPut(modifiersOf(type)[0] ?? Number.POSITIVE_INFINITY);
    default:
      return undefined;
  }
}

function putInt64({ kinds, numbers }: PackedRows, at: number, out: CopyBuffer): boolean {
  if (kinds[at] !== NUMBER) return false;
  out.int64(numbers[at] ?? 0);
  return true;
}

function putFloat64({ kinds, numbers }: PackedRows, at: number, out: CopyBuffer): boolean {
  if (kinds[at] !== NUMBER) return false;
  out.float64(numbers[at] ?? 0);
  return true;
}

function putDate({ kinds, bounds, bytes }: PackedRows, at: number, out: CopyBuffer): boolean {
  if (kinds[at] !== ASCII) return false;
  const start = bounds[2 * at] ?? 0;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  out.int32(daysSince2000(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8)));
  return true;
}

function twoDigits(bytes: Uint8Array, at: number): number {
  return ((bytes[at] ?? 0) - 48) * 10 + (bytes[at + 1] ?? 0) - 48;
}

function textPut(mostCharacters: number): PutPacked {
  return ({ kinds, bounds, bytes }, at, out) => {
    if (kinds[at] !== ASCII && kinds[at] !== UTF8) return false;
    const start = bounds[2 * at] ?? 0;
    const end = bounds[2 * at + 1] ?? 0;
    return end - start <= mostCharacters && out.utf8(bytes, start, end);
  };
}

/** Counts in years that begin in March, so that a leap day comes last. */
export function daysSince2000(calendarYear: number, month: number, day: number): number {
  const year = month < 3 ? calendarYear - 1 : calendarYear;
  const leapDays = Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return year * 365 + leapDays + dayOfYear - DAYS_FROM_MARCH_OF_YEAR_0_TO_2000;
}
