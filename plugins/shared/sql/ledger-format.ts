import { type Column, type LedgerEntry, type LoadPlan, type Mode, StoreError } from "#core";
import { badName } from "./errors.js";

export const LEDGER_TABLE = "_tablift_loads";

/** Every row states the format that it was written in. */
const LEDGER_VERSION = 1;

export const LEDGER_COLUMNS: readonly Column[] = [
  { name: "format_version", type: "integer", required: true },
  { name: "load_id", type: "string", required: true },
  { name: "table_name", type: "string", required: true },
  { name: "file_name", type: "string", required: true },
  { name: "content_hash", type: "string", required: true },
  { name: "model_hash", type: "string", required: true },
  { name: "mode", type: "string", required: true },
  { name: "rows_read", type: "integer", required: true },
  { name: "rows_loaded", type: "integer", required: true },
  { name: "rows_rejected", type: "integer", required: true },
  { name: "rows_skipped", type: "integer", required: true },
  { name: "loaded_at", type: "string", required: true },
  { name: "voided", type: "integer", required: true },
];

/** The ledger as a table to be made. Its `id` puts the entries in order. */
export const LEDGER_PLAN: LoadPlan = {
  columns: [{ name: "id", type: "integer", generated: true }, ...LEDGER_COLUMNS],
  primaryKey: ["id"],
  uniqueKeys: [],
  foreignKeys: [],
  addColumns: [],
  upsertKey: [],
};

/** The values for `LEDGER_COLUMNS`, in that order. */
export function toLedgerRow(entry: LedgerEntry): (string | number)[] {
  return [
    LEDGER_VERSION,
    entry.loadId,
    entry.table,
    entry.file,
    entry.contentHash,
    entry.modelHash,
    entry.mode,
    entry.read,
    entry.loaded,
    entry.rejected,
    entry.skipped,
    entry.loadedAt,
    entry.voided ? 1 : 0,
  ];
}

/** Takes a row of `SELECT *`, whose integers may be numbers, bigints or text. */
export function fromLedgerRow(row: Readonly<Record<string, unknown>>): LedgerEntry {
  checkLedgerVersion(row.format_version);
  return {
    loadId: String(row.load_id),
    table: String(row.table_name),
    file: String(row.file_name),
    contentHash: String(row.content_hash),
    modelHash: String(row.model_hash),
    mode: String(row.mode) as Mode,
    read: Number(row.rows_read),
    loaded: Number(row.rows_loaded),
    rejected: Number(row.rows_rejected),
    skipped: Number(row.rows_skipped),
    loadedAt: String(row.loaded_at),
    voided: Number(row.voided) !== 0,
  };
}

/** Takes the highest `format_version`, which an empty ledger does not have. */
export function checkLedgerVersion(version: unknown): void {
  if (Number(version ?? 0) <= LEDGER_VERSION) return;
  const message = `the ledger ${LEDGER_TABLE} is in format ${version}, and this tablift knows format ${LEDGER_VERSION}`;
  throw new StoreError("ledger-too-new", message, { hint: "Upgrade tablift, or load with --no-ledger." });
}

export function checkNotLedger(table: string): void {
  if (table.toLowerCase() === LEDGER_TABLE) throw badName(table, "is that of tablift's own ledger");
}
