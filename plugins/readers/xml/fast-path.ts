// saxes takes about five times as long over flat records as one regular expression does. So once it has read such a
// record, those that follow and look the same are matched directly, and saxes never sees them.

import type { Limits } from "#core";
import type { Collector } from "./collector.js";
import { Template } from "./template.js";

/** Compiling a pattern costs more than reading many records, so a file in which they keep changing gets no more. */
const MOST_TEMPLATES = 100;

/** Feeds text to a collector, and reads the regular stretches of it itself. */
export class FastPath {
  #template: Template | undefined;
  #templates = 0;
  /** saxes has just closed a record, and has read nothing since. */
  #betweenRecords = false;
  readonly #longest: number;

  constructor(
    private readonly collector: Collector,
    limits: Limits,
  ) {
    this.#longest = Math.min(limits["max-cell-size"], limits["max-record-size"]);
  }

  write(text: string): void {
    const { collector } = this;
    for (let at = 0; at < text.length; ) {
      if (this.#betweenRecords) at = this.#readRecords(text, at);
      if (at === text.length) return;
      const end = this.#endOfRecord(text, at);
      collector.parser.write(text.slice(at, end));
      at = end;
      this.#betweenRecords = collector.last?.end === collector.parser.written;
      if (this.#betweenRecords) this.#learn();
    }
  }

  /** Where the next record is likely to end. A wrong guess costs only time. */
  #endOfRecord(text: string, start: number): number {
    const { last } = this.collector;
    const hasEndTag = last && (last.element.children.length > 0 || last.element.text !== "");
    const ending = hasEndTag ? `</${last.element.name}>` : ">";
    const index = text.indexOf(ending, start);
    return index < 0 ? text.length : index + ending.length;
  }

  #learn(): void {
    const { last, keys } = this.collector;
    if (!last || this.#templates >= MOST_TEMPLATES) return;
    const template = Template.learn(last.element, keys, this.#template);
    if (template !== this.#template) this.#templates++;
    this.#template = template;
  }

  /** Gives the index after the last record that it could read. */
  #readRecords(text: string, start: number): number {
    const { parser, table } = this.collector;
    const template = this.#template;
    if (!template || template.namespaces !== parser.current?.namespaces) return start;
    const { pattern, keys: names } = template;
    let at = start;
    let { line } = parser;
    let nextBreak = -1;
    let nextReference = -1;
    const countLinesTo = (end: number): void => {
      if (nextBreak < at) nextBreak = indexOrEnd(text, "\n", at);
      for (; nextBreak < end; nextBreak = indexOrEnd(text, "\n", nextBreak + 1)) line++;
    };
    for (;;) {
      pattern.lastIndex = at;
      const match = pattern.exec(text);
      const end = pattern.lastIndex;
      if (!match || end - at > this.#longest) break;
      if (nextReference < at) nextReference = indexOrEnd(text, "&", at);
      const values = template.valuesOf(match, nextReference < end);
      if (!values) break;
      countLinesTo(text.indexOf("<", at));
      table.add({ names, values }, line, end - at);
      countLinesTo(end);
      at = end;
    }
    parser.skipLines(line - parser.line);
    return at;
  }
}

function indexOrEnd(text: string, character: string, start: number): number {
  const index = text.indexOf(character, start);
  return index < 0 ? text.length : index;
}
