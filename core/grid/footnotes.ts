import {
  filledColumns,
  firstLabel,
  type GridRow,
  holdsFigures,
  isBlank,
  isFigure,
  isRule,
  labelOf,
  wordCount,
} from "./cells.js";
import { holdsAmounts, isAmount, typeOf } from "./figures.js";
import { BODY_ROWS } from "./likeness.js";

const NOTE_WORDS =
  "(?:data )?sources?|(?:foot)?notes?|n\\.?b\\.?|legend|key|quellen?|stand|anmerkung(?:en)?|hinweise?|fuentes?|fonte|notas?|bron|remarques?|källa|kilde|źródło|zdroj|источник|примечани[ея]|出典|資料|注|备注|资料来源|자료|주|fußnoten?|zeichenerklärung|lecture|champ|fonti|fontes|nota bene|toelichting|lähde|uwagi?|forrás|kaynak|symbols?(?: legend)?|(?:available |observation )?flags|special values?|how to cite";
const NOTE_START = new RegExp(
  `^(?:(?:${NOTE_WORDS})(?: \\d+)? ?[:：]|[*†‡©¹²³※]+ ?\\S+ \\S|# \\S+ \\S|copyright )`,
  "i",
);
const CLOSING_LINE =
  /^(?:(?:generated|exported|printed|created|(?:last )?updated)\b.*\d|end of (?:report|file|data)|eof$|\(?\d+ (?:rows?|records?)\b|[([]\w{1,2}[)\]] \S|\d\) \S|[-=_`]{3,}$)/i;
/** A footnote's number or sign: `1`, `2/`, `(a)`, `[note 3]`, `*`, `..`. */
const MARKER = String.raw`(?:\^?\d{1,2}[.)/]?|[([](?:note )?\w{1,2}[)\]]|\p{L}\)|\p{Ll}|[*†‡#¹²³⁴-⁹.…:/–—-]{1,3})`;
const NUMBERED_NOTE = new RegExp(String.raw`^(?:${MARKER}\s|\^\w|\d{1,2}\p{Lu}\p{Ll})`, "u");
const BRACKETED_NOTE = /^(?:[([]\w{1,2}[)\]]|\d\)) \S/;
const MARKER_CELL = new RegExp(`^${MARKER}$`, "u");
const NOTES_HEADING = new RegExp(`^(?:${NOTE_WORDS})[:：]?$`, "i");

interface Layout {
  /** The table's columns in the grid. */
  readonly columns: readonly number[];
  readonly ragged: boolean;
  /** It was laid out for people to read, as a sheet or under a title, and is not a program's bare output. */
  readonly isReport: boolean;
  /** It has more above its records than one row of names. */
  readonly isTitled: boolean;
}

function isWordedAsNote(row: GridRow): boolean {
  return NOTE_START.test(firstLabel(row)) && filledColumns(row).length === 1;
}

/** Whether every longer word has a capital, as in a name or an address, and unlike in a sentence. */
function isProperName(text: string): boolean {
  return /\p{Lu}/u.test(text) && !/(?:^|\s)\p{Ll}{4}|\s(?:is|are|was)\s/u.test(text);
}

/** A note with its number, sign or heading in a cell of its own. */
function isNoteInTwoCells(row: GridRow): boolean {
  const filled = filledColumns(row);
  if (filled.length !== 2) return false;
  const [marker = "", text = ""] = filled.map((column) => labelOf(row.cells[column]));
  return (MARKER_CELL.test(marker) || NOTES_HEADING.test(marker)) && /\p{L}{3}/u.test(text);
}

/** The rows above the plainest of notes, which may lie in a column that the table does not use. */
export function withoutNotes(rows: readonly GridRow[]): readonly GridRow[] {
  const end = rows.findLastIndex((row) => filledColumns(row).length > 1) + 1;
  const notes = rows.findIndex((row, index) => index >= end && (isWordedAsNote(row) || isRule(row)));
  return end > 0 && notes > 0 ? rows.slice(0, notes) : rows;
}

/** Tells notes under a table from its last records. Whatever could be a record is one. */
export class FootnoteJudge {
  /** The last row that was not held back as a note was a total, so the records have probably ended. */
  followsTotal = false;
  /** The most words in a value, for each column. */
  readonly #longest = new Map<number, number>();
  readonly #records: readonly GridRow[];
  readonly #hasLoneValues: boolean;
  #holdsAmounts: boolean | undefined;

  /** @param body The table's first rows. */
  constructor(
    body: readonly GridRow[],
    private readonly layout: Layout,
  ) {
    const isFull = body.map((row) => filledColumns(row).length > 1 && !NOTE_START.test(firstLabel(row)));
    const end = body.findLastIndex((row, index) => isFull[index] && !isNoteInTwoCells(row));
    if (end >= 0) isFull.fill(false, end + 1);
    this.#records = body.filter((_row, index) => isFull[index]);
    this.#hasLoneValues = isFull.slice(0, Math.max(0, isFull.lastIndexOf(true))).includes(false);
  }

  /** Worked out on demand, since most tables never have a row that could be a note. */
  get #hasAmounts(): boolean {
    this.#holdsAmounts ??= this.layout.columns.slice(1).some((column) => holdsAmounts(this.#records, column));
    return this.#holdsAmounts;
  }

  /** Whether the notes would begin with this row, should only notes follow it. */
  begins(row: GridRow): boolean {
    const { columns } = this.layout;
    const text = firstLabel(row);
    const [column = 0, ...others] = filledColumns(row);
    if (columns.length > 1 && others.length > 0) return this.#beginsInCells(row, column, others);
    if (typeof row.cells[column] !== "string") return false;
    const isWorded = NOTE_START.test(text) || CLOSING_LINE.test(text);
    if (columns.length === 1) return row.afterGap && isWorded;
    if (isRule(row) || (this.#hasAmounts && this.#isNoteUnderAmounts(row, text, column))) return true;
    const isBanner = row.spans.some((span) => span.columns >= columns.length);
    if (isWorded) return row.afterGap || this.#isShort(row) || isBanner || this.#cannotBeRecord(text, column);
    if (isBanner) return columns.length > 2 || this.#isOutOfPlace(text, column);
    return row.afterGap && wordCount(text) > 2 && this.#isOutOfPlace(text, column);
  }

  /** Whether the row would be the heading of the notes, should they begin right under it. */
  mayHead(row: GridRow): boolean {
    if (!row.afterGap || this.layout.columns.length < 2 || isFigure(firstLabel(row))) return false;
    if (this.layout.isReport && this.#hasAmounts) return filledColumns(row).length === 1;
    return !this.layout.ragged && row.cells.length === 1;
  }

  continues(row: GridRow): boolean {
    const { columns } = this.layout;
    const filled = filledColumns(row);
    const [first = 0, second = 0] = filled;
    const isLone = filled.length === 1 && (!isFigure(firstLabel(row)) || !holdsFigures(this.#records, first));
    // A numbered note has its number in a cell of its own.
    const isProse = this.#isShort(row) && row.cells.slice(0, 2).some((cell) => wordCount(labelOf(cell)) > 2);
    const isPair = filled.length === 2 && !isAmount(row.cells[second]) && this.#hasAmounts;
    const isEntry = isPair && this.#isEntry(row, second);
    return (isLone && columns.length > 1) || isProse || isEntry || this.begins(row);
  }

  /** Whether a last row that was read as a record may have been a note after all. */
  doubts(row: GridRow): boolean {
    const isLone = filledColumns(row).length === 1 && this.layout.columns.length > 1;
    const isSentence = isLone && this.layout.isReport && this.#hasAmounts && wordCount(firstLabel(row)) > 3;
    const isPair = this.layout.isReport && this.#hasAmounts && this.#isNoteBesideMarker(row);
    return isWordedAsNote(row) || isSentence || isPair || this.#isTrailer(row) || this.begins(row);
  }

  /** Whether a row starts with a word, where the records start with a number or a date. */
  #isTrailer(row: GridRow): boolean {
    const [first = 0] = this.layout.columns;
    const others = this.#records.slice(0, BODY_ROWS).filter(({ position }) => position !== row.position);
    const isWord = /^\P{N}+$/u.test(labelOf(row.cells[first])) && typeOf(row.cells[first]) === "word";
    return isWord && others.length > 2 && others.every(({ cells }) => !isBlank(cells[first]) && isFigure(cells[first]));
  }

  /** Whether two texts under a note go on with it, as a sign and its meaning do. */
  #isEntry(row: GridRow, second: number): boolean {
    if (this.layout.columns.length > 2) return this.layout.isReport || isNoteInTwoCells(row);
    return isNoteInTwoCells(row) && this.#isOutOfPlace(labelOf(row.cells[second]), second);
  }

  #isShort({ cells }: GridRow): boolean {
    return !this.layout.ragged && cells.length < this.layout.columns.length;
  }

  /** For a row with several values: a note that its own commas have split, or one beside its number. */
  #beginsInCells(row: GridRow, column: number, others: readonly number[]): boolean {
    const text = firstLabel(row);
    const isShort = this.#isShort(row);
    if (isRule(row) || ((row.afterGap || isShort) && NOTE_START.test(text))) return true;
    const mayBeNote = this.#expectsNotes(row) || (this.layout.isReport && /^\W?\d|:$/.test(text));
    if (mayBeNote && this.#hasAmounts && this.#isNoteBesideMarker(row)) return true;
    if (!row.afterGap || !isShort || typeof row.cells[column] !== "string") return false;
    return others.every((other) => /^ \p{L}/u.test(String(row.cells[other]))) && this.#isOutOfPlace(text, column);
  }

  /** Right under the records of a bare table, a row is more likely one of them than a note. */
  #expectsNotes(row: GridRow): boolean {
    return row.afterGap || this.layout.isTitled || this.followsTotal;
  }

  #isNoteBesideMarker(row: GridRow): boolean {
    if (!isNoteInTwoCells(row)) return false;
    if (NOTES_HEADING.test(firstLabel(row))) return true;
    const [, second = 0] = filledColumns(row);
    const note = labelOf(row.cells[second]);
    return wordCount(note) > (row.afterGap ? 1 : 3) && this.#isOutOfPlace(note, second);
  }

  /** For a lone text under records that have amounts, of which it has none. */
  #isNoteUnderAmounts(row: GridRow, text: string, column: number): boolean {
    const words = wordCount(text);
    const { isReport } = this.layout;
    if (text.startsWith("©") || (this.followsTotal && (words > 2 || CLOSING_LINE.test(text)))) return true;
    if ((isReport || row.afterGap) && (NOTE_START.test(text) || NOTES_HEADING.test(text) || BRACKETED_NOTE.test(text)))
      return true;
    if (words > 2 && row.spans.some(({ columns }) => columns > 1)) return true;
    if (!this.#expectsNotes(row) && isProperName(text)) return false;
    if (this.#expectsNotes(row) && /\p{L}:$/u.test(text)) return true;
    return this.#readsAsNote(text, row.afterGap, this.#isOutOfPlace(text, column));
  }

  /** Whether a text is a numbered note or a sentence. The less sets it apart from the records, the longer it must be. */
  #readsAsNote(text: string, afterGap: boolean, isOutOfPlace: boolean): boolean {
    const words = wordCount(text);
    const { isReport } = this.layout;
    const hasFullStop = /[.。]$/.test(text);
    if (NUMBERED_NOTE.test(text)) {
      if (afterGap || (isReport && hasFullStop)) return words > 1;
      return isOutOfPlace && words > (isReport ? 2 : 4);
    }
    return words > (hasFullStop ? 3 : 7) && (afterGap || (isReport && isOutOfPlace));
  }

  /** For a row that has a record's form, and only its wording against it. */
  #cannotBeRecord(text: string, column: number): boolean {
    if (this.#hasLoneValues || column !== this.layout.columns[0]) return false;
    if (this.layout.isReport) return NOTE_START.test(text) || this.#isOutOfPlace(text, column);
    return this.#records.length > 0 && this.#records.every(({ cells }) => isFigure(cells[column]));
  }

  /** Words among figures, or more of them than any value of the column has. */
  #isOutOfPlace(text: string, column: number): boolean {
    if (holdsFigures(this.#records, column)) return true;
    const longest =
      this.#longest.get(column) ??
      Math.max(0, ...this.#records.map(({ cells }) => wordCount(String(cells[column] ?? ""))));
    this.#longest.set(column, longest);
    return wordCount(text) > longest + 1;
  }
}
