import { createRequire } from "node:module";
import type { Cells, Dialect } from "./dialect.js";
import { BACKSLASH, isLineEnd, lineEnd, nextLine } from "./lines.js";
import type { ProblemCode } from "./problems.js";

type CsvParse = typeof import("csv-parse/sync");

/** Most files have no irregular record, so csv-parse is loaded at the first. */
let csvParse: CsvParse | undefined;

interface Cell {
  readonly value: string;
  /** The cell as it is written. */
  readonly raw: string;
  readonly problem?: ProblemCode;
}

/**
 * Has csv-parse split the raw text of a record that the byte path leaves, and mends the cells that it reads wrongly: it
 * knows one escape at a time, would drop the backslash of `C:\temp`, and keeps the outer quotes of `"a "b" c"`.
 */
export class IrregularReader {
  readonly #patterns: Readonly<Record<"name" | "opening" | "doubled" | "escaped" | "nested" | "leading", RegExp>>;

  constructor(private readonly dialect: Dialect) {
    const q = dialect.quote;
    const d = dialect.delimiter.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") || "$";
    const cell = (body: string): RegExp => new RegExp(`^${dialect.padded ? " *" : ""}${body}`);
    const inCell = `(?:(?!${d})[^${q}])*`;
    const pair = `(?:[^${q}]*[ (])?${q}(?!${d})[^${q}\\s][^${q}]*${q}`;
    this.#patterns = {
      name: new RegExp(`${dialect.delimiter ? d : "^"} *(${q}[^${q}]*${q}(?=${d}|$)|(?:(?!${d})[^])*)`, "gy"),
      opening: cell(q),
      doubled: cell(`${q}([^${q}]*(?:${q}${q}[^${q}]*)*)${q} *$`),
      escaped: cell(`${q}([^${q}\\\\]*(?:(?:\\\\[^]|${q}${q})[^${q}\\\\]*)*)${q} *(?=${d}|$)`),
      // "a "b" c", where the inner quotes come in pairs that open after a space, or "5" pipe", where there is one.
      nested: cell(`${q}((?:${pair}){1,20}[^${q}]*|[^${q}]*${q}${inCell})${q}(?=${d}|$)`),
      // "Big" Jim
      leading: cell(`(${q}${inCell}${q}(?:(?!${d})[^])+)`),
    };
  }

  /** Reads the record that these whole lines start with, if its cells can be told. */
  read(bytes: Buffer): { cells: Cells; length: number; problems: Set<ProblemCode> } | undefined {
    const cells: Cells = [];
    const problems = new Set<ProblemCode>();
    let parsed = new Map<number, Cell>();
    for (let at = 0; ; at += Buffer.byteLength(this.dialect.delimiter)) {
      // A mended cell may end elsewhere than csv-parse thought, and then it starts again.
      if (!parsed.has(at)) parsed = parseRecord(bytes, at, this.dialect);
      const cell = this.#mend(parsed.get(at), bytes, at);
      if (!cell) return undefined;
      cells.push(cell.value || null);
      if (cell.problem) problems.add(cell.problem);
      at += Buffer.byteLength(cell.raw);
      if (isLineEnd(bytes[at])) return { cells, length: nextLine(bytes, at), problems };
    }
  }

  /** The names in a header line whose quotes do not pair up. No name starts or ends with a quote. */
  names(line: string): Cells {
    const { delimiter, quote } = this.dialect;
    return [...(delimiter + line).matchAll(this.#patterns.name)].map(([, name = ""]) => {
      const inner = name.slice(name.startsWith(quote) ? 1 : 0, name.endsWith(quote) ? -1 : undefined);
      return inner || null;
    });
  }

  #mend(cell: Cell | undefined, bytes: Buffer, at: number): Cell | undefined {
    const { quote, backslash } = this.dialect;
    const { opening, doubled, nested, leading } = this.#patterns;
    if (!cell || !opening.test(cell.raw)) return cell;
    const [, content] = doubled.exec(cell.raw) ?? [];
    const escaped = backslash || content === undefined ? this.#escapedCell(bytes, at) : undefined;
    if (escaped) return escaped;
    if (content !== undefined) return { raw: cell.raw, value: content.replaceAll(quote + quote, quote) };
    const line = bytes.toString("utf8", at, lineEnd(bytes, at));
    const [raw, value = ""] = nested.exec(line) ?? leading.exec(line) ?? [];
    return raw ? { raw, value, problem: "stray-quote" } : undefined;
  }

  #escapedCell(bytes: Buffer, at: number): Cell | undefined {
    const { quote, backslash } = this.dialect;
    const code = quote.charCodeAt(0);
    let end = bytes.indexOf(code, at) + 1;
    while (end < bytes.length && (bytes[end] !== code || bytes[++end] === code))
      end += bytes[end] === BACKSLASH ? 2 : 1;
    const [raw, content = ""] = this.#patterns.escaped.exec(bytes.toString("utf8", at, lineEnd(bytes, end))) ?? [];
    const value = content.replace(quote === '"' ? /[\\"]([\\"])/g : /[\\']([\\'])/g, "$1");
    return raw ? { raw, value, problem: backslash ? undefined : "escaped-quote" } : undefined;
  }
}

/** The cells from `start` to the end of the record, by the index at which each starts. */
function parseRecord(bytes: Buffer, start: number, { delimiter, quote, padded }: Dialect): Map<number, Cell> {
  const options = {
    // Record ends are matched first, so a line feed is a delimiter that never occurs.
    delimiter: delimiter || "\n",
    record_delimiter: ["\r\n", "\n", "\r"],
    quote,
    escape: quote,
    ltrim: padded,
    relax_quotes: true,
    skip_records_with_error: true,
    to: 1,
  };
  csvParse ??= createRequire(import.meta.url)("csv-parse/sync") as CsvParse;
  const rest = bytes.subarray(start);
  // Closing an open quote saves the cells before it.
  const values = csvParse.parse(rest, options)[0] ?? csvParse.parse(rest + quote, options)[0] ?? [];
  // Asking csv-parse where each cell ends makes it four times slower, so the line ends and delimiters are counted off.
  let end = lineEnd(bytes, start);
  for (let count = values.join().split(/[\r\n]/).length; count > 1; count--) end = lineEnd(bytes, end + 1);
  const parts = bytes.toString("utf8", start, end).split(options.delimiter);
  const cells = new Map<number, Cell>();
  let at = start;
  for (const value of values) {
    const count = value.includes(options.delimiter) ? value.split(options.delimiter).length : 1;
    const raw = parts.splice(0, count).join(options.delimiter);
    cells.set(at, { value, raw });
    at += Buffer.byteLength(raw + delimiter);
  }
  return cells;
}
