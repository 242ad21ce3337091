import { limitExceeded, type ReadContext } from "#core";
import { type LeftOut, Table } from "../json/index.js";
import { addText, dataAttributes, isBlank, localName, type XmlElement } from "./element.js";
import { EACH_CHILD } from "./outline.js";
import { type XmlHandler, XmlParser } from "./parser.js";
import { Keys, recordOf } from "./values.js";

/** Holds an element's name, where the records have different ones. */
const NAME_COLUMN = "_element";

/** Builds the elements at one path into records, and takes note of the data outside them. */
export class Collector implements XmlHandler {
  readonly parser: XmlParser;
  readonly table: Table;
  readonly keys: Keys;
  /** The last record, and the parser's position at its end. */
  last: { readonly element: XmlElement; readonly end: number } | undefined;
  /** The open elements of the record that is being read. */
  readonly #open: XmlElement[] = [];
  /** The local names of the open elements outside the records. */
  readonly #outside: string[] = [];
  /** How many of those are steps of the path. */
  #matched = 0;
  #line = 0;
  #start = 0;

  constructor(
    private readonly steps: readonly string[],
    private readonly context: ReadContext,
    private readonly leftOut: LeftOut,
  ) {
    this.parser = new XmlParser(context, this);
    this.table = new Table(context);
    this.keys = new Keys(context.limits);
  }

  open(element: XmlElement, depth: number): void {
    const parent = this.#open.at(-1);
    if (parent) {
      this.#checkSize();
      parent.children.push(element);
      this.#open.push(element);
      return;
    }
    const name = localName(element.name);
    const step = this.steps[depth];
    const isOnPath = this.#matched === depth && (step === name || step === EACH_CHILD);
    if (isOnPath && depth === this.steps.length - 1) {
      this.#open.push(element);
      this.#line = this.parser.tagLine;
      this.#start = this.parser.size;
      return;
    }
    this.#outside.push(name);
    if (isOnPath) this.#matched++;
    for (const attribute of dataAttributes(element)) this.#leaveOut(isOnPath ? `.${localName(attribute)}` : "");
  }

  text(element: XmlElement, text: string, isCdata: boolean): void {
    if (this.#open.length > 0) addText(element, text, isCdata);
    else if (!isBlank(text)) this.#leaveOut(this.#matched === this.#outside.length ? ".#text" : "");
  }

  close(element: XmlElement, depth: number): void {
    if (this.#open.length === 0) {
      this.#outside.pop();
      this.#matched = Math.min(this.#matched, depth);
      return;
    }
    this.#open.pop();
    if (this.#open.length > 0) return;
    this.#checkSize();
    const { names, values } = recordOf(element, this.keys);
    const isNamed = this.steps.at(-1) === EACH_CHILD;
    const record = isNamed
      ? { names: [NAME_COLUMN, ...names], values: [localName(element.name), ...values] }
      : { names, values };
    this.table.add(record, this.#line, this.parser.size - this.#start);
    this.last = { element, end: this.parser.position };
  }

  #checkSize(): void {
    const { limits } = this.context;
    if (this.parser.size - this.#start > limits["max-record-size"]) {
      throw limitExceeded(limits, "max-record-size", `line ${this.#line}`);
    }
  }

  /** Names the outermost element that is off the path, which stands for all that is in it. */
  #leaveOut(ending: string): void {
    this.leftOut.add(this.#outside.slice(0, this.#matched + 1).join(".") + ending);
  }
}
