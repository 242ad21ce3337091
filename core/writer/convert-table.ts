import { DataError } from "../errors.js";
import { toText } from "../json.js";
import type { SourceBatch } from "../reading/row-batches.js";
import { readingError, type SourceTable } from "../reading/source-table.js";
import type { CheckedBatch } from "./checked-batch.js";
import { Conversion, type Doubt } from "./convert-batch.js";
import { assertHeaderFits } from "./header-problems.js";
import { surveyColumns } from "./headers.js";
import type { Job } from "./job.js";
import type { Header } from "./match.js";
import { PathWatch } from "./path-watch.js";
import { Planner, type RowPlan, type Step } from "./steps.js";

/** Reads a table and converts each value to its field's type. */
export async function* convertTable(job: Job, table: SourceTable): AsyncGenerator<CheckedBatch> {
  const allColumns = job.absenceMatters ? await surveyColumns(table) : undefined;
  const planner = new Planner(job, table.file, allColumns);
  const paths = new PathWatch(job);
  let judged: RowPlan | undefined;
  let growingHeader: Header | undefined;
  for await (const source of table.read()) {
    const plan = await planner.planFor(source).catch((error: unknown) => {
      throw readingError(error, table.file);
    });
    const header = { ...source, columns: allColumns ?? source.columns };
    if (source.growing && !allColumns) growingHeader = header;
    else if (plan !== judged) assertHeaderFits(job, header, table.file);
    judged = plan;

    const batch = await convertBatch({ table, source, plan }, planner);
    paths.see(batch);
    yield batch;
  }
  // Until the last record, any column may still turn up.
  if (growingHeader) assertHeaderFits(job, growingHeader, table.file);
  paths.warnOfEmpty(table.file);
}

type Planned = Pick<CheckedBatch, "table" | "source" | "plan">;

async function convertBatch(planned: Planned, planner: Planner): Promise<CheckedBatch> {
  const conversion = new Conversion(planned.source, planned.plan);
  for (const step of planned.plan.steps) {
    let doubt = conversion.convert(step, 0);
    if (doubt?.fault.scope === "ambiguous" && (await settle(step, planned, planner))) {
      doubt = conversion.convert(step, doubt.index);
    }
    if (doubt) throw ambiguity(doubt, step, conversion, planned);
  }
  const { cells } = conversion;
  return { ...planned, cells, indexes: conversion.goodIndexes(), bad: conversion.badRows(), duplicates: 0 };
}

/** Reads ahead until some value of the column shows how it is spelled, and tells whether one does. */
async function settle({ converter }: Step, { table, source, plan }: Planned, planner: Planner): Promise<boolean> {
  function settles(batch: SourceBatch, itsPlan: RowPlan): boolean {
    const step = itsPlan.steps.find((candidate) => candidate.converter === converter);
    if (!step) return false;
    const conversion = new Conversion(batch, itsPlan);
    return batch.positions.some((_position, index) => converter.observe?.(conversion.inputOf(step, index)));
  }
  if (settles(source, plan)) return true;
  for await (const other of table.read()) {
    if (settles(other, await planner.planFor(other))) return true;
  }
  return false;
}

function ambiguity({ index, fault }: Doubt, step: Step, conversion: Conversion, { source, table }: Planned): DataError {
  const at = source.place(source.positions[index] ?? 0, step.column < 0 ? undefined : step.column);
  const value = conversion.inputOf(step, index);
  const { code, message } = fault;
  const problems = [{ code, message, file: table.file, at, field: step.name, value }];
  return new DataError(code, `${step.name}: "${toText(value)}" ${message}`, { file: table.file, at, problems });
}
