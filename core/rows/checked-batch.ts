import { PackedRows } from "../contracts/packed-rows.js";
import { rowIn, type SourceRow } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import type { RowPlan } from "../plan/row-plan.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";

const NO_CELLS = new PackedRows(0, 0);

/** One thing that is wrong with a row. */
export interface RowProblem {
  readonly code: string;
  readonly message: string;
  readonly field?: string;
  /** It is left out where it is simply what the field's column holds. */
  readonly value?: Value;
}

/** Why a row is not loaded: it has problems, `onDuplicate` keeps another with its key, or `where` leaves it out. */
export type Outcome = readonly RowProblem[] | "duplicate" | "skipped";

/** Where a batch stands in the load. */
export interface BatchOrigin {
  readonly table: SourceTable;
  readonly rowPlan: RowPlan;
  /** How many of its table's rows come before it. */
  readonly offset: number;
  /** The number of its first row. Rows are numbered from 1, through all the tables of a load. */
  readonly firstRow: number;
}

/** A source batch on its way to the store, and the one record of what becomes of each of its rows. */
export class CheckedBatch implements BatchOrigin {
  readonly table: SourceTable;
  readonly rowPlan: RowPlan;
  readonly offset: number;
  readonly firstRow: number;

  /**
   * @param cells What could be converted of each row. A field's column is its index in the model.
   * @param outcomes By the row's index in the batch. A row that has none is good so far.
   */
  constructor(
    origin: BatchOrigin,
    public source: SourceBatch,
    public cells: PackedRows,
    readonly outcomes: Map<number, Outcome>,
  ) {
    ({ table: this.table, rowPlan: this.rowPlan, offset: this.offset, firstRow: this.firstRow } = origin);
  }

  get length(): number {
    return this.source.rows.length;
  }

  goodIndexes(): number[] {
    const indexes = new Array<number>(this.length);
    for (let index = 0; index < indexes.length; index++) indexes[index] = index;
    return this.outcomes.size === 0 ? indexes : indexes.filter((index) => !this.outcomes.has(index));
  }

  rejected(): [index: number, problems: readonly RowProblem[]][] {
    return [...this.outcomes].flatMap(([index, outcome]) => (typeof outcome === "string" ? [] : [[index, outcome]]));
  }

  /** Rejects a row, or adds to the problems of one that is rejected already. No problems change nothing. */
  reject(index: number, problems: readonly RowProblem[]): void {
    if (problems.length === 0) return;
    const earlier = this.outcomes.get(index);
    this.outcomes.set(index, typeof earlier === "object" ? [...earlier, ...problems] : problems);
  }

  /**
   * Lets go of the original values of all but the rejected rows; a reread fetches any that are needed after all.
   * Keeping every row until the store has answered would cost a load about a quarter of its time, in garbage collection.
   */
  dropOriginals(): void {
    const rows = new Array<SourceRow>(this.length);
    for (const [index] of this.rejected()) rows[index] = rowIn(this.source.rows, index);
    this.source = { ...this.source, rows };
  }

  dropCells(): void {
    this.cells = NO_CELLS;
  }
}
