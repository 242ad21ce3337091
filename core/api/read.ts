import type { Input } from "../contracts/input.js";
import type { Rejection } from "../contracts/result.js";
import { arraysOf } from "../contracts/rows.js";
import { isValueRecord, TemporalValue, type Value } from "../contracts/values.js";
import { DataError, type Problem } from "../errors.js";
import type { CheckedModel } from "../model/model.js";
import type { CheckOptions } from "../plan/options.js";
import { type LoadRun, startRun } from "../plan/start-run.js";
import { chooseTables } from "../reading/choose-parts.js";
import { openInput } from "../reading/open-input.js";
import type { SourceTable } from "../reading/source-table.js";
import type { Registry } from "../registry.js";
import { MOST_PROBLEMS } from "../run.js";
import { checkTables } from "../writer/check-tables.js";
import { givenModel } from "../writer/choose-model.js";
import { fitTo } from "../writer/header-problems.js";
import { plainJob } from "../writer/job.js";
import { ofUnreadable, rejectionsOf } from "../writer/rejections.js";
import { settleGeometry } from "../writer/settle-geometry.js";

/** Records as arrays, in the order of the file's columns. A record lacks the columns that are undefined in it. */
export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (Value | undefined)[])[];
}

export interface Records<Row> extends AsyncIterable<Row> {
  /** The same records a batch at a time, which is faster, and keeps the order of columns named like numbers. */
  batches(): AsyncIterable<Rows>;
}

type Reading = AsyncGenerator<Rows & { readonly rejections: readonly Rejection[] }>;

export function read<Row>(input: Input, options: CheckOptions, registry: Registry): Records<Row> {
  return {
    batches: () => readBatches(input, options, registry),
    async *[Symbol.asyncIterator](): AsyncGenerator<Row> {
      for await (const { columns, rows } of readBatches(input, options, registry)) {
        for (const row of rows) yield toObject(columns, row) as Row;
      }
    },
  };
}

function toObject(columns: readonly string[], row: Rows["rows"][number]): Record<string, Value | undefined> {
  const entries = columns.map((name, index) => [name, row[index]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Bad records go to `onReject`. Without one they are thrown at the end, so that none is lost unseen. */
async function* readBatches(input: Input, options: CheckOptions, registry: Registry): AsyncGenerator<Rows> {
  const run = startRun(registry, options);
  const problems: Problem[] = [];
  let unseen = 0;
  const keep = (rejection: Rejection): void => {
    unseen++;
    if (problems.length < MOST_PROBLEMS) problems.push(...rejection.problems);
  };
  try {
    const model = await givenModel(run);
    const tables = await chooseTables(await openInput(input, run), run, model && fitTo(model));
    for await (const { columns, rows, rejections } of model ? readChecked(tables, model, run) : readRaw(tables)) {
      for (const rejection of rejections) (options.onReject ?? keep)(rejection);
      yield { columns, rows };
    }
    await run.scope.assertUnchanged();
  } catch (error) {
    throw run.explain(error);
  } finally {
    await run.scope.close();
  }
  if (unseen === 0) return;
  const hint = "Pass onReject to take them one by one.";
  throw new DataError("records-rejected", `${unseen} of the records were rejected`, { problems, hint });
}

async function* readRaw(tables: readonly SourceTable[]): Reading {
  for (const table of tables) {
    for await (const source of table.read()) {
      const rejections = source.unreadable.map((record) => ofUnreadable(record, { source, table }));
      yield { columns: source.columns, rows: arraysOf(source.rows).map((row) => row.map(withDatesAsText)), rejections };
    }
  }
}

async function* readChecked(tables: readonly SourceTable[], given: CheckedModel, run: LoadRun): Reading {
  const model = await settleGeometry(given, tables, undefined, run);
  const isRead = (_item: unknown, slot: number): boolean =>
    slot < model.fields.length && !model.fields[slot]?.generated;
  const columns = model.fields.filter(isRead).map(({ name }) => name);
  for await (const batch of checkTables(plainJob(run, model, tables))) {
    const rows = batch.indexes.map((index) => batch.cells.row(index).filter(isRead));
    yield { columns, rows, rejections: rejectionsOf(batch) };
  }
}

export function withDatesAsText(value: Value | undefined): Value | undefined {
  if (value instanceof TemporalValue) return value.text;
  if (Array.isArray(value)) return value.map((item) => withDatesAsText(item) ?? null);
  if (!isValueRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withDatesAsText(member)]));
}
