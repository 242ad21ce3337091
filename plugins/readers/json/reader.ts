import {
  type Batch,
  type GridChunk,
  gridToBatches,
  type Part,
  type ReadContext,
  type RowBatch,
  readText,
  type Source,
} from "#core";
import { isNamedAsMetadata, recordsNotFound } from "./candidates.js";
import { FastPath } from "./fast-path.js";
import { warnOfInnerList } from "./inner-lists.js";
import { JoinedTable, tableFor } from "./joined-table.js";
import { LeftOut, warnOfOneRecord } from "./left-out.js";
import { surveyOnce } from "./parents.js";
import { type Plan, planReading } from "./plan.js";
import { Records } from "./records.js";
import { JsonStream } from "./stream.js";
import { leadsThrough } from "./survey.js";
import type { Table } from "./table.js";
import { Walker } from "./walker.js";

/** @param fast False gives every record to the parser, as the fast path's tests do. */
export function open(source: Source, fast = true): Part[] {
  const surveyParents = surveyOnce();
  return [{ read: (context) => read(source, context, fast, surveyParents) }];
}

async function* read(
  source: Source,
  context: ReadContext,
  fast: boolean,
  surveyParents: ReturnType<typeof surveyOnce>,
): AsyncGenerator<Batch> {
  const plan = await planReading(source, context);
  if (!plan) return;
  context.detected("records", plan.path);
  const leftOut = new LeftOut(context);
  if (context.settings.records === undefined) {
    for (const { path } of plan.candidates) {
      if (!leadsThrough(plan.path, path) && !isNamedAsMetadata(path)) leftOut.addList(path, plan.path);
    }
  }
  const parents = await surveyParents(context, (survey, quiet) =>
    readBatches(source, quiet, plan, survey, new LeftOut(quiet), fast),
  );
  const table = tableFor(context, parents, leftOut);
  const batches = readBatches(source, context, plan, table, leftOut, fast);
  try {
    const first = await batches.next();
    if (first.done) return;
    const all = prepend(first.value, batches);
    if (!table.isGrid) return yield* all;
    const place = (position: number): string => `row ${position}`;
    const grid = gridToBatches(toGridChunks(all), gridContext(first.value, context), { place });
    yield* table instanceof JoinedTable ? table.joinGrid(grid) : grid;
  } finally {
    await batches.return(undefined);
  }
}

async function* readBatches(
  source: Source,
  context: ReadContext,
  plan: Plan,
  table: Table,
  leftOut: LeftOut,
  fast: boolean,
): AsyncGenerator<RowBatch> {
  const records = new Records(table, plan, context, leftOut);
  const stream = new JsonStream(context.limits);
  const walker = new Walker(stream, plan, records, leftOut, context, fast ? new FastPath(stream, records) : undefined);
  for await (const _pause of stream.run(walker.walk(), readText(source, context))) {
    context.signal.throwIfAborted();
    yield* table.take();
  }
  if (!walker.found) throw recordsNotFound(plan.path, plan.candidates);
  if (records.byColumn) {
    const message = "the members of an object were read as the columns of a table; --records . reads it as one record";
    context.warn({ code: "read-by-column", message });
  } else if (plan.mayHaveList) warnOfOneRecord(context);
  const inner = records.inner?.dominant;
  if (inner !== undefined) warnOfInnerList(inner, context);
  leftOut.report();
  yield* table.finish();
}

/** JSON has types, so a first row with a number that is no year, where the next has one too, is not a header. */
function gridContext({ rows: [first = [], second = []] }: RowBatch, context: ReadContext): ReadContext {
  const { settings } = context;
  const isMeasure = (value: unknown): boolean => typeof value === "number" && !/^(19|20)\d\d$/.test(String(value));
  const isAlike = first.length === second.length && first.every((value, at) => typeof value === typeof second[at]);
  if (settings.header === false || settings.headerRow !== undefined || !isAlike || !first.some(isMeasure))
    return context;
  const message =
    "the first row holds numbers like the next, so it was read as a record; --header-row 1 overrides that";
  context.warn({ code: "doubtful-header", at: "row 1", message });
  return { ...context, settings: { ...settings, header: false } };
}

async function* prepend(first: RowBatch, rest: AsyncIterable<RowBatch>): AsyncGenerator<RowBatch> {
  yield first;
  yield* rest;
}

async function* toGridChunks(batches: AsyncIterable<RowBatch>): AsyncGenerator<GridChunk> {
  for await (const { rows, positions, unreadable } of batches) {
    const cells = rows.map((row) => row.map((value) => (value === "" ? null : (value ?? null))));
    yield { rows: cells, positions: [...positions], unreadable };
  }
}
