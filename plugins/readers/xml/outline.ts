import { isNamedAsMetadata, ranked } from "../json/index.js";
import { dataAttributes, isBlank, localName, namespaceOf, type XmlElement } from "./element.js";
import { InlineSchema, isSchema } from "./inline-schema.js";
import type { XmlHandler } from "./parser.js";
import { type Form, givenName, ownAttributes } from "./values.js";

/** As the last step of a path: every child, whatever its name. */
export const EACH_CHILD = "*";

const MOST_PATHS = 50_000;
const GML_COORDINATES = new Set(["pos", "posList", "coordinates"]);

/** All the elements at one path. */
export interface Branch {
  readonly name: string;
  readonly path: string;
  /** The path's steps. A name may have a dot in it. */
  readonly steps: readonly string[];
  readonly children: Map<string, Branch>;
  /** A child is text if it is ever plain text, and is nested if it has attributes instead. */
  readonly forms: Map<string, Form>;
  count: number;
  /** The elements and attributes in them all, themselves included. */
  size: number;
  /** Some parent has more than one. */
  repeats: boolean;
  hasAttributes: boolean;
  hasText: boolean;
  /** An inline schema, which describes the data and is no part of it. */
  isSchema: boolean;
  /** The parent's count when one of these was last seen. */
  lastParent: number;
}

function branch(steps: readonly string[]): Branch {
  const flags = { repeats: false, hasAttributes: false, hasText: false, isSchema: false };
  const counts = { count: 0, size: 0, lastParent: -1 };
  const maps = { children: new Map(), forms: new Map() };
  return { name: steps.at(-1) ?? "", path: steps.join("."), steps, ...maps, ...flags, ...counts };
}

/** Counts a document's elements by their paths. */
export class Outline implements XmlHandler {
  /** Stands above the root element. */
  readonly document = branch([]);
  readonly schema = new InlineSchema();
  hasGml = false;
  readonly #open: Branch[] = [this.document];
  #paths = 0;

  open(element: XmlElement): void {
    const parent = this.#open.at(-1) ?? this.document;
    const name = localName(element.name);
    const found = parent.children.get(name) ?? this.#add(parent, name);
    const attributes = dataAttributes(element).length;
    // Fields that name themselves are different fields, and not one repeated.
    const isField = attributes === 1 && givenName(element) !== undefined && this.#open.length > 2;
    found.count++;
    found.repeats ||= found.lastParent === parent.count && !isField;
    found.lastParent = parent.count;
    found.hasAttributes ||= attributes > 0 && !isField;
    found.isSchema ||= parent !== this.document && isSchema(element);
    this.hasGml ||= GML_COORDINATES.has(name) && namespaceOf(element)?.includes("opengis.net/gml") === true;
    this.#open.push(found);
    if (ownAttributes(element).length > 0) this.#noteForm(element, "nested");
    if (found.isSchema || this.schema.isOpen) this.schema.open(element);
    else for (const around of this.#open) around.size += 1 + attributes;
  }

  #add(parent: Branch, name: string): Branch {
    const added = branch([...parent.steps, name]);
    if (this.#paths++ < MOST_PATHS) parent.children.set(name, added);
    return added;
  }

  #noteForm(element: XmlElement, form: Form): void {
    const forms = this.#open.at(-2)?.forms;
    const name = givenName(element) ?? element.name;
    if (forms && forms.size < MOST_PATHS && forms.get(name) !== "text") forms.set(name, form);
  }

  text(element: XmlElement, text: string): void {
    const current = this.#open.at(-1);
    if (!current || isBlank(text)) return;
    current.hasText = true;
    if (ownAttributes(element).length === 0) this.#noteForm(element, "text");
  }

  close(): void {
    this.schema.close();
    this.#open.pop();
  }

  /** The outermost lists of elements, the likeliest records first. */
  lists(): Branch[] {
    const [root] = this.document.children.values();
    return root ? ranked(listsIn(root, new Set(this.schema.tables))) : [];
  }
}

export function isStructured({ children, hasAttributes }: Branch): boolean {
  return hasAttributes || children.size > 0;
}

export function dataChildren({ children }: Branch): Branch[] {
  return [...children.values()].filter((child) => !child.isSchema);
}

/** The innermost list inside the records that holds most of their data. */
export function innerList(records: Branch, parent = records): Branch | undefined {
  const child = dataChildren(parent).find(({ size }) => size > records.size / 2);
  if (!child) return undefined;
  // A single pair is no sign of a table.
  const isList = child.repeats && child.count > 2 && isStructured(child);
  return innerList(records, child) ?? (isList ? child : undefined);
}

/** @param tables The elements that a schema declares as records, which are lists even if there is only one. */
function listsIn(parent: Branch, tables: ReadonlySet<string>): Branch[] {
  const children = dataChildren(parent);
  if (areNumbered(children)) return [{ ...branch([...parent.steps, EACH_CHILD]), size: parent.size, repeats: true }];
  return children.flatMap((child) => {
    if (!isStructured(child)) return [];
    const isList = child.repeats || tables.has(child.name) || isListOfOne(child, parent);
    return isList ? [unwrapped(child)] : listsIn(child, tables);
  });
}

/** GML puts each feature in a `member` or `featureMember` of its own. */
function unwrapped(list: Branch): Branch {
  const [only, sibling] = list.children.values();
  const isWrapping = /member$/i.test(list.name) && only && !sibling && !list.hasAttributes && isStructured(only);
  return isWrapping ? { ...only, repeats: list.repeats } : list;
}

/** `<row1>`, `<row2>`, and so on. */
function areNumbered(children: readonly Branch[]): boolean {
  const stems = new Set(children.map(({ name }) => name.replace(/(?<!\d)\d+$/, "#")));
  return children.length > 1 && stems.size === 1 && children.every(isStructured);
}

/** One `<place>` in `<places>`, or one `<row>` anywhere, is a record and not a wrapping. */
function isListOfOne(child: Branch, parent: Branch): boolean {
  const hasValues = child.hasAttributes || [...child.children.values()].some((inner) => !isStructured(inner));
  if (!hasValues || isNamedAsMetadata(child.path)) return false;
  const rows = [...child.children.values()].filter((inner) => isStructured(inner) && isNamedAsRow(inner));
  const stem = child.name.toLowerCase().replace(/y$/, "");
  const plural = parent.name.toLowerCase().replace(/^arrayof(.*)/, "$1s");
  const isInPlural = plural.startsWith(stem) && /^(?:y?[_-]?(?:s|list|set)|i?es)$/.test(plural.slice(stem.length));
  return isInPlural ? !rows.some(({ repeats }) => repeats) : isNamedAsRow(child) && rows.length === 0;
}

function isNamedAsRow({ name }: Branch): boolean {
  return /^(?:row|record|item|entry)$/i.test(name);
}
