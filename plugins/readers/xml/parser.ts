import { SaxesParser } from "saxes";
import { DataError, limitExceeded, type ReadContext } from "#core";
import { createElement, type XmlElement } from "./element.js";
import { Entities } from "./entities.js";

export interface XmlHandler {
  /** @param depth The number of elements around it. */
  open(element: XmlElement, depth: number): void;
  text(element: XmlElement, text: string, isCdata: boolean): void;
  close(element: XmlElement, depth: number): void;
}

/** saxes, with limits, entities and coded errors. It keeps only the open elements; a handler builds what it needs. */
export class XmlParser {
  readonly entities: Entities;
  /** The line on which the last start tag began. */
  tagLine = 1;
  readonly #saxes = new SaxesParser();
  readonly #open: XmlElement[] = [];
  #written = 0;
  /** Characters that entities have added. */
  #expanded = 0;
  #lastEvent = 0;
  #ending = false;

  constructor(
    private readonly context: ReadContext,
    handler: XmlHandler,
  ) {
    this.entities = new Entities(context.limits);
    const saxes = this.#saxes;
    saxes.ENTITIES = new Proxy({}, { get: (_target, name): string | undefined => this.#entity(String(name)) });
    saxes.on("doctype", (doctype) => this.#doctype(doctype));
    saxes.on("opentagstart", () => {
      // saxes has read one character past the name, which may be a line break.
      this.tagLine = saxes.column === 0 ? saxes.line - 1 : saxes.line;
    });
    saxes.on("opentag", ({ name, attributes }) => this.#enter(name, attributes, handler));
    saxes.on("text", (text) => this.#text(text, false, handler));
    saxes.on("cdata", (text) => this.#text(text, true, handler));
    saxes.on("closetag", () => {
      const element = this.#open.pop();
      if (element) handler.close(element, this.#open.length);
    });
    saxes.on("error", (error) => {
      throw this.#damaged(error.message);
    });
  }

  get at(): string {
    return `line ${this.#saxes.line}`;
  }

  /** The innermost open element. */
  get current(): XmlElement | undefined {
    return this.#open.at(-1);
  }

  get line(): number {
    return this.#saxes.line;
  }

  /** While an event is handled: the characters that saxes has read. */
  get position(): number {
    return this.#saxes.position;
  }

  /** The same, with those that entities have added. */
  get size(): number {
    return this.#saxes.position + this.#expanded;
  }

  /** The characters that saxes has been given. */
  get written(): number {
    return this.#written;
  }

  /** Counts the lines of a stretch that was read without saxes. */
  skipLines(count: number): void {
    this.#saxes.line += count;
  }

  write(piece: string): void {
    const text = this.#written === 0 ? this.#withoutLeadingSpace(piece) : piece;
    this.#saxes.write(text);
    this.#written += text.length;
    this.#checkPending(this.#written);
  }

  /** Tells whether there was a document at all. */
  end(): boolean {
    if (this.#written === 0) return false;
    this.#ending = true;
    this.#saxes.close();
    return true;
  }

  /** Templates often leave a blank line above the declaration, where XML allows none. */
  #withoutLeadingSpace(piece: string): string {
    const text = piece.trimStart();
    this.skipLines(piece.slice(0, piece.length - text.length).split("\n").length - 1);
    return text;
  }

  #checkPending(position: number): void {
    const { limits } = this.context;
    if (position + this.#expanded - this.#lastEvent > limits["max-record-size"]) {
      throw limitExceeded(limits, "max-record-size", this.at);
    }
  }

  #enter(name: string, attributes: Record<string, string>, handler: XmlHandler): void {
    const { limits } = this.context;
    const depth = this.#open.length;
    if (depth >= limits["max-nesting"]) throw limitExceeded(limits, "max-nesting", this.at);
    for (const key in attributes) this.#checkCell(attributes[key] ?? "");
    this.#lastEvent = this.size;
    const element = createElement(name, attributes, this.#open[depth - 1]);
    this.#open.push(element);
    handler.open(element, depth);
  }

  #text(text: string, isCdata: boolean, handler: XmlHandler): void {
    const element = this.current;
    if (!element) return;
    this.#lastEvent = this.size;
    this.#checkCell(text);
    handler.text(element, text, isCdata);
    this.#checkCell(element.text);
  }

  #checkCell(text: string): void {
    const { limits } = this.context;
    if (text.length > limits["max-cell-size"]) throw limitExceeded(limits, "max-cell-size", this.at);
  }

  #doctype(doctype: string): void {
    this.entities.declare(doctype);
    if (!/<!ATTLIST[^<>"']*["']/.test(doctype)) return;
    const message = "the DOCTYPE gives attributes default values, which are not filled in";
    this.context.warn({ code: "data-left-out", message, at: this.at });
  }

  #entity(name: string): string | undefined {
    const { limits } = this.context;
    const text = this.entities.textOf(name);
    this.#expanded += Math.max(0, (text?.length ?? 0) - name.length);
    if (this.#expanded > limits["max-cell-size"] + limits["max-unpacked-ratio"] * this.position) {
      throw limitExceeded(limits, "max-unpacked-ratio", this.at);
    }
    this.#checkPending(this.position);
    return text;
  }

  #damaged(report: string): DataError {
    const cause = report.replace(/^\d+:\d+: /, "").replace(/\.$/, "");
    const { at } = this;
    if (this.#ending) {
      const hint = "Export or download it again. If it is whole, look for a & that should be &amp;.";
      return new DataError("damaged-file", `the file is cut short (${cause})`, { at, hint });
    }
    const hint = cause.includes("entity")
      ? "Write each & that stands for itself as &amp;. It may be on an earlier line."
      : "Mend the file there, or name its real format with --format.";
    return new DataError("damaged-file", `this is not well-formed XML: ${cause}`, { at, hint });
  }
}
