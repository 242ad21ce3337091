import { type Assumption, assumptionWarnings } from "../infer/assumption.js";
import { FieldProfile } from "../infer/field-profile.js";
import type { CheckedModel } from "../model/model.js";
import type { SourceTable } from "../reading/source-table.js";
import { survey } from "./inferred-model.js";
import { matchColumns } from "./match.js";
import type { LoadRun } from "./start-run.js";

/** What the option `infer` does beside a model or a table: their types stay, and it adds the keys that read the values. */
export async function inferSpellings(
  model: CheckedModel,
  tables: readonly SourceTable[],
  run: LoadRun,
): Promise<CheckedModel> {
  // These keys are meant to see the values as they are written.
  const open = model.fields.filter(
    ({ transform, extract, map, lookup }) => transform.length === 0 && !extract && !map && !lookup,
  );
  const profiles = new Map(open.map((field) => [field.name, new FieldProfile(field, run.options)]));
  for await (const batch of survey(tables, run, "spellings")) {
    for (const [name, origins] of matchColumns(model, batch).origins) {
      for (const { column, path } of origins) if (path.length === 0) profiles.get(name)?.add(batch, column);
    }
  }
  const assumed = new Map<string, readonly Assumption[]>();
  const fields = model.fields.map((given) => {
    const { field = given, assumptions = [] } = profiles.get(given.name)?.conclude() ?? {};
    assumed.set(field.name, assumptions);
    return field;
  });
  for (const warning of assumptionWarnings(assumed)) run.warn(warning);
  const texts = [...profiles].filter(([, profile]) => profile.couldBeTyped).map(([name]) => name);
  if (texts.length > 0 && run.options.model === undefined) {
    const message = `the table holds text in ${texts.join(", ")}, and --infer gives types only to a table that it makes`;
    run.warn({ code: "could-be-typed", message });
  }
  return { ...model, fields };
}
