import type { Dialect } from "./dialect.js";

/** How many lines are looked at to tell a value with line breaks from the records after an open quote. */
const MOST_LINES = 50;

/** Where the last whole line ends. A CR at the very end may be half of a CRLF. */
export function lastLineEnd(text: string): number {
  let at = text.endsWith("\r") ? text.length - 1 : text.length;
  while (at > 0 && text[at - 1] !== "\n" && text[at - 1] !== "\r") at--;
  return at;
}

export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code === 10 || (code === 13 && text.charCodeAt(at + 1) !== 10)) count++;
  }
  return count;
}

/** The first lines, with their ends. */
function* linesOf(text: string): Generator<string> {
  const pattern = /[^\r\n]*(?:\r\n|\r|\n)/y;
  for (let count = 0; count < MOST_LINES; count++) {
    const [line] = pattern.exec(text) ?? [];
    if (line === undefined) return;
    yield line;
  }
}

/** Whether a line has as many separators as a record, leaving out those between pairs of quotes. */
function isFullWidth(line: string, { delimiter, quote, width }: Dialect): boolean {
  const parts = line.split(quote);
  const outside = parts.length % 2 === 1 ? parts.filter((_part, index) => index % 2 === 0) : parts;
  return (delimiter === "" ? 1 : outside.join("").split(delimiter).length) === width;
}

/** Whether the lines that a quote takes in look like records of their own. */
export function swallowsRecords(text: string, dialect: Dialect): boolean {
  const [, ...others] = [...linesOf(text)].filter((line) => line.trim() !== "");
  return others.filter((line) => isFullWidth(line, dialect)).length > 0.7 * others.length;
}

/** The length of the damaged record that a text starts with: its first line, and any that finish its quoted value. */
export function damagedLength(text: string, dialect: Dialect): number {
  const { delimiter, quote } = dialect;
  const [first = text, ...others] = linesOf(text);
  let length = first.length;
  for (const line of others) {
    length += line.length;
    const isBalanced = line.split(quote).length % 2 === 1;
    const closes = line.trimEnd().endsWith(quote) || (delimiter !== "" && line.includes(quote + delimiter));
    if (!isBalanced && closes) return length;
    if (isFullWidth(line, dialect)) break;
  }
  return first.length;
}
