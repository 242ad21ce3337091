import { PackedRows, type WriteBatch } from "#core";

/** What a store compiles its statements for. */
export type Shape = Pick<WriteBatch, "columns" | "updates">;

export function sameShape(a: Shape, b: Shape): boolean {
  const sameUpdates = a.updates.length === b.updates.length && a.updates.every((name, at) => name === b.updates[at]);
  return a.columns === b.columns && sameUpdates;
}

export function packedRowsOf(batch: WriteBatch): PackedRows {
  return batch.packed ?? PackedRows.from(batch.rows, batch.columns.length);
}
