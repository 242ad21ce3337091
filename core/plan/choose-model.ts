import type { ExistingTable } from "../contracts/table.js";
import type { ModelDefinition } from "../model/definition.js";
import type { CheckedModel } from "../model/model.js";
import type { SourceTable } from "../reading/source-table.js";
import { resolveModel } from "../resolve/resolve.js";
import { amendModel } from "./amend-model.js";
import { completeGeometry } from "./geometry-fields.js";
import { inferModel } from "./inferred-model.js";
import type { Request } from "./request.js";
import { modelFor } from "./table-model.js";
import { withValueOptions } from "./value-options.js";

/** The given model, else the existing table, else what the data shows; with nothing left open. */
export async function completeModel(
  { model: given, table, run }: Request,
  tables: readonly SourceTable[],
  existing?: ExistingTable,
): Promise<CheckedModel> {
  const inferred = async (): Promise<ModelDefinition> => amendModel(await inferModel(tables, run), run, true);
  const chosen = given ?? (await resolveModel(await (existing ? modelFor(existing, tables, run) : inferred())));
  let model = withValueOptions(chosen, run.options);
  if (run.options.infer && (given || existing)) {
    model = await (await import("./infer-spellings.js")).inferSpellings(model, tables, run);
  }
  const unknownFields = run.options.select && model.unknownFields === "refuse" ? "ignore" : model.unknownFields;
  const isField = (name: string): boolean => model.fields.some((field) => field.name === name);
  // A key may name its own table, whose rows are not all there yet.
  const foreignKeys = model.foreignKeys.map((key) =>
    key.table === table && key.references.every(isField) ? { columns: key.columns, references: key.references } : key,
  );
  return completeGeometry({ ...model, unknownFields, foreignKeys }, tables, existing, run);
}
