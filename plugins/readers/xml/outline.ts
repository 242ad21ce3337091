import { isNamedAsMetadata, ranked } from "../json/index.js";
import { dataAttributes, isBlank, localName, type XmlElement } from "./element.js";
import type { XmlHandler } from "./parser.js";
import { givenName } from "./values.js";

/** As the last step of a path: every child, whatever its name. */
export const EACH_CHILD = "*";

const MOST_PATHS = 50_000;

/** All the elements at one path. */
export interface Branch {
  readonly name: string;
  readonly path: string;
  /** The path's steps. A name may have a dot in it. */
  readonly steps: readonly string[];
  readonly children: Map<string, Branch>;
  count: number;
  /** The elements and attributes in them all, themselves included. */
  size: number;
  /** Some parent has more than one. */
  repeats: boolean;
  hasAttributes: boolean;
  hasText: boolean;
  /** The parent's count when one of these was last seen. */
  lastParent: number;
}

function branch(steps: readonly string[]): Branch {
  const flags = { repeats: false, hasAttributes: false, hasText: false };
  const counts = { count: 0, size: 0, lastParent: -1 };
  return { name: steps.at(-1) ?? "", path: steps.join("."), steps, children: new Map(), ...flags, ...counts };
}

/** Counts a document's elements by their paths. */
export class Outline implements XmlHandler {
  /** Stands above the root element. */
  readonly document = branch([]);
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
    this.#open.push(found);
    for (const around of this.#open) around.size += 1 + attributes;
  }

  #add(parent: Branch, name: string): Branch {
    const added = branch([...parent.steps, name]);
    if (this.#paths++ < MOST_PATHS) parent.children.set(name, added);
    return added;
  }

  text(_element: XmlElement, text: string): void {
    const current = this.#open.at(-1);
    if (current) current.hasText ||= !isBlank(text);
  }

  close(): void {
    this.#open.pop();
  }

  /** The outermost lists of elements, the likeliest records first. */
  lists(): Branch[] {
    const [root] = this.document.children.values();
    return root ? ranked(listsIn(root)) : [];
  }
}

export function isStructured({ children, hasAttributes }: Branch): boolean {
  return hasAttributes || children.size > 0;
}

function listsIn(parent: Branch): Branch[] {
  const children = [...parent.children.values()];
  if (areNumbered(children)) return [{ ...branch([...parent.steps, EACH_CHILD]), size: parent.size, repeats: true }];
  return children.flatMap((child) => {
    if (!isStructured(child)) return [];
    return child.repeats || isListOfOne(child, parent) ? [unwrapped(child)] : listsIn(child);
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
