import { XMLParser } from "fast-xml-parser";
import { DataError, isValueRecord, limitExceeded, messageOf, type ReadContext, type Source, TabliftError } from "#core";
import { addText, createElement, localName, textOf } from "./element.js";
import { RUN, type Run, readSkeleton, type Skeleton } from "./skeleton.js";

const ATTRIBUTES = ":@";
const TEXT = "#text";
const CDATA = "#cdata";
/** With it, no attribute has a name such as `constructor`, which fast-xml-parser refuses. */
const ATTRIBUTE_MARK = "@";

interface Content {
  readonly children: readonly ParsedElement[];
  readonly text: string | null;
}

/** An element of a document that was parsed whole. Names have no prefixes. */
export interface ParsedElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  /** Its content, which may be parsed anew at each call. */
  content(): Content;
}

export function childrenNamed(children: readonly ParsedElement[], name: string): ParsedElement[] {
  return children.filter((child) => child.name === name);
}

/** The children of the first child with this name. */
export function childNamed(children: readonly ParsedElement[], name: string): readonly ParsedElement[] {
  return children.find((child) => child.name === name)?.content().children ?? [];
}

export function childText(children: readonly ParsedElement[], name: string): string | null {
  return children.find((child) => child.name === name)?.content().text ?? null;
}

/** One kind of XML document. */
interface Vocabulary {
  readonly name: string;
  /** The elements that may be its root. */
  readonly roots: readonly string[];
  /** The many small elements. They stay text until they are wanted, as a whole tree takes many times the file's size. */
  readonly records: readonly string[];
  /** Elements whose content is text even if it has tags in it. */
  readonly markup: readonly string[];
}

/** Gives the root element, or undefined for an empty file. */
export async function parseDocument(
  source: Source,
  context: ReadContext,
  { name, roots, records, markup }: Vocabulary,
): Promise<ParsedElement | undefined> {
  const { limits } = context;
  if (source.size > limits["max-buffered-size"]) throw limitExceeded(limits, "max-buffered-size");
  const skeleton = await readSkeleton(source, context, records);
  const root = skeleton && new DocumentParser(skeleton, markup, context).parse(skeleton.outline).children[0];
  if (root === undefined || roots.includes(root.name)) return root;
  const hint = "Read it with --format xml.";
  throw new DataError("unsupported-file", `its root element is <${root.name}>, so it is not ${name}`, { hint });
}

/** A record that is only a place in the text until it is wanted. */
class DeferredElement implements ParsedElement {
  constructor(
    readonly run: Run,
    readonly index: number,
    private readonly parser: DocumentParser,
  ) {}

  get name(): string {
    return this.run.name;
  }

  get attributes(): ParsedElement["attributes"] {
    return this.parser.record(this)?.attributes ?? {};
  }

  content(): Content {
    return this.parser.record(this)?.content() ?? { children: [], text: null };
  }
}

class DocumentParser {
  readonly #parser: XMLParser;
  #last: { record: DeferredElement; element: ParsedElement | undefined } | undefined;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly markup: readonly string[],
    private readonly context: ReadContext,
  ) {
    this.#parser = new XMLParser({
      preserveOrder: true,
      ignoreAttributes: false,
      attributeNamePrefix: ATTRIBUTE_MARK,
      removeNSPrefix: true,
      parseTagValue: false,
      parseAttributeValue: false,
      trimValues: false,
      processEntities: false,
      ignorePiTags: true,
      cdataPropName: CDATA,
      maxNestedTags: context.limits["max-nesting"],
      onDangerousProperty: (name): string => name,
      stopNodes: markup.map((name) => `..${name}`),
    });
  }

  parse(text: string): Content {
    try {
      // The wrapping keeps the text at either end, which is dropped outside all elements.
      const [wrapping] = nodesIn(this.#parser.parse(`<_>${text}</_>`));
      return this.#content(wrapping?._);
    } catch (thrown) {
      if (thrown instanceof TabliftError) throw thrown;
      const hint = "Read it with --format xml and --records PATH.";
      throw new DataError("unsupported-file", `it could not be parsed (${messageOf(thrown)})`, { hint, cause: thrown });
    }
  }

  #content(nodes: unknown): Content {
    const own = createElement("", {});
    const children: ParsedElement[] = [];
    for (const node of nodesIn(nodes)) {
      if (TEXT in node) addText(own, this.skeleton.entities.decode(String(node[TEXT])), false);
      else if (CDATA in node) addText(own, rawText(node[CDATA]), true);
      else for (const child of this.#expanded(this.#element(node))) children.push(child);
    }
    return { children, text: textOf(own) };
  }

  #element(node: Readonly<Record<string, unknown>>): ParsedElement {
    const key = Object.keys(node).find((name) => name !== ATTRIBUTES) ?? "";
    const name = localName(key);
    const marked = Object.entries(isValueRecord(node[ATTRIBUTES]) ? node[ATTRIBUTES] : {});
    const attributes = Object.fromEntries(
      marked.map(([mark, value]) => [mark.slice(ATTRIBUTE_MARK.length), this.skeleton.entities.decode(String(value))]),
    );
    const nodes = node[key];
    const content = (): Content => (this.markup.includes(name) ? this.#markup(rawText(nodes)) : this.#content(nodes));
    return { name, attributes, content };
  }

  #expanded(element: ParsedElement): ParsedElement[] {
    const run = element.name === RUN ? this.skeleton.runs[Number(element.attributes.run)] : undefined;
    return run ? run.ends.map((_end, index) => new DeferredElement(run, index, this)) : [element];
  }

  record(record: DeferredElement): ParsedElement | undefined {
    if (this.#last?.record === record) return this.#last.element;
    const { limits } = this.context;
    const text = this.skeleton.textOf(record.run, record.index);
    if (text.length > limits["max-record-size"]) throw limitExceeded(limits, "max-record-size");
    this.#last = { record, element: this.parse(text).children[0] };
    return this.#last.element;
  }

  #markup(text: string): Content {
    if (!text.includes("<")) return this.#content([{ [TEXT]: text.replace(/\r\n?/g, "\n") }]);
    const content = this.parse(text);
    return content.children.length === 0 ? content : { children: [], text: text.trim() };
  }
}

function nodesIn(nodes: unknown): Readonly<Record<string, unknown>>[] {
  return Array.isArray(nodes) ? nodes.filter(isValueRecord) : [];
}

function rawText(nodes: unknown): string {
  return String(nodesIn(nodes)[0]?.[TEXT] ?? "");
}
