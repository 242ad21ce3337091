import { type Limits, limitExceeded, type Value } from "#core";
import { type Members, toObject } from "../json/index.js";
import { dataAttributes, isBlank, localName, prefixOf, textOf, wholeText, type XmlElement } from "./element.js";

const TEXT_KEY = "#text";

/** Elements whose name says nothing, as in `<field name="city">`, which MySQL and many statistical offices write. */
const GENERIC = /^(?:field|column|col|cell|property|attribute)$/i;

/** The name that a generic element gives itself. */
export function givenName(element: XmlElement): string | undefined {
  const { name } = element.attributes;
  return name !== undefined && name !== "" && GENERIC.test(localName(element.name)) ? name : undefined;
}

interface Slot {
  readonly key: string;
  readonly inner: Keys;
}

/**
 * The keys of the records, or of one of their nested values. A key is the local name, unless something else has that
 * already: then it keeps its prefix, or has @ if it is an attribute. Once given, a key holds for the whole document.
 */
export class Keys {
  readonly #slots = new Map<string, Slot>();
  readonly #taken = new Set<string>();

  constructor(private readonly limits: Limits) {}

  ofAttribute(element: XmlElement, name: string): Slot {
    return this.#slot(`@${identityOf(element, name)}`, localName(name), `@${name}`);
  }

  ofElement(element: XmlElement): Slot {
    const given = givenName(element);
    if (given !== undefined) return this.#slot(`=${given}`, given, given);
    return this.#slot(identityOf(element, element.name), localName(element.name), element.name);
  }

  ofText(key: string): Slot {
    return this.#slot(`#${key}`, key, TEXT_KEY);
  }

  #slot(identity: string, short: string, long: string): Slot {
    const known = this.#slots.get(identity);
    if (known) return known;
    if (this.#slots.size >= this.limits["max-columns"]) throw limitExceeded(this.limits, "max-columns");
    let key = this.#taken.has(short) ? long : short;
    for (let count = 2; this.#taken.has(key); count++) key = `${long}_${count}`;
    const slot = { key, inner: new Keys(this.limits) };
    this.#taken.add(key);
    this.#slots.set(identity, slot);
    return slot;
  }

  /** Gives out keys in the order of who deserves the short one: plain children, attributes, children with a prefix. */
  reserve(element: XmlElement, attributes: readonly string[]): void {
    if (this.#slots.size > 0) return;
    for (const child of element.children) if (!child.name.includes(":")) this.ofElement(child);
    for (const name of attributes) this.ofAttribute(element, name);
  }
}

/** Two prefixes may stand for one namespace. */
function identityOf({ namespaces }: XmlElement, name: string): string {
  const prefix = prefixOf(name);
  return prefix === "" ? name : `${namespaces.get(prefix) ?? prefix} ${localName(name)}`;
}

/** A record's values: its attributes, then its children, then its own text, which takes the element's name. */
export function recordOf(element: XmlElement, keys: Keys): Members {
  return membersOf(element, dataAttributes(element), keys, localName(element.name));
}

function membersOf(element: XmlElement, attributes: readonly string[], keys: Keys, textKey: string): Members {
  const found = new Map<string, Value[]>();
  keys.reserve(element, attributes);
  for (const name of attributes) found.set(keys.ofAttribute(element, name).key, [element.attributes[name] || null]);
  for (const child of element.children) {
    const { key, inner } = keys.ofElement(child);
    const value = valueIn(child, inner);
    const list = found.get(key);
    if (list) list.push(value);
    else found.set(key, [value]);
  }
  const text = ownText(element);
  if (text !== null) found.set(keys.ofText(textKey).key, [text]);
  const values: Value[] = [];
  for (const list of found.values()) values.push(list.length > 1 ? list : (list[0] ?? null));
  return { names: [...found.keys()], values };
}

/** Text that is mixed with elements is given whole, so that a sentence keeps its marked-up words. */
function ownText(element: XmlElement): string | null {
  if (element.children.length === 0) return textOf(element);
  return isBlank(element.text) ? null : wholeText(element).trim();
}

function valueIn(element: XmlElement, keys: Keys): Value {
  let attributes = dataAttributes(element);
  if (attributes.length > 0 && givenName(element) !== undefined)
    attributes = attributes.filter((name) => name !== "name");
  if (attributes.length === 0 && element.children.length === 0) return textOf(element);
  return toObject(membersOf(element, attributes, keys, TEXT_KEY));
}
