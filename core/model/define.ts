import { isValueRecord } from "../contracts/values.js";
import type { Check, FieldDefinition, ModelDefinition } from "./definition.js";
import { modelRule } from "./grammar.js";
import { ModelProblems } from "./problems.js";
import { checkRelations } from "./relations.js";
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
  model: Omit<ModelDefinition, "fields" | "primaryKey" | "checks" | "where"> & {
    readonly fields: Fields;
    readonly primaryKey?: Key;
    readonly where?: string | ((row: RowOf<Keyed<Fields, Key>>) => boolean | null);
    readonly checks?: readonly Check<RowOf<Keyed<Fields, Key>>>[];
  },
): Omit<ModelDefinition, "fields" | "primaryKey"> & Keyed<Fields, Key>;
export function defineModel(model: object): object {
  const problems = new ModelProblems();
  // A model that extends another is only whole once that one is read.
  if (!("extends" in model && model.extends)) checkDefinition(model, problems);
  problems.conclude();
  return model;
}

/** Finds all that can be found without loading a library, and gives what is sound of the definition. */
export function checkDefinition(given: unknown, problems: ModelProblems): ModelDefinition {
  const wrapper = isValueRecord(given) && !given.fields && ["resources", "schema"].find((key) => key in given);
  if (wrapper) {
    problems.fail([wrapper], 'belongs to a data package or resource. Give only what is under one "schema".');
    return { fields: [] };
  }
  const definition = modelRule(given, [], problems);
  if (definition !== undefined) checkRelations(definition, problems);
  return definition ?? { fields: [] };
}
