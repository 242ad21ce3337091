// Written by hand because JSON.parse rounds long numbers, reorders integer-like keys and drops repeated ones.

import { type ExactNumber, type Limits, limitExceeded, POWERS_OF_TEN } from "#core";
import { exactNumber } from "./numbers.js";

const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const SLASH = 0x2f;
const ZERO = 0x30;
const NINE = 0x39;
const BACKSLASH = 0x5c;
const LOWER_E = 0x65;
const UPPER_E = 0x45;
const BYTE_ORDER_MARK = 0xfeff;
const END_OF_DOS_FILE = 0x1a;
const RECORD_SEPARATOR = 0x1e;

/** Follows the text. It is allowed nowhere in JSON, so every loop stops at it with no check of bounds. */
export const SENTINEL = "\0";

/** Any 15 digits are exact in a double, as are the powers of ten, so one division rounds correctly. */
const SAFE_DIGITS = 15;

/** Thrown at the end of every piece of text, so it is not an Error: a stack trace would only cost time. */
export class JsonSyntaxError {
  /** @param atEnd The text ran out, and more of it may put things right. */
  constructor(
    readonly message: string,
    readonly line: number,
    readonly atEnd: boolean,
  ) {}
}

/** Reads the tokens of a piece of JSON text. */
export class Scanner {
  text = SENTINEL;
  at = 0;
  line = 1;
  /** No more text will come. */
  final = false;
  readonly #maxCellSize: number;

  constructor(readonly limits: Limits) {
    this.#maxCellSize = limits["max-cell-size"];
  }

  get end(): number {
    return this.text.length - 1;
  }

  expected(what: string, at: number = this.at): JsonSyntaxError {
    if (at >= this.end) return new JsonSyntaxError(`the text ends where ${what} is expected`, this.line, true);
    const found = JSON.stringify(String.fromCodePoint(this.text.codePointAt(at) ?? 0));
    return new JsonSyntaxError(`${what} is expected, but there is ${found}`, this.line, false);
  }

  /** Moves to the next token, and gives the code of its first character. */
  peek(): number {
    const code = this.text.charCodeAt(this.at);
    return code > SPACE && code !== SLASH && code !== BYTE_ORDER_MARK ? code : this.#skipSpace();
  }

  #skipSpace(): number {
    const { text } = this;
    for (let at = this.at; ; at++) {
      const code = text.charCodeAt(at);
      if (code === SPACE || code === TAB) continue;
      if (code === LINE_FEED || code === RETURN) this.#countLine(at);
      else if (code === SLASH) at = this.#endOfComment(at);
      else if (code !== BYTE_ORDER_MARK && code !== RECORD_SEPARATOR && code !== END_OF_DOS_FILE) {
        this.at = at;
        return code;
      }
    }
  }

  #countLine(at: number): void {
    const code = this.text.charCodeAt(at);
    if (code === LINE_FEED || (code === RETURN && this.text.charCodeAt(at + 1) !== LINE_FEED)) this.line++;
  }

  /** The index of the comment's last character. */
  #endOfComment(start: number): number {
    const kind = this.text[start + 1];
    if (kind === "/") return this.endOfLine(start) - 1;
    if (kind !== "*") throw this.expected("a value", start + 1 === this.end ? this.end : start);
    const close = this.text.indexOf("*/", start + 2);
    if (close < 0) throw this.expected("the end of a comment", this.end);
    for (let at = start; at < close; at++) this.#countLine(at);
    return close + 1;
  }

  /** The index of the next line break, or the end of the text. */
  endOfLine(start: number): number {
    const lineBreak = /[\r\n]/g;
    lineBreak.lastIndex = start;
    return lineBreak.exec(this.text)?.index ?? this.end;
  }

  /** Reads the string whose opening quote is next. */
  string(): string {
    const { text } = this;
    const start = this.at + 1;
    let at = start;
    let code = text.charCodeAt(at);
    while (code !== QUOTE && code !== BACKSLASH && code >= SPACE) code = text.charCodeAt(++at);
    const value = code === QUOTE ? text.slice(start, at) : this.#escapedString(start);
    if (code === QUOTE) this.at = at + 1;
    if (value.length > this.#maxCellSize) throw limitExceeded(this.limits, "max-cell-size", `line ${this.line}`);
    return value;
  }

  #escapedString(start: number): string {
    const { text } = this;
    let at = start;
    for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(++at)) {
      if (code === TAB) continue;
      if (code === BACKSLASH) code = text.charCodeAt(++at);
      if (code < SPACE) throw this.expected("a closing quote", at);
    }
    this.at = at + 1;
    try {
      return String(JSON.parse(text.slice(start - 1, at + 1).replaceAll("\t", "\\t")));
    } catch {
      throw new JsonSyntaxError("a string has a backslash that starts no escape", this.line, false);
    }
  }

  number(): number | bigint | ExactNumber {
    const { text, at: start } = this;
    const negative = text.charCodeAt(start) === MINUS;
    const first = negative ? start + 1 : start;
    let at = first;
    let mantissa = 0;
    let code = text.charCodeAt(at);
    for (; code >= ZERO && code <= NINE; code = text.charCodeAt(++at)) mantissa = mantissa * 10 + (code - ZERO);
    const whole = at - first;
    if (whole === 0) throw this.expected("a digit", at);
    if (whole > 1 && text.charCodeAt(first) === ZERO) {
      throw new JsonSyntaxError("a number starts with 0; a code needs quotes", this.line, false);
    }
    let decimals = 0;
    if (code === POINT) {
      for (code = text.charCodeAt(++at); code >= ZERO && code <= NINE; code = text.charCodeAt(++at)) {
        mantissa = mantissa * 10 + (code - ZERO);
        decimals++;
      }
      if (decimals === 0) throw this.expected("a digit", at);
    }
    if (whole + decimals > SAFE_DIGITS || code === LOWER_E || code === UPPER_E || code === 0) {
      return this.#longNumber(at);
    }
    this.at = at;
    const size = decimals === 0 ? mantissa : mantissa / (POWERS_OF_TEN[decimals] ?? 1);
    return negative ? -size : size;
  }

  #longNumber(endOfDigits: number): number | bigint | ExactNumber {
    const { text, at: start } = this;
    let at = endOfDigits;
    if (text[at] === "e" || text[at] === "E") {
      const sign = text.charCodeAt(++at);
      if (sign === PLUS || sign === MINUS) at++;
      if (!isDigit(text.charCodeAt(at))) throw this.expected("a digit", at);
      while (isDigit(text.charCodeAt(at))) at++;
    }
    if (at === this.end && !this.final) throw this.expected("the rest of a number", at);
    if (at - start > this.#maxCellSize) throw limitExceeded(this.limits, "max-cell-size", `line ${this.line}`);
    this.at = at;
    return exactNumber(text.slice(start, at));
  }

  /** Reads `word`, and gives the value that it stands for. */
  word<Meaning>(word: string, meaning: Meaning): Meaning {
    const { text, at } = this;
    for (let index = 0; index < word.length; index++) {
      if (text.charCodeAt(at + index) === word.charCodeAt(index)) continue;
      throw this.expected("a value", at + index === this.end ? this.end : at);
    }
    this.at = at + word.length;
    return meaning;
  }
}

export function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}
