import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { ExactNumber, type Value } from "../contracts/values.js";
import { narrowInteger } from "../convert/digits.js";
import { messageOf, type Problem } from "../errors.js";
import { badModel, type Path } from "../model/problems.js";
import { Unquoted } from "../model/rules.js";

interface Parsed {
  readonly content: unknown;
  placeOf(path: Path): { file: string; line: number };
}

/** Reads JSON too, which is YAML, so that it gets line numbers and exact numbers in the same way. */
export function parseYaml(text: string, file: string): Parsed {
  const lineCounter = new LineCounter();
  // The core schema has no dates and no `NO`, even in a file that declares YAML 1.1.
  const options = { schema: "core", merge: true, stringKeys: true, intAsBigInt: true, prettyErrors: false };
  const document = parseDocument(text, { ...options, lineCounter });
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  const problemAt = (offset: number, message: string): Problem => {
    return { code: "bad-model", file, at: `line ${lineAt(offset)}`, message };
  };

  const problems = [...document.errors, ...document.warnings].map(({ pos, message }) =>
    problemAt(pos[0], syntaxMessage(message)),
  );
  visit(document, {
    Alias(_key, alias, ancestors): void {
      const target = alias.resolve(document);
      if (target !== undefined && !ancestors.includes(target)) return;
      problems.push(problemAt(alias.range?.[0] ?? 0, syntaxMessage(`*${alias.source} names no finished anchor`)));
    },
    Scalar(_key, scalar): void {
      const { source = "", value } = scalar;
      if (isAmbiguous(value, source)) scalar.value = new Unquoted(source, exactValue(value, source));
    },
  });
  // One slip in the syntax often upsets the rest of its line.
  const firstOfEachLine = problems.filter(({ at }, index) => at !== problems[index - 1]?.at);
  if (problems.length > 0) throw badModel(firstOfEachLine, file);

  try {
    return { content: document.toJS(), placeOf: (path) => ({ file, line: lineAt(offsetOf(document, path)) }) };
  } catch (error) {
    throw badModel([problemAt(0, syntaxMessage(messageOf(error)))], file);
  }
}

function syntaxMessage(cause: string): string {
  const cure = "Check the indentation, commas and brackets, and put text with signs such as % : # * in quotes.";
  return `${cause.charAt(0).toLowerCase()}${cause.slice(1)}. ${cure}`;
}

/** Whether YAML read as something else what may have been meant as text. `NULL` is a common missing value. */
function isAmbiguous(value: unknown, source: string): value is number | bigint | boolean | null {
  return value === null ? source.startsWith("N") : ["number", "bigint", "boolean"].includes(typeof value);
}

function exactValue(value: number | bigint | boolean | null, source: string): Value {
  if (typeof value !== "number" || String(value) === source) return narrowInteger(value);
  const [, sign, whole, fraction = "", exponent = ""] = /^(?:\+|(-))?0*(\d*)\.?(\d*?)0*(e.+)?$/i.exec(source) ?? [];
  const digits = `${whole ?? ""}${fraction}`.replace(/^0+/, "");
  if (digits.length <= 15) return value;
  return new ExactNumber(`${sign ?? ""}${whole || "0"}${fraction && `.${fraction}`}${exponent}`);
}

/** Where the path's last key or item starts, or the nearest one above it that is written in the file. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    if (isNode(start)) offset = start.range?.[0] ?? offset;
  }
  return offset;
}
