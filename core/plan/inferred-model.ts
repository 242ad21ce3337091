import type { Profile } from "../infer/profile.js";
import type { ModelDefinition } from "../model/definition.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { LoadRun } from "./start-run.js";

/** The model that holds every value in the tables. With `suggest`, it may also have a key and a point. */
export async function inferModel(
  tables: readonly SourceTable[],
  run: LoadRun,
  suggest = false,
): Promise<ModelDefinition> {
  const profile = await newProfile(run, { suggest });
  for await (const batch of survey(tables, run)) profile.add(batch);
  return modelOf(profile, run);
}

export async function newProfile(run: LoadRun, settings: { suggest?: boolean; only?: Set<string> }): Promise<Profile> {
  const { dateOrder, decimal } = run.options;
  return new (await import("../infer/profile.js")).Profile({ dateOrder, decimal, ...settings });
}

/** Reads the tables through before any row is converted. */
export async function* survey(tables: readonly SourceTable[], run: LoadRun): AsyncGenerator<SourceBatch> {
  const { sourceCrs, onProgress } = run.options;
  for (const table of tables) {
    for await (const batch of table.read("survey")) {
      yield { ...batch, shape: batch.shape && { ...batch.shape, crs: sourceCrs ?? batch.shape.crs } };
      await onProgress?.({ file: table.file, read: 0, fraction: batch.fraction });
    }
  }
}

export async function modelOf(profile: Profile, run: LoadRun): Promise<ModelDefinition> {
  const { definition, warnings } = await profile.model();
  for (const warning of warnings) run.warn(warning);
  return definition;
}
