import { readFile, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { codeOf, messageOf, UsageError } from "../errors.js";
import { importerFor } from "../importer.js";
import { badModel, type Origin } from "../model/problems.js";
import { redact } from "../redact.js";

/** A model that has not been checked yet. */
export interface ModelFile extends Origin {
  readonly content: unknown;
  /** The files of the models that it extends, the nearest first. */
  readonly bases?: readonly string[];
}

export async function readModelFile(location: string | URL): Promise<ModelFile> {
  const file = await pathOf(location);
  if (/\.[cm]?[jt]s$/i.test(file)) return { file, content: await importModel(file) };
  const [bytes, { parseYaml }] = await Promise.all([
    readFile(file).catch((error) => unreadable(file, error)),
    import("./yaml-file.js"),
  ]);
  return { file, ...parseYaml(decode(bytes, file), file) };
}

async function pathOf(location: string | URL): Promise<string> {
  const given = String(location);
  if (/^https?:\/\//i.test(given)) {
    const details = { file: redact(given), hint: "Save it as a file, and give that file's path." };
    throw new UsageError("model-unreadable", "a model is not fetched from the web", details);
  }
  const file = given.startsWith("file:") ? fileURLToPath(given) : given;
  await stat(file).catch((error) => unreadable(file, error));
  return file;
}

function unreadable(file: string, cause: unknown): never {
  const reason = codeOf(cause) === "ENOENT" ? "does not exist" : `cannot be read (${codeOf(cause)})`;
  const hint = "Check the path. `tablift infer FILE` prints a model to start from.";
  throw new UsageError("model-unreadable", `the model file ${reason}`, { file, hint, cause });
}

function decode(bytes: Buffer, file: string): string {
  // Windows PowerShell writes UTF-16 for `tablift infer > model.yaml`.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new UsageError("model-unreadable", "the model file is not UTF-8", { file, hint: "Save it as UTF-8.", cause });
  }
}

async function importModel(file: string): Promise<unknown> {
  const jiti = await importerFor(import.meta.url, { moduleCache: false, interopDefault: false });
  const exported = await jiti.import<{ default?: unknown }>(resolve(file)).catch((error) => failedImport(file, error));
  // CommonJS has no default export: its `module.exports` is the model.
  if (exported.default !== undefined || "fields" in exported || "extends" in exported)
    return exported.default ?? exported;
  const hint = "End it with `export default defineModel({ ... })`.";
  throw new UsageError("model-unreadable", "the model's module has no default export", { file, hint });
}

function failedImport(file: string, cause: unknown): never {
  // The module may have its own copy of tablift, whose errors are not instances of our classes.
  if (codeOf(cause) === "bad-model") {
    const problems = (cause as UsageError).problems.map((problem) => ({ ...problem, file }));
    throw badModel(problems, file);
  }
  const reason = messageOf(cause).replace(/\s*\n\s*/g, " ");
  const hint = "Mend the module, or install what it imports.";
  throw new UsageError("model-unreadable", `the model's module failed: ${reason}`, { file, hint, cause });
}
