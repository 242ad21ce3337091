import { createRequire } from "node:module";
import type { Dialect } from "./dialect.js";
import type { Cells } from "./fast-path.js";

type CsvParse = typeof import("csv-parse/sync");

/** Most files have no irregular record, so csv-parse is loaded at the first. */
let csvParse: CsvParse | undefined;

/** The reference reading of a text in a dialect. */
export function parseRecords(text: string, { delimiter, quote, padded }: Dialect): Cells[] {
  csvParse ??= createRequire(import.meta.url)("csv-parse/sync") as CsvParse;
  const records = csvParse.parse(text, {
    // Record ends are matched first, so this is a delimiter that never occurs.
    delimiter: delimiter || "\n",
    record_delimiter: ["\r\n", "\n", "\r"],
    quote: quote || false,
    escape: quote || null,
    ltrim: padded,
    relax_quotes: true,
    relax_column_count: true,
  });
  return records.map((record) => record.map((cell) => (cell === "" ? null : cell)));
}

export interface IrregularRecord {
  readonly cells: Cells;
  /** Its length in the text, with its line end. */
  readonly length: number;
  /** A quote was taken as an ordinary character, against the rules. */
  readonly stray: boolean;
  /** A backslash was taken as an escape. */
  readonly escaped: boolean;
}

/** The ways in which a cell may be written. */
type Kind = "plain" | "strict" | "escaped" | "nested" | "leading";

const isStray = (kind: Kind): boolean => kind === "nested" || kind === "leading";

const escapeForPattern = (character: string): string => character.replace(/[\\^$.*+?()[\]{}|/-]/g, "\\$&");

/**
 * Reads records whose quotes break RFC 4180. Each cell is first put in the form that csv-parse reads rightly: left to
 * itself, it drops the backslash of `C:\temp` and keeps the outer quotes of `"a "b" c"`.
 */
export class IrregularReader {
  readonly #patterns: Readonly<Record<Kind, RegExp>>;

  constructor(private readonly dialect: Dialect) {
    const d = escapeForPattern(dialect.delimiter);
    const q = escapeForPattern(dialect.quote);
    const cell = (body: string): RegExp => new RegExp(`${dialect.padded ? " *" : ""}${body}(?=[${d}\\r\\n])`, "y");
    const inLine = `[^${q}\\r\\n]*`;
    const inCell = `[^${q}${d}\\r\\n]*`;
    this.#patterns = {
      plain: cell(`(?!${dialect.padded ? " *" : ""}${q})([^${d}\\r\\n]*)`),
      strict: cell(`${q}([^${q}]*(?:${q}${q}[^${q}]*)*)${q} *`),
      escaped: cell(`${q}([^${q}\\\\]*(?:(?:\\\\[^]|${q}${q})[^${q}\\\\]*)*)${q} *`),
      // "a "b" c", where the inner quotes come in pairs that open after a space, or "5" pipe", where there is one.
      nested: cell(
        `${q}((?:(?:${inLine}[ (])?${q}[^${q}${d}\\s]${inLine}${q}){1,20}${inLine}|${inLine}${q}${inCell})${q}`,
      ),
      // "Big" Jim
      leading: cell(`(${q}${inCell}${q}[^${d}\\r\\n]+)`),
    };
  }

  /** Reads the record that the text starts with, if its cells can be told. */
  read(text: string): IrregularRecord | undefined {
    const forms: string[] = [];
    const kinds = new Set<Kind>();
    for (let at = 0; ; ) {
      const cell = this.#cellAt(text, at);
      if (!cell) return undefined;
      forms.push(cell.form);
      kinds.add(cell.kind);
      at += cell.length + 1;
      if (text[at - 1] === this.dialect.delimiter) continue;
      const [cells = [null]] = parseRecords(forms.join(this.dialect.delimiter), this.dialect);
      const length = text.startsWith("\r\n", at - 1) ? at + 1 : at;
      return { cells, length, stray: [...kinds].some(isStray), escaped: kinds.has("escaped") };
    }
  }

  #cellAt(text: string, at: number): { form: string; length: number; kind: Kind } | undefined {
    const { quote, backslash } = this.dialect;
    const quoting = backslash ? (["escaped", "strict"] as const) : (["strict", "escaped"] as const);
    for (const kind of ["plain", ...quoting, "nested", "leading"] as const) {
      const pattern = this.#patterns[kind];
      pattern.lastIndex = at;
      const [whole, content = ""] = pattern.exec(text) ?? [];
      if (whole === undefined) continue;
      let inner = isStray(kind) ? content.replaceAll(quote, quote + quote) : content;
      if (kind === "escaped") inner = content.replace(/\\([\s\S])/g, (pair, next) => this.#unescape(pair, next));
      return { form: kind === "plain" ? content : quote + inner + quote, length: whole.length, kind };
    }
    return undefined;
  }

  #unescape(pair: string, next: string): string {
    if (next === this.dialect.quote) return next + next;
    return next === "\\" ? next : pair;
  }
}
