import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { Scope } from "../source/scope.js";
import type { CheckedBatch } from "./checked-batch.js";
import { PagedArray } from "./paged-array.js";

/** Remembers where each row of a load stands in its file, for the problems of other rows that name it. */
export class RowPlaces {
  /** The low and the high 32 bits of each position. Only that of an unpivoted cell has any of the latter. */
  readonly #low: PagedArray;
  readonly #high: PagedArray;
  readonly #tables: { table: SourceTable; firstRow: number; place: SourceBatch["place"] }[] = [];

  constructor(scope: Scope) {
    this.#low = new PagedArray(scope);
    this.#high = new PagedArray(scope);
  }

  add({ table, firstRow, source: { positions, place } }: CheckedBatch): void {
    const last = this.#tables.at(-1);
    if (last?.table === table) last.place = place;
    else this.#tables.push({ table, firstRow, place });
    for (let index = 0; index < positions.length; index++) {
      const position = positions[index] ?? 0;
      this.#low.set(firstRow + index, position);
      if (position >= 2 ** 32) this.#high.set(firstRow + index, position / 2 ** 32);
    }
  }

  /** Such as `line 3`. It names the row's file too, if that is not the table `from`. */
  describe(row: number, from: SourceTable): string {
    const found = this.#tables.findLast(({ firstRow }) => firstRow <= row);
    const position = this.#high.get(row) * 2 ** 32 + this.#low.get(row);
    return `${found?.place(position)}${found?.table === from ? "" : ` in ${found?.table.file}`}`;
  }
}
