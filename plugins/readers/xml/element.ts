/** An element, with as much of its content as has been read. */
export interface XmlElement {
  /** With its prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  /** The namespaces in scope, by prefix. It is the parent's own map unless this element declares one. */
  readonly namespaces: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** Its own text, without that of its children. */
  text: string;
  /** Where in `text` the first CDATA section starts and the last one ends. */
  cdata: [start: number, end: number] | undefined;
  /** Where it stands in its parent's text. */
  readonly offset: number;
}

const NO_NAMESPACES: ReadonlyMap<string, string> = new Map();
const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";

export function createElement(name: string, attributes: XmlElement["attributes"], parent?: XmlElement): XmlElement {
  let namespaces = parent?.namespaces ?? NO_NAMESPACES;
  for (const key in attributes) {
    if (isDeclaration(key)) namespaces = new Map(namespaces).set(key.slice("xmlns:".length), attributes[key] ?? "");
  }
  return { name, attributes, namespaces, children: [], text: "", cdata: undefined, offset: parent?.text.length ?? 0 };
}

export function addText(element: XmlElement, text: string, isCdata: boolean): void {
  if (isCdata) element.cdata = [element.cdata?.[0] ?? element.text.length, element.text.length + text.length];
  element.text += text;
}

function isDeclaration(attribute: string): boolean {
  return attribute === "xmlns" || attribute.startsWith("xmlns:");
}

export function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

export function prefixOf(name: string): string {
  return name.slice(0, Math.max(0, name.indexOf(":")));
}

export function namespaceOf({ name, namespaces }: XmlElement): string | undefined {
  return namespaces.get(prefixOf(name));
}

function isSchemaAttribute(element: XmlElement, attribute: string): boolean {
  const prefix = prefixOf(attribute);
  return prefix === "xsi" || (prefix !== "" && element.namespaces.get(prefix) === SCHEMA_INSTANCE);
}

/** The names of the attributes that hold data, and not instructions to a parser. */
export function dataAttributes(element: XmlElement): string[] {
  const names: string[] = [];
  for (const name in element.attributes) {
    if (isDeclaration(name) || name === "xml:space") continue;
    // On a value, xsi:type names a type such as xsd:int. On a record, it tells one kind of record from another.
    const isKind = localName(name) === "type" && element.children.length > 0;
    if (isKind || !isSchemaAttribute(element, name)) names.push(name);
  }
  return names;
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

/** The text of an element with no children, without the layout that a pretty-printer put around it. */
export function textOf({ text, cdata, attributes }: XmlElement): string | null {
  let value = text;
  if (cdata) {
    if (isBlank(text.slice(0, cdata[0])) && isBlank(text.slice(cdata[1]))) value = text.slice(...cdata);
  } else if (attributes["xml:space"] !== "preserve") value = withoutLayout(text);
  return value === "" ? null : value;
}

/** Text on lines of its own between its tags is indented. Any other space is the value's. */
function withoutLayout(text: string): string {
  if (text.charCodeAt(0) !== 0x0a || !isBlank(text.slice(text.lastIndexOf("\n")))) return text;
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(0, end).replace(/^[ \t\n]+/, "");
}

/** All the text in an element and below it, in order. */
export function wholeText({ text, children }: XmlElement): string {
  let whole = "";
  let at = 0;
  for (const child of children) {
    whole += text.slice(at, child.offset) + wholeText(child);
    at = child.offset;
  }
  return whole + text.slice(at);
}
