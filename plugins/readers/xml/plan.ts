import type { ReadContext, Source } from "#core";
import { isNamedAsMetadata, recordsNotFound } from "../json/index.js";
import { localName } from "./element.js";
import type { InlineSchema } from "./inline-schema.js";
import { type Branch, dataChildren, EACH_CHILD, innerList, isStructured, Outline } from "./outline.js";
import { XmlParser } from "./parser.js";
import { readXmlText } from "./text.js";
import type { RecordLayout } from "./values.js";

/** The outline is judged after each stretch of this many characters, so that how the text arrives does not matter. */
const STRETCH = 256 * 1024;

/** Where a document's records are. */
export interface Plan extends RecordLayout {
  /** Local names, from the root element down. */
  readonly steps: readonly string[];
  /** The paths of the other lists that were seen. */
  readonly others: readonly string[];
  /** No list was found in a document that looks as if it might have one. */
  readonly mayHaveList: boolean;
  /** The path of a list inside the records that holds most of their data. */
  readonly inner: string | undefined;
  readonly schema: InlineSchema;
  readonly hasGml: boolean;
}

/** Reads until the records show, which in a large file is soon after they begin. Gives undefined for an empty file. */
export async function planReading(source: Source, context: ReadContext): Promise<Plan | undefined> {
  const given = context.settings.records;
  const outline = new Outline();
  // The reading proper tells the user about the text.
  const quiet = { ...context, warn: (): void => {} };
  const parser = new XmlParser(quiet, outline);
  let room = STRETCH;
  for await (let piece of readXmlText(source, quiet)) {
    context.signal.throwIfAborted();
    for (; piece.length >= room; room = STRETCH) {
      parser.write(piece.slice(0, room));
      piece = piece.slice(room);
      const isPastLimit = parser.written > context.limits["max-record-size"];
      const steps = given === undefined ? dominantList(outline, isPastLimit) : find(outline, given);
      if (steps) return planFor(steps, outline);
    }
    parser.write(piece);
    room -= piece.length;
  }
  if (!parser.end()) return undefined;
  if (given === undefined) return guess(outline);
  const steps = find(outline, given) ?? findEmptyList(outline, given);
  if (!steps) throw recordsNotFound(given, outline.lists());
  return planFor(steps, outline);
}

function planFor(steps: readonly string[], outline: Outline, mayHaveList = false): Plan {
  const isApart = (list: Branch): boolean =>
    list.steps.some((step, index) => index < steps.length && step !== steps[index] && steps[index] !== EACH_CHILD);
  const others = outline.lists().filter((list) => isApart(list) && !isNamedAsMetadata(list.path));
  const { schema, hasGml, document } = outline;
  const records = steps.reduce<Branch | undefined>((parent, step) => parent?.children.get(step), document);
  return {
    steps,
    others: others.map(({ path }) => path),
    mayHaveList,
    inner: records && !hasGml ? innerList(records)?.path : undefined,
    schema,
    hasGml,
    fields: schema.fieldsOf(steps.at(-1) ?? ""),
    forms: records?.forms ?? new Map(),
  };
}

/** @param isPastLimit More has been read than one record may hold, so a list of one has had its chance to repeat. */
function dominantList(outline: Outline, isPastLimit: boolean): readonly string[] | undefined {
  const [best] = outline.lists();
  if (!best?.repeats && !isPastLimit) return undefined;
  const isDominant = best && best.size > outline.document.size / 2 && !isNamedAsMetadata(best.path);
  return isDominant ? best.steps : undefined;
}

function guess(outline: Outline): Plan {
  const [best] = outline.lists();
  if (best) return planFor(best.steps, outline);
  const [table] = outline.schema.tables;
  const [root] = outline.document.children.keys();
  // The table that the schema declares has no rows.
  if (table && root && !branchAt(outline, table)) return planFor([root, table], outline);
  // Nothing with parts repeats. Go down through the elements that only wrap another one.
  let current = outline.document;
  for (;;) {
    const [child, sibling] = dataChildren(current);
    if (!child || sibling) break;
    if (child.repeats) return planFor(child.steps, outline);
    if (!isStructured(child) && current !== outline.document) break;
    current = child;
  }
  const isPlural = /[^su]s$|list$|set$|data$/i.test(current.name);
  if (dataChildren(current).length === 0 && !current.hasText && (!current.hasAttributes || isPlural)) {
    return planFor([...current.steps, EACH_CHILD], outline);
  }
  return planFor(current.steps, outline, dataChildren(current).some(isStructured));
}

/** Takes slashes and prefixes too, as XPath has them. */
function normalPath(given: string): string {
  const steps = given.replace(/^[/.]+/, "").split(given.includes("/") ? "/" : ".");
  return steps.map(localName).join(".");
}

function* branchesIn(parent: Branch): Generator<Branch> {
  for (const child of parent.children.values()) {
    yield child;
    yield* branchesIn(child);
  }
}

/** The given path may leave out its first steps. Of several that it could then mean, the most frequent is taken. */
function branchAt(outline: Outline, path: string): Branch | undefined {
  const matches = [...branchesIn(outline.document)].filter((branch) => `.${branch.path}`.endsWith(`.${path}`));
  const exact = path.includes(".") ? matches.find((branch) => branch.path === path) : undefined;
  return exact ?? matches.sort((a, b) => b.count - a.count)[0];
}

function find(outline: Outline, given: string): readonly string[] | undefined {
  const path = normalPath(given);
  if (!path.endsWith(`.${EACH_CHILD}`)) return branchAt(outline, path)?.steps;
  const parent = branchAt(outline, path.slice(0, -2));
  return parent && [...parent.steps, EACH_CHILD];
}

/** A path whose last step is missing only because the list is empty. */
function findEmptyList(outline: Outline, given: string): readonly string[] | undefined {
  const path = normalPath(given);
  const dot = path.lastIndexOf(".");
  const [root] = outline.document.children.values();
  const parent = dot < 0 ? root : branchAt(outline, path.slice(0, dot));
  const name = path.slice(dot + 1);
  const isEmpty = (list: Branch): boolean =>
    outline.schema.tables.includes(name) || (list.children.size === 0 && !list.hasText);
  return parent && isEmpty(parent) ? [...parent.steps, name] : undefined;
}
