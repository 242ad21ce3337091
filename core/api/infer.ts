import type { Input } from "../contracts/input.js";
import { describeAssumption } from "../infer/assumption.js";
import { printModel } from "../infer/print.js";
import type { ModelDefinition } from "../model/definition.js";
import { amendModel } from "../plan/amend-model.js";
import { suggestModel } from "../plan/inferred-model.js";
import type { CheckOptions, ReadOptions } from "../plan/options.js";
import { startRun } from "../plan/start-run.js";
import { chooseTables } from "../reading/choose-parts.js";
import { openInput, tableNameOf } from "../reading/open-input.js";
import type { Registry } from "../registry.js";

export interface Inference {
  readonly model: ModelDefinition;
  /** The same model, as a file to start from. */
  readonly yaml: string;
}

export type InferOptions = ReadOptions & Pick<CheckOptions, "key" | "point" | "rename" | "set">;

export type InferTableOptions = InferOptions & { readonly to: string; readonly table: string };

export async function infer(input: Input, options: InferOptions, registry: Registry): Promise<Inference> {
  const run = startRun(registry, options);
  return run.complete(async () => {
    const inputs = await openInput(input, run);
    const name = tableNameOf(inputs);
    const { definition, assumptions } = await suggestModel(await chooseTables(inputs, run), run);
    const model = { ...(name && { name }), ...(await amendModel(definition, run, true)) };
    // Amending leaves each field in its place, whatever it is called afterwards.
    const comments = model.fields.map(({ name, value }, index): [string, string[]] => {
      const assumed = value === undefined ? assumptions.get(definition.fields[index]?.name ?? "") : undefined;
      return [name, assumed?.map(describeAssumption) ?? []];
    });
    return { model, yaml: await printModel(model, new Map(comments)) };
  });
}
