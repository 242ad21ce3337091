import { PackedRows } from "#core";

/** Rows as a reader packs them: text lies in bytes, with other bytes between. */
export function packed(rows, width = rows[0]?.length ?? 0) {
  const cells = rows.flat();
  const isText = (cell) => typeof cell === "string" && cell !== "" && cell.isWellFormed();
  const result = new PackedRows(
    rows.length,
    width,
    Buffer.from(cells.map((cell) => (isText(cell) ? `1${cell}` : "")).join("")),
  );
  let start = 0;
  for (const [at, cell] of cells.entries()) {
    if (isText(cell)) {
      const size = Buffer.byteLength(cell);
      result.kinds[at] = size === cell.length ? PackedRows.ASCII : PackedRows.UTF8;
      result.bounds.set([start + 1, start + 1 + size], 2 * at);
      start += 1 + size;
    } else {
      result.set(at, cell ?? null);
    }
  }
  return result;
}
