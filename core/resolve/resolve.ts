import { createHash } from "node:crypto";
import { isValidator } from "../model/checks.js";
import { checkDefinition } from "../model/define.js";
import type { ModelDefinition, ModelReadOptions } from "../model/definition.js";
import type { CheckedModel } from "../model/model.js";
import { normalize } from "../model/normalize.js";
import { ModelProblems } from "../model/problems.js";
import type { Rule } from "../model/rules.js";
import { checkReshaping } from "./check-reshaping.js";
import { checkValues } from "./check-values.js";
import { readExtended } from "./extend.js";

/**
 * Reads a model if it is a file, and checks it. One error lists every problem in it.
 * @param readRule Checks the key `read`, which is left out without it.
 */
export async function resolveModel(
  model: string | URL | ModelDefinition,
  readRule?: Rule<ModelReadOptions>,
): Promise<CheckedModel> {
  const { content, ...origin } = await readExtended(model);
  const problems = new ModelProblems(origin);
  const { read, ...rest } = checkDefinition(content, problems);
  const definition = read && readRule ? { ...rest, read: readRule(read, ["read"], problems) } : rest;
  const normalized = normalize(definition);
  for (const [index, field] of normalized.fields.entries()) await checkValues(field, ["fields", index], problems);
  await checkReshaping(normalized, problems);
  const warnings = problems.conclude();
  return { ...normalized, definition, warnings, hash: hashOf(definition) };
}

function hashOf(definition: ModelDefinition): string {
  const json = JSON.stringify(definition, (_key, value: unknown) => {
    if (isValidator(value)) return value["~standard"].vendor;
    return typeof value === "function" || typeof value === "bigint" ? String(value) : value;
  });
  return createHash("sha256").update(json).digest("hex");
}
