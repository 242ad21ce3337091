import { filledColumns, type GridRow, isPeriod, labelOf } from "./cells.js";
import { type CellType, commonType, isWordedMark, typeOf } from "./figures.js";

const MOST_ROWS = 60;

/** What the records of a table hold in each column, by which the rows above them can be told from records. */
export class ColumnTypes {
  /** The first column that records fill. It holds their labels. */
  readonly stub: number;
  /** The columns after the stub that hold amounts or dates. */
  readonly figures: readonly number[];
  /** The stub holds dates or numbers, so that a word there is out of place. */
  readonly isKeyed: boolean;
  readonly #records: readonly GridRow[];
  readonly #types: readonly (CellType | undefined)[];

  /** @param rows Those under the first row of the header. */
  constructor(rows: readonly GridRow[]) {
    const table = firstTable(rows);
    this.stub = Math.min(...table.slice(table.length >> 1).map((row) => filledColumns(row)[0] ?? 0));
    const keys = table.map(({ cells }) => typeOf(cells[this.stub]));
    const firstKey = keys.findIndex((type) => type === "amount" || type === "date");
    const words = keys.slice(firstKey).filter((type) => type === "word").length;
    this.isKeyed =
      firstKey >= 0 && 5 * words <= table.length - firstKey && (firstKey < 2 || firstKey < table.length - 1);
    // More of the header may be among the first rows.
    const records = table.slice(Math.max(table.length >> 1, this.isKeyed ? firstKey : 0));
    const width = Math.max(0, ...records.map(({ cells }) => cells.length));
    const columns = Array.from({ length: width }, (_cell, column) => records.map(({ cells }) => cells[column]));
    this.#records = records;
    this.#types = columns.map((cells) => commonType(cells, 0.8));
    this.figures = this.#types.flatMap((type, column) => (column > this.stub && type && type !== "word" ? column : []));
  }

  /** The columns of figures in which a row has something other than a mark. Beside `Known`, `Unknown` is no mark. */
  filledBy({ cells }: GridRow): number[] {
    const hasWords = this.figures.some((column) => typeOf(cells[column]) === "word");
    return this.figures.filter((column) => typeOf(cells[column]) || (hasWords && isWordedMark(cells[column])));
  }

  /** Whether a cell is of another type than its column, and no word that the records also use for a figure. */
  isUnlike({ cells }: GridRow, column: number): boolean {
    const label = labelOf(cells[column]);
    const isUsed = this.#records.some((record) => labelOf(record.cells[column]) === label);
    return typeOf(cells[column]) !== this.#types[column] && !isUsed;
  }

  /** Whether a cell is a year over a column that has none. */
  isYear({ cells }: GridRow, column: number): boolean {
    return isPeriod(cells[column]) && !this.#records.some((record) => isPeriod(record.cells[column]));
  }

  /** Whether a row has no label of its own to the left of the figures, where every record has one. */
  lacksLabel(row: GridRow, above: GridRow | undefined): boolean {
    const labelsOf = ({ cells }: GridRow): string[] => cells.slice(0, this.figures[0]).map(labelOf);
    const isOwn = (label: string, column: number): boolean => label !== "" && label !== labelOf(above?.cells[column]);
    return !labelsOf(row).some(isOwn) && this.#records.every((record) => labelsOf(record).some(Boolean));
  }
}

/** The first rows with several values, without the notes or the other table that may follow them. */
function firstTable(rows: readonly GridRow[]): GridRow[] {
  const table: GridRow[] = [];
  let end = 0;
  for (const row of rows) {
    const [, ...others] = filledColumns(row);
    const hasAmounts = others.some((column) => typeOf(row.cells[column]) === "amount");
    if (table.length === MOST_ROWS || (end > 1 && row.afterGap && !hasAmounts)) break;
    if (others.length > 0) table.push(row);
    if (hasAmounts) end = table.length;
  }
  return end > 0 ? table.slice(0, end) : table;
}
