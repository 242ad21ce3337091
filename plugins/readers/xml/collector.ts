import { limitExceeded, type ReadContext } from "#core";
import { type LeftOut, NestedTable, type Table } from "../json/index.js";
import { addText, localName, type XmlElement } from "./element.js";
import { isSchema } from "./inline-schema.js";
import { EACH_CHILD } from "./outline.js";
import { Outside } from "./outside.js";
import { type XmlHandler, XmlParser } from "./parser.js";
import type { Plan } from "./plan.js";
import { Keys, recordOf } from "./values.js";

/** Holds an element's name, where the records have different ones. */
const NAME_COLUMN = "_element";

/** Builds the elements at one path into records, and hands over those outside them. */
export class Collector implements XmlHandler {
  readonly parser: XmlParser;
  readonly keys: Keys;
  /** The last record, and the parser's position at its end. */
  last: { readonly element: XmlElement; readonly end: number } | undefined;
  readonly #steps: readonly string[];
  /** The open elements of the record that is being read. */
  readonly #open: XmlElement[] = [];
  readonly #outside: Outside;
  /** The inline schema that is being passed over. */
  #schema: XmlElement | undefined;
  #line = 0;
  #start = 0;

  constructor(
    plan: Plan,
    readonly table: Table,
    private readonly context: ReadContext,
    leftOut: LeftOut,
  ) {
    this.#steps = plan.steps;
    this.parser = new XmlParser(context, this);
    this.keys = new Keys(context.limits, plan);
    this.#outside = new Outside(leftOut, plan.schema, table instanceof NestedTable ? table : undefined);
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
    const step = this.#steps[depth];
    if (step !== name && isSchema(element)) this.#schema ??= element;
    if (this.#schema) return;
    const isOnPath = this.#outside.matched === depth && (step === name || step === EACH_CHILD);
    if (isOnPath && depth === this.#steps.length - 1) {
      this.#open.push(element);
      this.#line = this.parser.tagLine;
      this.#start = this.parser.size;
    } else this.#outside.open(element, isOnPath);
  }

  text(element: XmlElement, text: string, isCdata: boolean): void {
    if (this.#open.length > 0) addText(element, text, isCdata);
    else if (!this.#schema) this.#outside.text(element, text, isCdata);
  }

  close(element: XmlElement): void {
    if (this.#open.length === 0) {
      if (!this.#schema) this.#outside.close(element);
      else if (element === this.#schema) this.#schema = undefined;
      return;
    }
    this.#open.pop();
    if (this.#open.length > 0) return;
    this.#checkSize();
    const { names, values } = recordOf(element, this.keys);
    const isNamed = this.#steps.at(-1) === EACH_CHILD;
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
}
