import { createHash } from "node:crypto";
import { checkDefinition } from "../model/check-definition.js";
import { isValidator } from "../model/checks.js";
import type { ModelDefinition } from "../model/definition.js";
import { Findings } from "../model/findings.js";
import type { CheckedModel } from "../model/model.js";
import { normalize } from "../model/normalize.js";
import { checkValues } from "./check-values.js";
import { type ModelFile, readModelFile } from "./model-file.js";

/** Reads a model if it is a file, and checks it. One error lists every mistake in it. */
export async function resolveModel(model: string | URL | ModelDefinition): Promise<CheckedModel> {
  const isFile = typeof model === "string" || model instanceof URL;
  const { content, ...origin }: ModelFile = isFile ? await readModelFile(model) : { content: model };
  const findings = new Findings(origin);
  const definition = checkDefinition(content, findings);
  const normalized = normalize(definition);
  for (const [index, field] of normalized.fields.entries()) await checkValues(field, ["fields", index], findings);
  const warnings = findings.conclude();
  return { ...normalized, warnings, hash: hashOf(definition) };
}

function hashOf(definition: ModelDefinition): string {
  const json = JSON.stringify(definition, (_key, value: unknown) => {
    if (isValidator(value)) return value["~standard"].vendor;
    return typeof value === "function" || typeof value === "bigint" ? String(value) : value;
  });
  return createHash("sha256").update(json).digest("hex");
}
