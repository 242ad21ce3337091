import type { ReadOptions } from "../plan/options.js";
import { startRun } from "../plan/start-run.js";
import { findFiles, withoutSidecars } from "../reading/find-files.js";
import type { Registry } from "../registry.js";

/** The files that a load of these files, folders and globs would read, without their sidecars. */
export async function filesOf(paths: readonly string[], options: ReadOptions, registry: Registry): Promise<string[]> {
  const run = startRun(registry, options);
  const found = await run.complete(() => Promise.all(paths.map((path) => findFiles(path, run))));
  return withoutSidecars(found.flat(), registry);
}
