import { gridToBatches } from "../plugin.js";
import { resolveLimits } from "../plugin-options.js";

/** Rows are separated by `/` and cells by `|`. */
export const grid = (text) => text.split("/").map((row) => row.split("|").map((cell) => cell || null));

export async function read(
  input,
  { settings = {}, options = {}, ragged, size = Infinity, pack = (rows) => rows, scoreHeader, ...extras } = {},
) {
  const rows = typeof input === "string" ? grid(input) : input.map((row) => [...row]);
  const chunks = [];
  for (let at = 0; at < rows.length; at += size) {
    const some = rows.slice(at, at + size);
    chunks.push({ rows: pack(some), positions: some.map((_row, index) => at + index + 1), ...extras });
  }
  const found = { rows: [], unreadable: [], warnings: [] };
  const context = {
    settings,
    options,
    scoreHeader,
    limits: resolveLimits(),
    warn: (warning) => found.warnings.push(warning),
    detected() {},
  };
  for await (const batch of gridToBatches(chunks, context, { ragged, place: (row, column) => `${row}:${column}` })) {
    Object.assign(found, { columns: batch.columns, place: batch.place });
    found.rows.push(...(batch.rows.toArrays?.() ?? batch.rows));
    found.unreadable.push(...batch.unreadable);
  }
  const table = [found.columns ?? [], ...found.rows].map((row) => row.map((cell) => cell ?? "").join("|")).join("/");
  return { ...found, table, codes: found.warnings.map(({ code }) => code) };
}

export const filler = (count, ...rest) => Array.from({ length: count }, (_row, index) => [String(index), "x", ...rest]);
