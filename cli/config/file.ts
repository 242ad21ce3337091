import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { codeOf, importerFor, isMapping, messageOf, redact, UsageError } from "#library";

const USUAL_NAMES = ["tablift.config.yaml", "tablift.config.yml", "tablift.config.ts"];

/** The text is kept, so that a process that starts later gets what was checked and not what has been edited since. */
export interface ConfigFile {
  readonly path: string;
  readonly text: string;
}

export type Mapping = Readonly<Record<string, unknown>>;

/** The given file, else the one in the working folder, if there is one. */
export function findConfig(given: string | undefined): ConfigFile | undefined {
  const name = given ?? USUAL_NAMES.find((usual) => existsSync(usual));
  if (name === undefined) return undefined;
  try {
    return { path: resolve(name), text: readFileSync(name, "utf8") };
  } catch (error) {
    const reason = codeOf(error) === "ENOENT" ? "does not exist" : `cannot be read (${codeOf(error)})`;
    throw new UsageError("bad-config", `the configuration ${reason}`, { file: name, hint: "Check --config." });
  }
}

export async function parseConfig(file: ConfigFile): Promise<Mapping> {
  const content = (await (/\.[cm]?[jt]s$/i.test(file.path) ? evaluate(file) : parseYaml(file))) ?? {};
  if (isMapping(content)) return content;
  const hint = "Its keys are such as plugins and routes.";
  throw new UsageError("bad-config", "the configuration is not a mapping", { file: file.path, hint });
}

async function parseYaml({ path, text }: ConfigFile): Promise<unknown> {
  const { LineCounter, parseDocument } = await import("yaml");
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, logLevel: "error" });
  const refuse = (reason: string, at?: string): UsageError =>
    new UsageError("bad-config", `the configuration is not valid YAML (${reason})`, {
      file: path,
      at,
      hint: "Check the indentation, and put quotes round globs and round variables inside brackets.",
    });
  // The parser's own messages quote the line, which may hold a password.
  const [error] = document.errors;
  if (error)
    throw refuse(error.code.toLowerCase().replaceAll("_", " "), `line ${lineCounter.linePos(error.pos[0]).line}`);
  try {
    return document.toJS();
  } catch {
    throw refuse("a value begins with *");
  }
}

async function evaluate({ path, text }: ConfigFile): Promise<unknown> {
  try {
    const importer = await importerFor(path);
    const exported = await importer.evalModule(text, { filename: path, async: true, forceTranspile: true });
    return isMapping(exported) && "default" in exported ? exported.default : exported;
  } catch (error) {
    const message = `the configuration failed: ${redact(messageOf(error).split("\n")[0] ?? "")}`;
    throw new UsageError("bad-config", message, { file: path, hint: "Mend it, or install what it imports." });
  }
}
