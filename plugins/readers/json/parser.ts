import { distinctNames, limitExceeded, type Value } from "#core";
import { type Members, toObject } from "./objects.js";
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  isDigit,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  Scanner,
} from "./scanner.js";

/** The keys of the last object in some place of the document. The next one there is likely to have the same. */
export class Layout {
  /** As they were written, with their quotes. */
  spellings: readonly string[] = [];
  keys: readonly string[] = [];
  /** The keys, with the repeated ones renamed. */
  names: readonly string[] = [];
  readonly #inner: Layout[] = [];

  inner(index: number): Layout {
    this.#inner[index] ??= new Layout();
    return this.#inner[index];
  }
}

/**
 * Parses whole values. Beyond strict JSON it takes what has only one meaning: comments, a comma before a closing
 * bracket, tabs in strings, and the NaN and Infinity that Python writes.
 */
export class Parser extends Scanner {
  /** How many objects and arrays are open around the next token. */
  depth = 0;
  /** The first key that an object had twice, and the name that its second value was given. */
  repeated: { key: string; name: string; line: number } | undefined;
  readonly #maxNesting = this.limits["max-nesting"];

  value(layout: Layout): Value {
    const code = this.peek();
    if (code === OPEN_OBJECT) return toObject(this.members(layout));
    return code === OPEN_ARRAY ? this.#array(layout) : this.#scalar(code);
  }

  #scalar(code: number): Value {
    if (code === QUOTE) return this.string();
    if (isDigit(code)) return this.number();
    switch (this.text[this.at]) {
      case "-":
        return this.text[this.at + 1] === "I" ? this.word("-Infinity", -Infinity) : this.number();
      case "t":
        return this.word("true", true);
      case "f":
        return this.word("false", false);
      case "N":
        return this.word("NaN", Number.NaN);
      case "I":
        return this.word("Infinity", Infinity);
      default:
        return this.word("null", null);
    }
  }

  #array(layout: Layout): Value[] {
    const values: Value[] = [];
    for (let more = this.enter(CLOSE_ARRAY); more; more = this.next(CLOSE_ARRAY)) values.push(this.value(layout));
    return values;
  }

  /** Reads the object whose opening brace is next. */
  members(layout: Layout): Members {
    const values: Value[] = [];
    let changed: { keys: string[]; spellings: string[] } | undefined;
    for (let more = this.enter(CLOSE_OBJECT); more; more = this.next(CLOSE_OBJECT)) {
      const index = values.length;
      if (changed || !this.#skipKey(layout.spellings[index])) {
        changed ??= { keys: layout.keys.slice(0, index), spellings: layout.spellings.slice(0, index) };
        const start = this.at;
        changed.keys.push(this.key());
        changed.spellings.push(this.text.slice(start, this.at));
      }
      const code = this.colon();
      values.push(code === OPEN_OBJECT || code === OPEN_ARRAY ? this.value(layout.inner(index)) : this.#scalar(code));
    }
    if (changed) this.#remember(layout, changed.keys, changed.spellings);
    else if (values.length < layout.keys.length) {
      this.#remember(layout, layout.keys.slice(0, values.length), layout.spellings.slice(0, values.length));
    }
    return { names: layout.names, values };
  }

  #skipKey(spelling: string | undefined): boolean {
    if (spelling === undefined || !this.text.startsWith(spelling, this.at)) return false;
    this.at += spelling.length;
    return true;
  }

  #remember(layout: Layout, keys: readonly string[], spellings: readonly string[]): void {
    layout.keys = keys;
    layout.spellings = spellings;
    layout.names = keys;
    if (new Set(keys).size === keys.length) return;
    layout.names = distinctNames(keys);
    const index = keys.findIndex((key, at) => key !== layout.names[at]);
    this.repeated ??= { key: keys[index] ?? "", name: layout.names[index] ?? "", line: this.line };
  }

  key(): string {
    if (this.peek() !== QUOTE) throw this.expected("a key in double quotes");
    return this.string();
  }

  /** Reads the colon after a key, and peeks at the value. */
  colon(): number {
    if (this.peek() !== COLON) throw this.expected("a colon");
    this.at++;
    return this.peek();
  }

  /** Reads an opening bracket, and tells whether anything comes before `close`. */
  enter(close: number): boolean {
    if (++this.depth > this.#maxNesting) throw limitExceeded(this.limits, "max-nesting", `line ${this.line}`);
    this.at++;
    return this.#staysOpen(close);
  }

  /** Reads what follows a member or an element, and tells whether another one comes before `close`. */
  next(close: number): boolean {
    const code = this.peek();
    if (code === COMMA) this.at++;
    else if (code !== close) throw this.expected(`a comma or ${String.fromCharCode(close)}`);
    return this.#staysOpen(close);
  }

  #staysOpen(close: number): boolean {
    const code = this.peek();
    if (code === 0) throw this.expected(`a value or ${String.fromCharCode(close)}`);
    if (code !== close) return true;
    this.at++;
    this.depth--;
    return false;
  }
}
