import { arraysOf } from "../contracts/rows.js";
import type { CheckedModel } from "../model/model.js";
import { contextOf } from "../plan/reshaped-header.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { Run } from "../run.js";
import { fillDown } from "./fill.js";
import { applyHook } from "./hook.js";
import { skipRows } from "./skip.js";
import type { ArrayBatch, Stage } from "./stage.js";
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
  for await (const source of table.read("load")) {
    const context = contextOf(model, table, source);
    const unreadable = source.unreadable.map((record) => ({ ...record, columns: source.columns }));
    const batches: Iterable<ArrayBatch> = [{ ...source, rows: arraysOf(source.rows), unreadable }];
    for (const batch of stages.reduce(through, batches))
      yield withContext({ ...batch, isReshaped: true, context, skippedRows: undefined });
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
