import { checkDefinition } from "./check-definition.js";
import type { Check, FieldDefinition, ModelDefinition } from "./definition.js";
import { ModelProblems } from "./problems.js";
import type { RowOf } from "./row-of.js";

type Keyed<Fields, Key> = { readonly fields: Fields; readonly primaryKey: Key };

/**
 * Declares a model in code, and keeps its literal types for `RowOf`. It throws a UsageError for any problem in the
 * model's structure. Formats, patterns, bounds and defaults are judged when the model is used, before any data is read.
 */
export function defineModel<
  const Fields extends readonly FieldDefinition[],
  const Key extends string | readonly string[] = [],
>(
  model: Omit<ModelDefinition, "fields" | "primaryKey" | "checks"> & {
    readonly fields: Fields;
    readonly primaryKey?: Key;
    readonly checks?: readonly Check<RowOf<Keyed<Fields, Key>>>[];
  },
): Omit<ModelDefinition, "fields" | "primaryKey"> & Keyed<Fields, Key>;
export function defineModel(model: object): object {
  const problems = new ModelProblems();
  checkDefinition(model, problems);
  problems.conclude();
  return model;
}
