// A pull scanner for the two parts of a workbook that can be huge. It works on bytes and makes no string that is not
// asked for: on a sheet of 200,000 rows the `xlsx` package takes 12 s and 477 MB.

import { damaged } from "../errors.js";

const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const SLASH = 0x2f;
const COLON = 0x3a;
const EQUALS = 0x3d;
const SPACE = 0x20;
const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;
const BANG = 0x21;
const QUESTION_MARK = 0x3f;
const MAX_ATTRIBUTES = 256;

const extendKey = (key: number, byte: number): number => (Math.imul(key, 131) + byte) & 0x3fffffff;

/** Names are compared as numbers. Those of up to four letters cannot collide. */
export function keyOf(name: string): number {
  return Buffer.from(name).reduce(extendKey, 0);
}

export class Tags {
  /** The offset after the current tag. */
  end = 0;
  /** The key of the tag's name, without its namespace prefix. */
  name = 0;
  /** `<a>` opens, `</a>` closes, and `<a/>` does both. */
  opens = false;
  closes = false;
  /** Where the text before the current tag lies, with any comments and CDATA sections in it. */
  textStart = 0;
  textEnd = 0;
  /** Where the value lies that `find` found. */
  valueStart = 0;
  valueEnd = 0;
  /** For each attribute: its key, and the start and end of its value. */
  readonly #attributes = new Int32Array(3 * MAX_ATTRIBUTES);
  #attributesEnd = 0;

  constructor(readonly bytes: Buffer) {}

  /** Moves to the next tag. False means that the bytes end before it does. */
  next(): boolean {
    const { bytes } = this;
    const { length } = bytes;
    let at = this.end;
    this.textStart = at;
    for (;;) {
      while (at < length && bytes[at] !== LESS_THAN) at++;
      if (at + 2 >= length) return false;
      if (bytes[at + 1] !== BANG && bytes[at + 1] !== QUESTION_MARK) break;
      at = this.#skipMarkup(at);
    }
    this.textEnd = at++;
    this.closes = bytes[at] === SLASH;
    this.opens = !this.closes;
    if (this.closes) at++;

    let name = 0;
    let byte = 0;
    for (; at < length; at++) {
      byte = bytes[at] ?? 0;
      if (byte === GREATER_THAN || byte <= SPACE || byte === SLASH) break;
      name = byte === COLON ? 0 : extendKey(name, byte);
    }
    this.name = name;
    this.#attributesEnd = 0;
    this.end = at + 1;
    return byte === GREATER_THAN || this.#readAttributes(at);
  }

  /** Whether the current tag has this attribute. */
  find(key: number): boolean {
    const attributes = this.#attributes;
    for (let index = 0; index < this.#attributesEnd; index += 3) {
      if (attributes[index] !== key) continue;
      this.valueStart = attributes[index + 1] ?? 0;
      this.valueEnd = attributes[index + 2] ?? 0;
      return true;
    }
    return false;
  }

  /** The key of an attribute's value, for values that are names themselves; 0 if there is none. */
  keyword(key: number): number {
    let word = 0;
    if (!this.find(key)) return word;
    for (let at = this.valueStart; at < this.valueEnd; at++) word = extendKey(word, this.bytes[at] ?? 0);
    return word;
  }

  #readAttributes(start: number): boolean {
    const { bytes } = this;
    const { length } = bytes;
    let key = 0;
    for (let at = start; at < length; at++) {
      const byte = bytes[at] ?? 0;
      if (byte === GREATER_THAN) {
        if (bytes[at - 1] === SLASH) this.closes = true;
        this.end = at + 1;
        return true;
      }
      if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) {
        const valueStart = ++at;
        while (at < length && bytes[at] !== byte) at++;
        this.#addAttribute(key, valueStart, at);
        key = 0;
      } else if (byte > SPACE && byte !== EQUALS) {
        if (byte === LESS_THAN) throw damaged("a tag is not closed");
        key = extendKey(key, byte);
      }
    }
    return false;
  }

  #addAttribute(key: number, start: number, end: number): void {
    const index = this.#attributesEnd;
    if (index === 3 * MAX_ATTRIBUTES) throw damaged("a tag has too many attributes");
    this.#attributes[index] = key;
    this.#attributes[index + 1] = start;
    this.#attributes[index + 2] = end;
    this.#attributesEnd = index + 3;
  }

  /** The offset after a comment, a CDATA section or an instruction; the end of the bytes if it goes on beyond them. */
  #skipMarkup(start: number): number {
    const opening = this.bytes.toString("latin1", start, start + 3);
    if (opening === "<!D") throw damaged("a part of it has a document type declaration");
    const ending = { "<!-": "-->", "<![": "]]>" }[opening] ?? "?>";
    const found = this.bytes.indexOf(ending, start + 2, "latin1");
    return found < 0 ? this.bytes.length : found + ending.length;
  }
}
