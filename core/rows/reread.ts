import { PackedRows } from "../contracts/packed-rows.js";
import { rowIn, type SourceRow, type SourceRows } from "../contracts/rows.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { SourceTable } from "../reading/source-table.js";
import type { Scope } from "../source/scope.js";
import type { CheckedBatch } from "./checked-batch.js";

/** Reads a table again, behind the load, for the original values of rows that were rejected after these were dropped. */
export class Reread {
  #table: SourceTable | undefined;
  #batches: AsyncGenerator<SourceBatch> | undefined;
  #rows: SourceRows = [];
  /** How many of the table's rows come before `#rows`. */
  #offset = 0;

  constructor(private readonly scope: Scope) {
    scope.onClose(() => this.#batches?.return(undefined));
  }

  /** Batches must come in the order of the load. */
  async restoreOriginals(batch: CheckedBatch): Promise<void> {
    const { rows } = batch.source;
    if (rows instanceof PackedRows) return;
    const dropped = batch.rejected().flatMap(([index]) => (rows[index] ? [] : index));
    if (dropped.length === 0) return;
    const restored = rows.slice();
    for (const index of dropped.sort((a, b) => a - b))
      restored[index] = await this.#row(batch.table, batch.offset + index);
    batch.source = { ...batch.source, rows: restored };
  }

  async #row(table: SourceTable, offset: number): Promise<SourceRow> {
    if (table !== this.#table) await this.#start(table);
    while (offset >= this.#offset + this.#rows.length) {
      const next = await this.#batches?.next();
      if (!next || next.done) {
        await this.scope.assertUnchanged();
        throw new Error(`${table.file} gave fewer records when it was read again`);
      }
      this.#offset += this.#rows.length;
      this.#rows = next.value.rows;
    }
    return rowIn(this.#rows, offset - this.#offset);
  }

  async #start(table: SourceTable): Promise<void> {
    await this.#batches?.return(undefined);
    this.#table = table;
    this.#batches = table.read("reread");
    this.#rows = [];
    this.#offset = 0;
  }
}
