import type { Input } from "../contracts/input.js";
import { printModel } from "../infer/print.js";
import type { FieldDefinition, ModelDefinition } from "../model/definition.js";
import { inferModel } from "../plan/inferred-model.js";
import type { ReadOptions } from "../plan/options.js";
import { startRun } from "../plan/start-run.js";
import { chooseTables } from "../reading/choose-parts.js";
import { openInput, tableNameOf } from "../reading/open-input.js";
import type { Registry } from "../registry.js";

export interface Inference {
  readonly model: ModelDefinition;
  /** The same model, as a file to start from. */
  readonly yaml: string;
}

export async function infer(input: Input, options: ReadOptions, registry: Registry): Promise<Inference> {
  const run = startRun(registry, options);
  return run.complete(async () => {
    const inputs = await openInput(input, run);
    const name = tableNameOf(inputs);
    const inferred = await inferModel(await chooseTables(inputs, run), run, true);
    const fields = inferred.fields.map((field) => inSystem(field, run.options.sourceCrs));
    const model = { ...(name && { name }), ...inferred, fields };
    return { model, yaml: await printModel(model) };
  });
}

/** Writes the option into the model, which then loads the same files without it. */
function inSystem(field: FieldDefinition, sourceCrs: string | undefined): FieldDefinition {
  if (field.type !== "geometry" || sourceCrs === undefined) return field;
  return field.point ? { ...field, crs: sourceCrs } : { ...field, sourceCrs: field.crs };
}
