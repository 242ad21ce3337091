import { escapeRegExp, type Value } from "#core";
import { dataAttributes, isBlank, type XmlElement } from "./element.js";
import { withPredefined } from "./entities.js";
import type { Keys } from "./values.js";

const MOST_FIELDS = 200;

// Whatever these leave out goes to saxes: a lone CR, characters that XML forbids, and space that XML would change.
const SPACE = String.raw`[ \t\n]*(?:\r\n[ \t\n]*)*`;
const GAP = String.raw`(?:[ \t\n]|\r\n)+`;
const TEXT = String.raw`((?!\n)[^<>\0-\x08\x0b-\x1f\ufffe\uffff]*)`;
const ATTRIBUTE_TEXT = String.raw`([^<"\0-\x1f\ufffe\uffff]*)`;

interface Field {
  /** As it is written. */
  readonly name: string;
  readonly key: string;
}

/** A pattern for flat records: these attributes and these children with only text in them, any of them left out. */
export class Template {
  /** Sticky. It takes the space before a record too. */
  readonly pattern: RegExp;
  readonly keys: readonly string[];

  private constructor(
    readonly name: string,
    readonly namespaces: XmlElement["namespaces"],
    private readonly attributes: readonly Field[],
    private readonly children: readonly Field[],
  ) {
    this.keys = [...attributes, ...children].map(({ key }) => key);
    const inTag = attributes.map((field) => `(?:${GAP}${escapeRegExp(field.name)}="${ATTRIBUTE_TEXT}")?`).join("");
    const content = children.map((field) => `(?:${childPattern(escapeRegExp(field.name))}${SPACE})?`).join("");
    // Layout alone, with no child, could be the record's own text.
    const body = `>(?:${SPACE}(?=<[^/]))?${content}</${escapeRegExp(name)}>`;
    this.pattern = new RegExp(`${SPACE}<${escapeRegExp(name)}${inTag} ?(?:/>|${body})`, "y");
  }

  /** The values in a match, by the order of `keys`. Gives undefined if one has a reference that saxes must look up. */
  valuesOf(match: RegExpExecArray, hasReferences: boolean): (Value | undefined)[] | undefined {
    const values = new Array<Value | undefined>(this.keys.length);
    const attributeCount = this.attributes.length;
    for (let index = 0, group = 1; index < values.length; index++) {
      let text = match[group++];
      if (index >= attributeCount && match[group++] !== undefined) text = "";
      if (hasReferences && text !== undefined) {
        text = withPredefined(text);
        if (text === undefined) return undefined;
      }
      values[index] = text === "" ? null : text;
    }
    return values;
  }

  /** A template that fits this record and those that `known` fits; `known` itself, if there is nothing to learn. */
  static learn(record: XmlElement, keys: Keys, known: Template | undefined): Template | undefined {
    if (!isFlat(record) || record.children.some((child) => keys.formOf(child) !== "text")) return known;
    const base = known?.name === record.name && known.namespaces === record.namespaces ? known : undefined;
    const ownAttributes = Object.keys(record.attributes).map((name) => ({
      name,
      key: keys.ofAttribute(record, name).key,
    }));
    const ownChildren = record.children.map((child) => ({ name: child.name, key: keys.ofElement(child).key }));
    const attributes = merged(base?.attributes ?? [], ownAttributes);
    const children = merged(base?.children ?? [], ownChildren);
    const count = attributes.length + children.length;
    const areDistinct = new Set([...attributes, ...children].map(({ key }) => key)).size === count;
    if (count === base?.keys.length || count > MOST_FIELDS || !areDistinct) return known;
    return new Template(record.name, record.namespaces, attributes, children);
  }
}

function isFlat(record: XmlElement): boolean {
  const { attributes, children, text } = record;
  const isPlain = (child: XmlElement): boolean => child.children.length + Object.keys(child.attributes).length === 0;
  if (!children.every(isPlain) || !isBlank(text)) return false;
  // Whether xsi:type is data depends on the record's children.
  return dataAttributes({ ...record, children: [] }).length === Object.keys(attributes).length;
}

/** Puts each new field after the one that it follows in the record. */
function merged(known: readonly Field[], seen: readonly Field[]): Field[] {
  const fields = [...known];
  let at = 0;
  for (const field of seen.slice(0, MOST_FIELDS + 1)) {
    const index = fields.findIndex(({ name }) => name === field.name);
    if (index < 0) fields.splice(at++, 0, field);
    else at = index + 1;
  }
  return fields;
}

/** The first group holds the text, and the second matches an element that closes itself. */
function childPattern(name: string): string {
  return `<${name}(?:>${TEXT}</${name}>|() ?/>)`;
}
