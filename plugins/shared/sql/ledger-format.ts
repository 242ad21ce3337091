import { type Column, type LedgerEntry, type LoadPlan, StoreError } from "#core";
import { badName } from "./errors.js";

export const LEDGER_TABLE = "_tablift_loads";

/** Every row states the format that it was written in. */
const LEDGER_VERSION = 1;

/** The column that holds each member of an entry. */
const MEMBERS: readonly (readonly [keyof LedgerEntry, column: string, type: "string" | "integer"])[] = [
  ["loadId", "load_id", "string"],
  ["table", "table_name", "string"],
  ["file", "file_name", "string"],
  ["contentHash", "content_hash", "string"],
  ["modelHash", "model_hash", "string"],
  ["mode", "mode", "string"],
  ["read", "rows_read", "integer"],
  ["loaded", "rows_loaded", "integer"],
  ["rejected", "rows_rejected", "integer"],
  ["skipped", "rows_skipped", "integer"],
  ["loadedAt", "loaded_at", "string"],
  ["voided", "voided", "integer"],
];

const CASTS = { string: String, integer: Number };

export const LEDGER_COLUMNS: readonly Column[] = [
  { name: "format_version", type: "integer", required: true },
  ...MEMBERS.map(([, name, type]) => ({ name, type, required: true })),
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
  return [LEDGER_VERSION, ...MEMBERS.map(([member, , type]) => CASTS[type](entry[member]))];
}

/** Takes a row of `SELECT *`, whose integers may be numbers, bigints or text. */
export function fromLedgerRow(row: Readonly<Record<string, unknown>>): LedgerEntry {
  checkLedgerVersion(row.format_version);
  const members = MEMBERS.map(([member, column, type]) => [member, CASTS[type](row[column])]);
  return { ...Object.fromEntries(members), voided: Number(row.voided) !== 0 };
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
