import type { Input } from "../contracts/input.js";
import { printModel } from "../infer/print.js";
import type { ModelDefinition } from "../model/definition.js";
import { suggestModel } from "../plan/inferred-model.js";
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
    const { definition, assumptions } = await suggestModel(await chooseTables(inputs, run), run);
    const model = { ...(name && { name }), ...definition };
    return { model, yaml: await printModel(model, assumptions) };
  });
}
