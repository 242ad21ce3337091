import type { PackedRows } from "../contracts/packed-rows.js";
import type { Value } from "../contracts/values.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { RowPlan } from "./steps.js";

/** One thing that is wrong with a row. */
export interface RowProblem {
  readonly code: string;
  readonly message: string;
  readonly field?: string;
  /** Left out where it is simply what the field's column holds. */
  readonly value?: Value;
}

export interface BadRow {
  /** In the source batch. */
  readonly index: number;
  readonly problems: RowProblem[];
}

/** A source batch on its way to the store. Each record is in `indexes`, `bad`, `duplicates` or `source.unreadable`. */
export interface CheckedBatch {
  readonly table: SourceTable;
  readonly source: SourceBatch;
  readonly plan: RowPlan;
  /** A row for each of the source's, with what could be converted of it. A field's column is its index in the model. */
  readonly cells: PackedRows;
  /** Those of the good rows. */
  indexes: number[];
  readonly bad: BadRow[];
  duplicates: number;
}

export type Verdict = undefined | "duplicate" | RowProblem[];

/** Takes out the rows against which `judge` has something. `at` counts the good rows as they were before. */
export function sift(batch: CheckedBatch, judge: (index: number, at: number) => Verdict): void {
  batch.indexes = batch.indexes.filter((index, at) => {
    const verdict = judge(index, at);
    if (verdict === "duplicate") batch.duplicates++;
    else if (verdict) batch.bad.push({ index, problems: verdict });
    return verdict === undefined;
  });
}
