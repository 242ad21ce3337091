import type { ReadSettings } from "../contracts/reader.js";
import { UsageError } from "../errors.js";
import type { Registry } from "../registry.js";
import { Run } from "../run.js";
import { optionsIn } from "./option-table.js";
import { type CheckOptions, OPTIONS } from "./options.js";
import { validOptions } from "./valid-options.js";

export type LoadRun = Run<CheckOptions>;

/** Checks the options of one call of the library. Each function takes them all, so that one object can serve several. */
export function startRun(registry: Registry, given: CheckOptions): LoadRun {
  const { options, warnings } = validOptions(given, OPTIONS);
  if (options.headerRow !== undefined && options.header === false) {
    throw new UsageError("bad-option", "--header-row and --no-header contradict each other");
  }
  const settings: ReadSettings = optionsIn(OPTIONS, "reader", options);
  const run = new Run(registry, options, settings);
  for (const warning of warnings) run.warn(warning);
  return run;
}
