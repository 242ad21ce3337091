import type { Value } from "../contracts/values.js";
import { distinctNames } from "../names.js";
import { type GridRow, isBlank } from "./cells.js";

/** Which columns of the grid are the table's: those with a name or a value. */
export class Columns {
  names: readonly string[] = [];
  /** For each name, its column in the grid. */
  indexes: readonly number[] = [];
  /** Columns without a name in which no value has been seen. */
  #unused: number[] = [];
  #isPrefix = true;
  #width = 0;

  /** @param labels The header's text for every column of the grid that may hold values. */
  constructor(
    private readonly labels: readonly string[],
    body: readonly GridRow[],
  ) {
    const isUsed = (label: string, column: number): boolean =>
      label !== "" || body.some(({ cells }) => !isBlank(cells[column]));
    this.#width = labels.length;
    this.#use(labels.flatMap((label, column) => (isUsed(label, column) ? [column] : [])));
  }

  /** The columns that this row is the first to have a value in. */
  newIn(cells: readonly Value[]): number[] {
    const beyond = Array.from(
      { length: Math.max(0, cells.length - this.#width) },
      (_cell, index) => this.#width + index,
    );
    return [...this.#unused, ...beyond].filter((column) => !isBlank(cells[column]));
  }

  /** Whether a row has values only in the table's columns. */
  holds(cells: readonly Value[]): boolean {
    for (const column of this.#unused) if (!isBlank(cells[column])) return false;
    for (let column = this.#width; column < cells.length; column++) if (!isBlank(cells[column])) return false;
    return true;
  }

  /** Whether the table's columns are the first `count` of the grid. */
  areFirst(count: number): boolean {
    return this.#isPrefix && this.indexes.length === count;
  }

  add(columns: readonly number[]): void {
    this.#width = Math.max(this.#width, (columns.at(-1) ?? 0) + 1);
    this.#use([...this.indexes, ...columns]);
  }

  /** A row's values in the table's columns. It may change the row. */
  pick(cells: Value[]): Value[] {
    if (!this.#isPrefix) return this.indexes.map((column) => cells[column] ?? null);
    const { length } = this.indexes;
    if (cells.length > length) cells.length = length;
    while (cells.length < length) cells.push(null);
    return cells;
  }

  #use(indexes: readonly number[]): void {
    const used = new Set(indexes);
    const all = Array.from({ length: this.#width }, (_label, column) => column);
    const names = distinctNames(all.map((column) => this.labels[column] ?? ""));
    this.indexes = indexes;
    this.names = indexes.map((column) => names[column] ?? "");
    this.#unused = all.filter((column) => !used.has(column));
    this.#isPrefix = indexes.every((column, index) => column === index);
  }
}
