import { isValueRecord } from "../contracts/values.js";
import type { ModelDefinition } from "./definition.js";
import { modelRule } from "./grammar.js";
import type { ModelProblems } from "./problems.js";
import { checkRelations } from "./relations.js";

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
