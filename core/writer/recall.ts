import { rowIn, type SourceRow, type SourceRows } from "../contracts/rows.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { Scope } from "../source/scope.js";

/**
 * Reads a table again, behind the load, for the original values of the rows that the store refuses. Keeping every
 * row until the store has answered would cost each load about a quarter of its time, in garbage collection.
 */
export class Recall {
  #table: SourceTable | undefined;
  #batches: AsyncGenerator<SourceBatch> | undefined;
  #rows: SourceRows = [];
  #rowsBefore = 0;

  constructor(private readonly scope: Scope) {
    scope.onClose(() => this.#batches?.return(undefined));
  }

  /** @param ordinal Counts the table's rows from 0. It must not go back from one call to the next. */
  async row(table: SourceTable, ordinal: number): Promise<SourceRow> {
    if (table !== this.#table) await this.#start(table);
    for (;;) {
      const index = ordinal - this.#rowsBefore;
      if (index < this.#rows.length) return rowIn(this.#rows, index);
      const next = await this.#batches?.next();
      if (!next || next.done) break;
      this.#rowsBefore += this.#rows.length;
      this.#rows = next.value.rows;
    }
    await this.scope.assertUnchanged();
    throw new Error(`${table.file} gave fewer records when it was read again`);
  }

  async #start(table: SourceTable): Promise<void> {
    await this.#batches?.return(undefined);
    this.#table = table;
    this.#batches = table.read();
    this.#rows = [];
    this.#rowsBefore = 0;
  }
}
