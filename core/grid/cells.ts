import { TemporalValue, type Value } from "../contracts/values.js";
import { toText } from "../json.js";

/** A row of the grid, with what is known of its surroundings. */
export interface GridRow {
  readonly cells: Value[];
  readonly position: number;
  /** An empty row lies right above it. */
  readonly afterGap: boolean;
  /** The format marks it as a header. */
  readonly marked: boolean;
  /** The merged cells that start in it. */
  readonly spans: readonly { column: number; rows: number; columns: number }[];
}

export function bareRow(cells: Value[], position: number): GridRow {
  return { cells, position, afterGap: false, marked: false, spans: [] };
}

export function isBlank(cell: Value | undefined): boolean {
  return cell === null || cell === undefined || (typeof cell === "string" && cell.trim() === "");
}

export function hasGaps({ cells }: GridRow, columns: readonly number[]): boolean {
  return columns.some((column) => isBlank(cells[column]));
}

/** The columns in which a row has a value. A merged cell counts once. */
export function filledColumns({ cells, spans }: GridRow): number[] {
  const widths = new Map(spans.map(({ column, columns }) => [column, columns]));
  const filled: number[] = [];
  for (let column = 0; column < cells.length; column += widths.get(column) ?? 1) {
    if (!isBlank(cells[column])) filled.push(column);
  }
  return filled;
}

/** A cell's text on one line. */
export function labelOf(cell: Value | undefined): string {
  const text = toText(cell).trim();
  return /[\r\n]/.test(text) ? text.replace(/\s+/g, " ") : text;
}

export function firstLabel({ cells }: GridRow): string {
  return labelOf(cells.find((cell) => !isBlank(cell)));
}

export function wordCount(text: string): number {
  // Chinese and Japanese put no spaces between words, which have about two characters.
  const ideographs = text.slice(0, 200).match(/[\u3040-\u9fff]/g)?.length ?? 0;
  return text.trim().split(/\s+/, 100).length + (ideographs >> 1);
}

const FIGURE = /^[-+−(]?[$€£¥]? ?[.,]?\d[\d\s.,:/'T-]*(e[-+]?\d+)?\)? ?[%€Z]?$/i;

/** A number, date, time or truth value, typed or spelled out. */
export function isFigure(cell: Value | undefined): boolean {
  if (typeof cell === "string") return cell.length < 40 && (FIGURE.test(cell.trim()) || /^(true|false)$/i.test(cell));
  return cell !== null && cell !== undefined;
}

/** Years, months and days are figures that also head columns. */
export function isPeriod(cell: Value | undefined): boolean {
  return cell instanceof TemporalValue || /^(19|20)\d\d([-/]\d\d){0,2}$/.test(labelOf(cell));
}

/** Whether a column holds figures, by and large. */
export function holdsFigures(rows: readonly GridRow[], column: number): boolean {
  const values = rows.map(({ cells }) => cells[column]).filter((cell) => !isBlank(cell));
  return values.length > 0 && values.filter(isFigure).length >= 0.7 * values.length;
}

/** A line drawn with dashes, as database shells and printed reports have above and below their rows. */
export function isRule({ cells }: GridRow): boolean {
  return (
    cells.every((cell) => /^[-=_+:| ─]*$/.test(labelOf(cell))) && cells.some((cell) => /[-=_─]{3}/.test(labelOf(cell)))
  );
}

/** A row's values for a message. */
export function quoteRow(row: GridRow): string {
  const text = filledColumns(row)
    .map((column) => labelOf(row.cells[column]))
    .join(", ");
  return JSON.stringify(text.length > 200 ? `${text.slice(0, 200).toWellFormed()}…` : text);
}
