import { type GridChunk, type Limits, limitExceeded } from "#core";

export type Cells = (string | null)[];

interface Chunk extends GridChunk {
  readonly rows: Cells[];
  readonly headerPositions: number[];
  readonly spans: NonNullable<GridChunk["spans"]>[number][];
}

/** A merged cell: its value, its first and last rows, and its width. */
interface Merge {
  readonly value: string | null;
  readonly first: number;
  readonly last: number;
  readonly columns: number;
}

const newChunk = (): Chunk => ({ rows: [], positions: [], headerPositions: [], spans: [] });

export const placeOf = (row: number): string => `row ${row}`;

/** Lays cells out in rows, with a merged cell's value in every place that it covers. */
export class Rows {
  /** The number of the row that is being built, from 1. */
  position = 0;
  #chunk = newChunk();
  #cellCount = 0;
  #cells: Cells = [];
  /** By column, the merged cells that reach down from rows above. */
  readonly #above = new Map<number, Merge>();

  constructor(private readonly limits: Limits) {}

  get isFull(): boolean {
    return this.#chunk.rows.length >= 500 || this.#cellCount > 20_000;
  }

  get hasMergesAbove(): boolean {
    return this.#above.size > 0;
  }

  start(): void {
    this.position++;
    this.#cells = [];
  }

  /** @param rows Infinity reaches to the end of the row group. */
  addCell(value: string | null, rows: number, columns: number): void {
    const cells = this.#cells;
    for (let above = this.#above.get(cells.length); above; above = this.#above.get(cells.length))
      cells.push(above.value);
    const column = cells.length;
    if (columns > this.limits["max-span"]) throw this.#exceeded("max-span");
    if (column + columns > this.limits["max-columns"]) throw this.#exceeded("max-columns");
    for (let index = column; index < column + columns; index++) {
      cells.push(value);
      if (rows > 1) this.#above.set(index, { value, first: this.position, last: this.position + rows - 1, columns });
    }
    if (rows > 1 || columns > 1) this.#chunk.spans.push({ position: this.position, column, rows, columns });
  }

  end(isHeader: boolean): void {
    const cells = this.#cells;
    for (const [column, { value, first, last, columns }] of this.#above) {
      // Pages write rowspan=9999 for "all the rest", so only the rows that are really covered count.
      if ((this.position - first + 1) * columns > this.limits["max-span"]) throw this.#exceeded("max-span");
      while (cells.length < column) cells.push(null);
      cells[column] ??= value;
      if (last <= this.position) this.#above.delete(column);
    }
    if (isHeader) this.#chunk.headerPositions.push(this.position);
    this.#push(cells);
  }

  /** For a row with no merged cells in it or above it. */
  addPlainRow(cells: Cells): void {
    this.position++;
    this.#push(cells);
  }

  /** No merged cell reaches out of its `thead` or `tbody`. */
  endGroup(): void {
    this.#above.clear();
  }

  takeChunk(): GridChunk {
    const chunk = this.#chunk;
    this.#chunk = newChunk();
    this.#cellCount = 0;
    return chunk;
  }

  #push(cells: Cells): void {
    this.#chunk.rows.push(cells);
    this.#chunk.positions.push(this.position);
    this.#cellCount += cells.length;
  }

  #exceeded(limit: "max-span" | "max-columns"): Error {
    return limitExceeded(this.limits, limit, placeOf(this.position));
  }
}
