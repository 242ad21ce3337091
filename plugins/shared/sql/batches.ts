import { PackedRows, type Refusal, type WriteBatch } from "#core";

/** The columns that a batch has, and those that it updates. A store compiles its statements for one layout. */
export type Layout = Pick<WriteBatch, "columns" | "updates">;

/** A refusal that has yet to be given its row. */
export type Reason = Omit<Refusal, "row">;

/** Compiles for the first batch, and again only when the layout changes. It keeps no rows alive. */
export function perLayout<Compiled>(compile: (layout: Layout) => Compiled): (layout: Layout) => Compiled {
  let last: (Layout & { readonly compiled: Compiled }) | undefined;
  return ({ columns, updates }) => {
    const sameUpdates =
      last?.updates.length === updates.length && last.updates.every((name, at) => name === updates[at]);
    if (last?.columns !== columns || !sameUpdates) last = { columns, updates, compiled: compile({ columns, updates }) };
    return last.compiled;
  };
}

export function packedRowsOf(batch: WriteBatch): PackedRows {
  return batch.packed ?? PackedRows.from(batch.rows, batch.columns.length);
}

/** The refusal names the key's first column, by which the core knows the key, and its message names the others. */
export function duplicateKey([column, ...others]: readonly string[], message: string): Reason {
  const prefix = others.length > 0 ? `with ${others.join(" and ")}, ` : "";
  return { column, code: "duplicate-key", message: prefix + message };
}
