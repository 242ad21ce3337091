// Exports are mostly rows of plain cells, which need neither tokens nor the state that goes with them.

import { tidy } from "./cell-text.js";
import type { Cells } from "./rows.js";
import { decodeText } from "./tokens.js";

const SPACE = 32;
const AMPERSAND = 38;
const LESS_THAN = 60;
const GREATER_THAN = 62;
const NO_BREAK_SPACE = 160;

const SIMPLE_ATTRIBUTES = /^(?:[ \t\r\n]+[\w:-]+(?:=(?:"[^"&]*"|'[^'&]*'|[\w#%.-]+))?)*[ \t\r\n]*$/;
const MEANINGFUL = /span|hidden|display|visibility/i;
const MOST_REMEMBERED = 1000;

/** Reads `<tr><td>text</td>…</tr>`, with no other tags and no attribute that changes a value or its place. */
export class FastPath {
  /** Where the text goes on after the last row that was read. */
  next = 0;
  readonly #verdicts = new Map<string, boolean>();

  constructor(
    private readonly hiddenClasses: ReadonlySet<string>,
    private readonly longestRow: number,
  ) {}

  read(text: string, start: number): Cells | undefined {
    const cells: Cells = [];
    let at = this.#afterTag(text, start, "<tr");
    while (at >= 0) {
      const from = this.#afterTag(text, at, "<td");
      if (from < 0) break;
      at = readCell(text, from, cells);
    }
    if (at < 0) return undefined;
    at = skipSpace(text, at);
    this.next = at + 5;
    return text.startsWith("</tr>", at) && this.next - start <= this.longestRow ? cells : undefined;
  }

  /** The position after a start tag, or -1 if there is none of the plain kind. */
  #afterTag(text: string, start: number, opening: string): number {
    const at = skipSpace(text, start);
    const isThere =
      text.charCodeAt(at) === LESS_THAN &&
      text.charCodeAt(at + 1) === opening.charCodeAt(1) &&
      text.charCodeAt(at + 2) === opening.charCodeAt(2);
    if (!isThere) return -1;
    if (text.charCodeAt(at + 3) === GREATER_THAN) return at + 4;
    const end = text.indexOf(">", at);
    return end >= 0 && this.#arePlain(text.slice(at + 3, end)) ? end + 1 : -1;
  }

  #arePlain(attributes: string): boolean {
    let verdict = this.#verdicts.get(attributes);
    if (verdict === undefined) {
      const hides = attributes.split(/[\s"'=]+/).some((word) => this.hiddenClasses.has(word));
      verdict = !hides && !MEANINGFUL.test(attributes) && SIMPLE_ATTRIBUTES.test(attributes);
      if (this.#verdicts.size >= MOST_REMEMBERED) this.#verdicts.clear();
      this.#verdicts.set(attributes, verdict);
    }
    return verdict;
  }
}

function skipSpace(text: string, start: number): number {
  let at = start;
  while (at < text.length && isSpace(text.charCodeAt(at))) at++;
  return at;
}

const isSpace = (code: number): boolean => code === SPACE || code === 10 || code === 13 || code === 9;

/** Adds the cell's value, and gives the position after its end tag, or -1 if another tag comes first. */
function readCell(text: string, from: number, cells: Cells): number {
  let isTidy = true;
  let previous = SPACE;
  let at = from;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === LESS_THAN) break;
    if (
      code < SPACE ||
      code === AMPERSAND ||
      code === NO_BREAK_SPACE ||
      code > 0x167f ||
      (code === SPACE && previous === SPACE)
    )
      isTidy = false;
    previous = code;
  }
  if (!text.startsWith("</td>", at)) return -1;
  const raw = text.slice(from, at);
  cells.push(isTidy && previous !== SPACE ? raw : tidy(decodeText(raw)));
  return at + 5;
}
