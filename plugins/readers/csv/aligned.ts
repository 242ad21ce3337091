// Finds the columns of a text that has no delimiter, from the places at which every line has a space.

/** The characters from `start` up to `end` of each line. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Alignment {
  readonly columns: readonly Span[];
  /** The index of the table's first line in the sample, and its lines without rules. */
  readonly top: number;
  readonly lines: readonly string[];
  /** Whether there is enough evidence to read it so unasked. */
  readonly isClear: boolean;
  /** Whether its first line holds names. */
  readonly hasHeader: boolean;
}

/** The most lines, of those that look like the table's, that may be titles instead. */
const MOST_TITLES = 10;

/** A line that underlines a header or frames a table. A row of `-` or `--` is one of missing values. */
export const isRule = (line: string): boolean => /^[-=_+ ]*$/.test(line) && /[-=_]{4}/.test(line);

const isSpread = (line: string): boolean => /\S {2,}\S/.test(line) && !/^#\s/.test(line);
const isFigure = (text: string): boolean => /^[-+(]?[$€£]?[.,]?\d[\d\s.,:/-]*(e[-+]?\d+)?[%)]?$/i.test(text);
const isYear = (text: string): boolean => /^(19|20)\d\d$/.test(text);

/** Characters outside the Basic Multilingual Plane take one place, as all others do. */
export const charactersOf = (line: string): string | string[] => (/[\ud800-\udbff]/.test(line) ? [...line] : line);

export function textIn(characters: string | string[], start: number, end?: number): string {
  const part = characters.slice(start, end);
  return (typeof part === "string" ? part : part.join("")).trim();
}

