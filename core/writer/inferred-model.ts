import type { ModelDefinition } from "../model/definition.js";
import type { LoadRun } from "../plan/start-run.js";
import type { SourceTable } from "../reading/source-table.js";

/** Reads the tables through, and gives the model that holds every value in them, or in `only` these columns. */
export async function inferModel(
  tables: readonly SourceTable[],
  run: LoadRun,
  suggest: boolean,
  only?: ReadonlySet<string>,
): Promise<ModelDefinition> {
  const { Profile } = await import("../infer/profile.js");
  const { dateOrder, decimal, sourceCrs, onProgress } = run.options;
  const profile = new Profile({ dateOrder, decimal, suggest, only });
  for (const table of tables) {
    for await (const batch of table.read()) {
      const shape = batch.shape && { ...batch.shape, crs: sourceCrs ?? batch.shape.crs };
      profile.add({ ...batch, shape });
      onProgress?.({ file: table.file, read: 0, fraction: run.scope.fraction });
    }
  }
  const { definition, warnings } = await profile.model();
  for (const warning of warnings) run.warn(warning);
  return definition;
}
