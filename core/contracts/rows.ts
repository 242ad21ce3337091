// A reader's rows are arrays or are packed. These functions hide which.

import { PackedRows } from "./packed-rows.js";
import type { Value } from "./values.js";

export type SourceRow = readonly (Value | undefined)[];
export type SourceRows = readonly SourceRow[] | PackedRows;

export function arraysOf<Rows extends readonly SourceRow[]>(rows: Rows | PackedRows): Rows | Value[][] {
  return rows instanceof PackedRows ? rows.toArrays() : rows;
}

export function rowIn(rows: SourceRows, index: number): SourceRow {
  return rows instanceof PackedRows ? rows.row(index) : (rows[index] ?? []);
}

export function valueIn(rows: SourceRows, index: number, column: number): Value | undefined {
  return rows instanceof PackedRows ? rows.get(index * rows.width + column) : rows[index]?.[column];
}
