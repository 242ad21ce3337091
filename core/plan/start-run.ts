import type { Registry } from "../registry.js";
import { Run } from "../run.js";
import type { CheckOptions } from "./options.js";
import { assertValidOptions } from "./valid-options.js";

export type LoadRun = Run<CheckOptions>;

/** Checks the options of one call of the library. */
export function startRun(registry: Registry, options: CheckOptions): LoadRun {
  assertValidOptions(options);
  return new Run(registry, options);
}
