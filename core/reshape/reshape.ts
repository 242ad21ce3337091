import { arraysOf } from "../contracts/rows.js";
import type { CheckedModel } from "../model/model.js";
import { columnNamed, contextOf } from "../plan/reshaped-header.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { Run } from "../run.js";
import { fillDown } from "./fill.js";
import { applyHook } from "./hook.js";
import { skipRows } from "./skip.js";
import { type ArrayBatch, lackingMessage, type Stage } from "./stage.js";
import { unpivot } from "./unpivot.js";

/** A table's records as the model reshapes them. Each keeps its place in the file. */
export async function* reshapeTable(model: CheckedModel, table: SourceTable, run: Run): AsyncGenerator<SourceBatch> {
  const { file } = table;
  const stages: Stage[] = [
    await skipRows(model, file),
    applyHook(model, run.scope.limits),
    fillDown(model, file),
    await unpivot(model, file, run),
  ];
  let last: SourceBatch | undefined;
  for await (const source of table.read("load")) {
    last = source;
    const context = contextOf(model, table, source);
    const unreadable = source.unreadable.map((record) => ({ ...record, columns: source.columns }));
    const batches: Iterable<ArrayBatch> = [{ ...source, rows: arraysOf(source.rows), unreadable }];
    for (const batch of stages.reduce(through, batches))
      yield withContext({ ...batch, isReshaped: true, context, skippedRows: undefined });
  }
  if (last?.growing && !last.isOfRejects) warnOfLackingKeys(model, last.columns, file, run);
}

/** Where each record brings its own keys, only the end of the file shows that the model names one in vain. */
function warnOfLackingKeys(model: CheckedModel, keys: readonly string[], file: string, run: Run): void {
  const { skip = [], unpivot, reshape } = model;
  // With `reshape`, the columns to unpivot are those that it gives.
  const listed = reshape || typeof unpivot?.columns === "string" ? [] : (unpivot?.columns ?? []);
  for (const [key, names] of Object.entries({ skip: skip.map(({ column }) => column), unpivot: listed })) {
    for (const name of names.filter((name) => keys.length > 0 && columnNamed(keys, name) < 0)) {
      run.warn({ code: "missing-column", file, field: name, message: lackingMessage(key, name, keys) });
    }
  }
}

function* through(batches: Iterable<ArrayBatch>, stage: Stage): Iterable<ArrayBatch> {
  for (const batch of batches) yield* stage(batch);
}

/** The shared values become columns, so that a rejects file holds them too. */
function withContext(batch: ArrayBatch): ArrayBatch {
  const { context = [], columns, rows, place } = batch;
  if (context.length === 0) return batch;
  const values = context.map(({ value }) => value);
  return {
    ...batch,
    columns: [...context.map(({ name }) => name), ...columns],
    rows: rows.map((row) => [...values, ...row]),
    place: placeAfter(context, place),
  };
}

function placeAfter(context: NonNullable<SourceBatch["context"]>, place: SourceBatch["place"]): SourceBatch["place"] {
  return (position, column) => {
    if (column === undefined) return place(position);
    return column < context.length
      ? (context[column]?.at ?? place(position))
      : place(position, column - context.length);
  };
}
