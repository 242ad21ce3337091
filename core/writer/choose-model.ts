import type { ExistingTable } from "../contracts/table.js";
import type { CheckedModel } from "../model/model.js";
import type { LoadRun } from "../plan/start-run.js";
import type { SourceTable } from "../reading/source-table.js";
import { resolveModel } from "../resolve/resolve.js";
import { inferModel } from "./inferred-model.js";
import { settleGeometry } from "./settle-geometry.js";
import { modelFor } from "./table-model.js";

/** The model that the caller gave, if any, with its warnings passed on. */
export async function givenModel(run: LoadRun): Promise<CheckedModel | undefined> {
  if (run.options.model === undefined) return undefined;
  const model = await resolveModel(run.options.model);
  for (const warning of model.warnings) run.warn(warning);
  return model;
}

/** What a load is told, apart from its input. */
interface Known {
  readonly model: CheckedModel | undefined;
  readonly table: string;
  readonly run: LoadRun;
}

/** The given model, else the existing table, else what the data shows; with all that it leaves open settled. */
export async function completeModel(
  { model: given, table, run }: Known,
  tables: readonly SourceTable[],
  existing?: ExistingTable,
): Promise<CheckedModel> {
  const model =
    given ?? (await resolveModel(await (existing ? modelFor(existing, tables, run) : inferModel(tables, run, false))));
  const unknownFields = run.options.select && model.unknownFields === "refuse" ? "ignore" : model.unknownFields;
  const isField = (name: string): boolean => model.fields.some((field) => field.name === name);
  // A key may name its own table, whose rows are not all there yet.
  const foreignKeys = model.foreignKeys.map((key) =>
    key.table === table && key.references.every(isField) ? { columns: key.columns, references: key.references } : key,
  );
  return settleGeometry({ ...model, unknownFields, foreignKeys }, tables, existing, run);
}
