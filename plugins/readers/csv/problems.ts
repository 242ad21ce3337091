import type { ReadContext } from "#core";

const MESSAGES = {
  "stray-quote": "quotes that are neither doubled nor at a value's ends were read as characters",
  "header-quote": "a quote in the header, or above it, is not closed, and was left out",
  "escaped-quote": "backslashes were read as escapes only where quotes need it; -o escape=backslash reads them all so",
  "records-in-value": "quoted values hold lines that look like records, so a quote may be misplaced",
  "text-formula": 'values written as ="text" were read as that text; -o keep-formulas=true keeps them as written',
  "misaligned-line":
    "text fills the gap between two columns, and was cut at a space; -o widths gives the places to cut",
  "past-widths": "lines go on past the last of -o widths, and the last column took the rest",
} as const;

export type ProblemCode = keyof typeof MESSAGES;

export const placeOf = (line: number): string => `line ${line}`;

/** Readings that may be wrong, with the first line and the number of records of each kind. */
export class Problems {
  readonly counts = new Map<ProblemCode, { line: number; count: number }>();

  add(code: ProblemCode, at: number): void {
    const { line, count } = this.counts.get(code) ?? { line: at, count: 0 };
    this.counts.set(code, { line, count: count + 1 });
  }

  report(context: ReadContext): void {
    for (const [code, { line, count }] of this.counts) {
      const extent = count === 1 ? "only here" : `${count.toLocaleString("en")} records in all, from here on`;
      context.warn({ code, at: placeOf(line), message: `${MESSAGES[code]} (${extent})` });
    }
  }
}