export function findAlignment(sample: string): Alignment | undefined {
  const all = sample.split("\n");
  if (all.filter(isSpread).length < 2 || /\t|^"/m.test(sample)) return undefined;
  // Empty lines may part groups of records, or else the table from the text around it.
  const whole = alignWithin(all, { start: 0, end: all.length });
  const part = whole?.hasHeader ? undefined : alignWithin(all, longestParagraph(all));
  return part?.hasHeader ? part : whole;
}

function alignWithin(all: readonly string[], { start, end }: Span): Alignment | undefined {
  const first = all.findIndex((line, index) => index >= start && isSpread(line));
  const bottom = all.findLastIndex((line, index) => index < end && isSpread(line)) + 1;
  const usual = alignFrom(all, first, bottom);
  if (usual?.hasHeader) return usual;
  // A header's names may be only one space apart.
  const above = all.findLastIndex((line, index) => index < first && line.trim() !== "" && !isRule(line));
  const tight = alignFrom(all, above, bottom);
  if (tight?.hasHeader) return tight;
  // Only a header shows that the lines above it are titles, and not records that fit less well.
  for (let top = first + 1; top < first + MOST_TITLES && !usual?.isClear; top++) {
    const lower = alignFrom(all, top, bottom);
    if (lower?.hasHeader || (lower?.isClear && isWords(lower))) return lower;
  }
  return usual;
}

const isWords = ({ lines: [first = ""] }: Alignment): boolean => isSpread(first) && !/\d/.test(first);

/** The stretch between empty lines that has the most lines with wide spaces in them. */
function longestParagraph(lines: readonly string[]): Span {
  let best = { start: 0, end: 0, count: 0 };
  for (let start = 0, end = 0, count = 0; end <= lines.length; end++) {
    const line = lines[end] ?? "";
    if (isSpread(line)) count++;
    if (line.trim() !== "") continue;
    if (count > best.count) best = { start, end, count };
    [start, count] = [end + 1, 0];
  }
  return best;
}

function alignFrom(all: readonly string[], top: number, bottom: number): Alignment | undefined {
  if (!all[top]?.trim() || isRule(all[top])) return undefined;
  const lines = all.slice(top, bottom).filter((line) => line.trim() !== "" && !isRule(line));
  if (lines.length < 2 || lines.filter(isSpread).length * 2 < lines.length) return undefined;
  const rule = isRule(all[top + 1] ?? "") ? all[top + 1] : undefined;
  const table = new Table(lines);
  const ruled = rule === undefined ? [] : new Table([rule]).stretches();
  const columns = ruled.length > 1 ? new Table([...lines, rule ?? ""]).stretches() : table.columns();
  if (columns.length < 2) return undefined;

  const cells = columns.map((column) => table.cells(column));
  const isSound = isNamed(cells) && !cells.some((column) => column.filter(isSpread).length * 2 > column.length);
  const hasHeader = isSound && (rule !== undefined || headsFigures(cells));
  if (hasHeader) return { columns, top, lines, hasHeader, isClear: true };
  // A word or two right above the lines is the name of their one column.
  if (lines.length < 3 || /^\p{L}[^\s\d]*( [^\s\d]+)?$/u.test(all[top - 1]?.trim() ?? "")) return undefined;
  const isWide = columns.slice(1).every((column, index) => table.isParted(columns[index] ?? column, column));
  const isClear = isSound && isWide && (columns.length > 2 || cells.every(holdsFigures));
  return { columns, top, lines, hasHeader, isClear };
}

/** Whether the first line fits the others. An index may come first and remarks last, with no name. */
function isNamed(cells: readonly (readonly string[])[]): boolean {
  const used = cells.filter((column) => column[0] && hasValues(column)).length;
  return used > 1 && used * 2 > cells.length && cells.slice(1, -1).every(([name]) => name);
}

/** Whether the first line has words or years, and one of them stands above figures. */
function headsFigures(cells: readonly (readonly string[])[]): boolean {
  const isName = ([name = "", ...values]: readonly string[]): boolean =>
    !isFigure(name) || (isYear(name) && !values.some(isYear));
  return cells.every(isName) && cells.some(([name, ...values]) => name && holdsFigures(values));
}

const hasValues = ([, ...values]: readonly string[]): boolean => values.some(Boolean);

const holdsFigures = (values: readonly string[]): boolean =>
  values.filter(isFigure).length > 0.6 * values.filter(Boolean).length;

class Table {
  readonly #lines: readonly (string | string[])[];

  constructor(lines: readonly string[]) {
    this.#lines = lines.map(charactersOf);
  }

  cells({ start, end }: Span): string[] {
    return this.#lines.map((line) => textIn(line, start, end));
  }

  /** The stretches in which some line has something other than a space. */
  stretches(): Span[] {
    const marks: string[] = [];
    for (const line of this.#lines) {
      for (let at = 0; at < line.length; at++) marks[at] = line[at] === " " ? (marks[at] ?? " ") : "x";
    }
    return [...marks.join("").matchAll(/x+/g)].map(({ index, 0: run }) => ({ start: index, end: index + run.length }));
  }

  /** The stretches, with those joined that are only the words of one name or one value. */
  columns(): Span[] {
    const columns: Span[] = [];
    for (const right of this.stretches()) {
      const left = columns.at(-1);
      if (left && this.#areOne(left, right)) columns[columns.length - 1] = { start: left.start, end: right.end };
      else columns.push(right);
    }
    return columns;
  }

  /** Whether some line has text in both stretches, with more than one space between. */
  isParted(left: Span, right: Span): boolean {
    return this.#lines.some((line) => {
      const isWide = textIn(line, left.end - 1, right.start + 1).length < 3 || right.start - left.end > 1;
      return isWide && textIn(line, left.start, left.end) !== "" && textIn(line, right.start, right.end) !== "";
    });
  }

  #areOne(left: Span, right: Span): boolean {
    const [lefts, rights] = [this.cells(left), this.cells(right)];
    // A name may stand to the left of its figures.
    if (!hasValues(lefts) && !rights[0]) return true;
    if (right.start - left.end > 1) return false;
    if (!lefts[0] || !rights[0] || !hasValues(lefts) || !hasValues(rights)) return true;
    return !this.isParted(left, right) && !holdsFigures(lefts.slice(1)) && !holdsFigures(rights.slice(1));
  }
}
