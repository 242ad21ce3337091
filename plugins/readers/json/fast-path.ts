// The parser takes three times as long over flat objects as one regular expression does. So once it has read such an
// object, those that follow and are written the same way, but for their values, are matched directly.

import { escapeRegExp, type Value } from "#core";
import { exactNumber } from "./numbers.js";
import type { Members } from "./objects.js";
import type { Records } from "./records.js";
import type { JsonStream } from "./stream.js";

const MOST_MEMBERS = 200;
const LONGEST_SAMPLE = 64 * 1024;
/** A number that is written with no more characters than this is exact in a double. */
const SHORT_NUMBER = 15;

const PLAIN_TEXT = String.raw`[^"\\\0-\x1f]*`;
const ESCAPED_STRING = String.raw`"${PLAIN_TEXT}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN_TEXT}){1,1000}"`;
/** The first group is the text of a string with no escape. The second is any other value, as it is written. */
const VALUE = String.raw`(?:"(${PLAIN_TEXT})"|(-?(?:0|[1-9]\d*)(?:\.\d+)?|true|false|null|${ESCAPED_STRING}))`;
/** One member of a sound object. The group is all that comes before its value. */
const MEMBER = /(\s*[{,]\s*"(?:[^"\\]|\\.)*"\s*:\s*)(?:"(?:[^"\\]|\\.)*"|[-+.\w]+)/gy;
const BETWEEN_ELEMENTS = /[ \t\r\n]*,[ \t\r\n]*(?=\{)/y;
const BETWEEN_LINES = /(?:\r?\n)+(?=\{)/y;

interface Template {
  /** Sticky. It runs from the end of one object to the end of the next. */
  readonly pattern: RegExp;
  readonly names: readonly string[];
  readonly linesBefore: number;
  readonly linesInside: number;
  readonly depth: number;
}

/** Reads the regular stretches of a list. */
export class FastPath {
  #template: Template | undefined;
  #parsed = 0;
  #nextLesson = 1;

  constructor(
    private readonly stream: JsonStream,
    private readonly records: Records,
  ) {}

  /** Goes on from an item of a list that the parser has just read, which took up `size` characters. */
  readAfter(object: Members, size: number): void {
    // Learning costs more than parsing, so it is done ever more rarely.
    if (++this.#parsed === this.#nextLesson) {
      this.#nextLesson *= 2;
      this.#template = this.#learn(object, size) ?? this.#template;
    }
    if (this.#template?.depth === this.stream.depth) this.#read(this.#template);
  }

  #learn({ names }: Members, size: number): Template | undefined {
    const { text, at, depth } = this.stream;
    if (names.length > MOST_MEMBERS || size > LONGEST_SAMPLE) return undefined;
    const between = depth === 0 ? BETWEEN_LINES : BETWEEN_ELEMENTS;
    between.lastIndex = at;
    const before = between.exec(text)?.[0];
    const sample = text.slice(at - size, at);
    const members = [...sample.matchAll(MEMBER)];
    const ending = sample.slice(members.reduce((length, [member]) => length + member.length, 0));
    if (before === undefined || members.length !== names.length || !/^\s*\}$/.test(ending)) return undefined;
    const fixed = [...members.map(([, beforeValue = ""]) => beforeValue), ending];
    const source = `${escapeRegExp(before)}${fixed.map(escapeRegExp).join(VALUE)}${depth === 0 ? String.raw`(?=\r?\n)` : ""}`;
    const [linesBefore, linesInside] = [countLines(before), countLines(sample)];
    return { pattern: new RegExp(source, "y"), names, linesBefore, linesInside, depth };
  }

  #read({ pattern, names, linesBefore, linesInside }: Template): void {
    const { stream, records } = this;
    const { text, limits } = stream;
    const longest = Math.min(limits["max-cell-size"], limits["max-record-size"]);
    pattern.lastIndex = stream.at;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const size = pattern.lastIndex - stream.at;
      if (size > longest) return;
      const values = new Array<Value>(names.length);
      for (let index = 0; index < values.length; index++) {
        values[index] = match[2 * index + 1] ?? parsed(match[2 * index + 2] ?? "null");
      }
      records.addObject({ names, values }, stream.line + linesBefore, size);
      stream.at += size;
      stream.line += linesBefore + linesInside;
    }
  }
}

function parsed(text: string): Value {
  switch (text[0]) {
    case '"':
      return String(JSON.parse(text));
    case "t":
      return true;
    case "f":
      return false;
    case "n":
      return null;
    default:
      return text.length <= SHORT_NUMBER ? Number(text) : exactNumber(text);
  }
}

function countLines(text: string): number {
  return text.split(/\r\n?|\n/).length - 1;
}
