import { type GridChunk, type Limits, limitExceeded, type Value } from "#core";
import { placeIn } from "../../shared/workbook/references.js";

/** A merged cell: its first row (from 1), its first column (from 0), and its size. */
export type Merge = NonNullable<GridChunk["spans"]>[number];

/** Copies the value of each merged cell into the empty cells that it covers, as the rows go by in order. */
export class MergeFiller {
  /** The last is the next to start. */
  readonly #waiting: Merge[];
  #open: { merge: Merge; value: Value }[] = [];
  #started: Merge[] = [];

  constructor(
    merges: readonly Merge[],
    private readonly sheet: string,
    private readonly limits: Limits,
  ) {
    this.#waiting = merges.toSorted((a, b) => b.position - a.position || b.column - a.column);
  }

  /** For formats that tell of a merged cell in its first row. */
  add(merge: Merge): void {
    this.#waiting.push(merge);
  }

  /** No row before this one will be changed. */
  get firstRow(): number {
    return this.#open.length > 0 ? 0 : (this.#waiting.at(-1)?.position ?? Number.POSITIVE_INFINITY);
  }

  fill(row: Value[], position: number): void {
    if (this.#waiting.length === 0 && this.#open.length === 0) return;
    this.#open = this.#open.filter(({ merge }) => position < merge.position + merge.rows);
    for (let merge = this.#waiting.at(-1); merge && merge.position <= position; merge = this.#waiting.at(-1)) {
      this.#waiting.pop();
      if (merge.position === position) this.#start(merge, row[merge.column] ?? null);
    }
    for (const { merge, value } of this.#open) {
      const end = merge.column + merge.columns;
      while (row.length < end) row.push(null);
      for (let column = merge.column; column < end; column++) row[column] ??= value;
    }
  }

  /** The merged cells that have started since the last call. */
  takeSpans(): Merge[] {
    const spans = this.#started;
    this.#started = [];
    return spans;
  }

  #start(merge: Merge, value: Value): void {
    const end = merge.column + merge.columns;
    const overlaps = this.#open.some(
      ({ merge: { column, columns } }) => column < end && merge.column < column + columns,
    );
    if (value === null || overlaps) return;
    const at = (): string => placeIn(this.sheet, merge.position, merge.column);
    if (merge.rows * merge.columns > this.limits["max-span"]) throw limitExceeded(this.limits, "max-span", at());
    if (end > this.limits["max-columns"]) throw limitExceeded(this.limits, "max-columns", at());
    this.#open.push({ merge, value });
    this.#started.push(merge);
  }
}
