import type { PackedRows } from "../contracts/packed-rows.js";
import type { OptionSpec } from "../contracts/plugin.js";
import type { UnreadableRecord } from "../contracts/reader.js";
import type { Value } from "../contracts/values.js";
import { type GridRow, isBlank } from "./cells.js";

/** Some rows of cells as they lie in the file: titles, headers and footnotes too. The step may change the arrays. */
export interface GridChunk {
  /** Each starts at the grid's first column. An empty cell is null. A ragged grid may leave out its empty rows. */
  readonly rows: Value[][] | PackedRows;
  /** Each row's line or row number, from 1. */
  readonly positions: number[];
  /** Positions of the rows that the format itself marks as headers. */
  readonly headerPositions?: readonly number[];
  /** Merged cells that start in these rows. Their value is already in every cell that they cover. */
  readonly spans?: readonly { position: number; column: number; rows: number; columns: number }[];
  readonly unreadable?: readonly UnreadableRecord[];
  /** Positions of the rows that are records although they are empty. */
  readonly emptyRecords?: readonly number[];
  /** Positions of the rows that follow one that the reader left out on purpose, and so follow no empty row. */
  readonly continued?: readonly number[];
  /** The position of a last row that nothing closes, so that the file may have been cut short in it. */
  readonly unclosed?: number;
}

export interface GridOptions {
  /** Puts a position, and a column of the grid counted from 0, into words. */
  place(position: number, column?: number): string;
  /** Rows end at their last value, as in a sheet, so a short row is nothing to warn of. */
  readonly ragged?: boolean;
  readonly noisyNumbers?: boolean;
}

/** For the descriptor of a reader that uses `gridToBatches`. */
export const GRID_OPTIONS: Readonly<Record<string, OptionSpec>> = {
  "keep-rows": { type: "boolean", default: false, description: "read footnotes and repeated headers as data" },
};

/** Makes GridRows of the rows of chunks, and keeps track of the empty rows between them. */
export class RowReader {
  /** The position of the last row that was not empty. */
  previous = 0;
  /** The number of empty rows since then, where the grid does not leave them out. */
  empties = 0;
  readonly #spans = new Map<number, GridRow["spans"][number][]>();
  #marked = new Set<number>();
  #emptyRecords = new Set<number>();
  #continued = new Set<number>();

  constructor(private readonly ragged: boolean) {}

  enter({ spans = [], headerPositions, emptyRecords, continued }: GridChunk): void {
    this.#spans.clear();
    for (const span of spans) {
      const others = this.#spans.get(span.position);
      if (others) others.push(span);
      else this.#spans.set(span.position, [span]);
    }
    this.#marked = new Set(headerPositions);
    this.#emptyRecords = new Set(emptyRecords);
    this.#continued = new Set(continued);
  }

  followsGap(position: number): boolean {
    return this.empties > 0 || (this.ragged && position > this.previous + 1 && !this.#continued.has(position));
  }

  /** Whether the rows at these positions have no gap above any of them, and no merged cell. */
  continuesWith(positions: readonly number[]): boolean {
    const span = (positions.at(-1) ?? this.previous) - this.previous;
    return this.empties === 0 && this.#spans.size === 0 && (!this.ragged || span === positions.length);
  }

  /** Gives nothing for an empty row. */
  read(cells: Value[], position: number): GridRow | undefined {
    if (cells.every(isBlank) && !this.#emptyRecords.has(position)) {
      this.empties++;
      return undefined;
    }
    const afterGap = this.followsGap(position);
    this.previous = position;
    this.empties = 0;
    return { cells, position, afterGap, marked: this.#marked.has(position), spans: this.#spans.get(position) ?? [] };
  }
}
