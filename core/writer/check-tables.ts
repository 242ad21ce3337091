import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cell } from "../contracts/values.js";
import { UsageError } from "../errors.js";
import { compileChecks } from "../model/checks.js";
import type { Row } from "../model/definition.js";
import type { CheckedModel } from "../model/model.js";
import { type CheckedBatch, type RowProblem, sift } from "./checked-batch.js";
import { convertTable } from "./convert-table.js";
import { ForeignKeys } from "./foreign-keys.js";
import type { Job } from "./job.js";
import { UniqueKeys } from "./unique-keys.js";

/** Every record of the job's tables, converted and checked, in order. */
export async function* checkTables(job: Job): AsyncGenerator<CheckedBatch> {
  const { onDuplicate = "reject" } = job.run.options;
  if (onDuplicate !== "reject" && job.keys.length === 0) {
    const hint = "Give the model a primaryKey or a unique field that the file has.";
    throw new UsageError("no-key", `--on-duplicate ${onDuplicate} needs a key to tell duplicates by`, { hint });
  }
  const checkedRows = (): AsyncIterable<CheckedBatch> => checkRows(job);
  const foreignKeys = await ForeignKeys.prepare(job, checkedRows);
  async function* referringRows(): AsyncGenerator<CheckedBatch> {
    for await (const batch of checkedRows()) {
      await foreignKeys.check(batch);
      yield batch;
    }
  }
  const uniqueKeys = await UniqueKeys.prepare(job, referringRows);
  for await (const batch of referringRows()) {
    if (job.keys.length > 0) uniqueKeys.check(batch);
    yield batch;
  }
}

export function toRecord({ fields }: CheckedModel, cells: readonly Cell[]): Row {
  return Object.fromEntries(
    fields.flatMap(({ name, generated }, slot) => (generated ? [] : [[name, cells[slot] ?? null]])),
  );
}

/** The checks that need no more than the row itself. */
async function* checkRows(job: Job): AsyncGenerator<CheckedBatch> {
  const check = compileChecks(job.model);
  for (const table of job.tables) {
    for await (const batch of convertTable(job, table)) {
      if (check) {
        const verdicts = await Promise.all(
          batch.indexes.map((index) => check(toRecord(job.model, batch.cells.row(index)))),
        );
        sift(batch, (_index, at) => verdicts[at] as RowProblem[] | undefined);
      }
      // Lets signals, and the store's replies, through even when the source never waits for anything.
      await nextTurn();
      yield batch;
    }
  }
}
