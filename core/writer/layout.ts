import type { PackedRows } from "../contracts/packed-rows.js";
import type { WriteBatch } from "../contracts/store.js";
import type { Cell } from "../contracts/values.js";
import type { CheckedBatch } from "./checked-batch.js";
import type { Job } from "./job.js";
import type { Destination } from "./send.js";
import type { RowPlan } from "./steps.js";

/** How the cells of one plan become the store's rows. */
export interface Layout extends Pick<WriteBatch, "columns" | "updates"> {
  readonly plan: RowPlan;
  /** The slot of each written field. */
  readonly slots: readonly number[];
  /** Set if the load's id, the file and the place follow the fields. */
  readonly loadId: string | undefined;
}

/** A field that the file lacks is left to the store, unless the model has a default for it. */
export function layOut({ model }: Job, to: Destination, plan: RowPlan): Layout {
  const written = model.fields.flatMap((field, slot) => {
    const column = to.columns[slot];
    return column && (plan.supplied[slot] || field.default !== undefined) ? [{ slot, column }] : [];
  });
  const provenance = to.provenance?.columns ?? [];
  const updated = [...written.filter(({ slot }) => plan.supplied[slot]).map(({ column }) => column), ...provenance];
  return {
    plan,
    columns: [...written.map(({ column }) => column), ...provenance],
    updates: updated.map(({ name }) => name),
    slots: written.map(({ slot }) => slot),
    loadId: to.provenance?.loadId,
  };
}

export function toWriteBatch(batch: CheckedBatch, layout: Layout): WriteBatch {
  return new LazyBatch(layout.columns, layout.updates, goodRowsOf(batch, layout));
}

/** It makes `rows` when they are asked for. A copy has them, and lacks `packed`, which other rows would contradict. */
class LazyBatch implements WriteBatch {
  /** One getter for all batches: the engine keeps each getter, and all that it holds, until a full collection. */
  static readonly #rowsProperty: PropertyDescriptor = {
    enumerable: true,
    get(this: LazyBatch): Cell[][] {
      this.#arrays ??= this.#packed.toArrays();
      return this.#arrays;
    },
  };

  declare readonly rows: Cell[][];
  readonly #packed: PackedRows;
  #arrays: Cell[][] | undefined;

  constructor(
    readonly columns: WriteBatch["columns"],
    readonly updates: WriteBatch["updates"],
    packed: PackedRows,
  ) {
    this.#packed = packed;
    Object.defineProperty(this, "rows", LazyBatch.#rowsProperty);
  }

  get packed(): PackedRows {
    return this.#packed;
  }
}

function goodRowsOf({ cells, indexes, source, table }: CheckedBatch, { columns, slots, loadId }: Layout): PackedRows {
  if (indexes.length === cells.length && slots.length === cells.width && loadId === undefined) return cells;
  const rows = cells.pick(
    indexes,
    columns.map((_column, index) => slots[index] ?? -1),
  );
  if (loadId === undefined) return rows;
  for (const [row, index] of indexes.entries()) {
    const notes = [loadId, table.file, source.place(source.positions[index] ?? 0)];
    for (const [column, note] of notes.entries()) rows.set(row * rows.width + slots.length + column, note);
  }
  return rows;
}
