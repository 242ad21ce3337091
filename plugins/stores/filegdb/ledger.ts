import type { LedgerEntry, StoreContext } from "#core";
import { fromLedgerRow, LEDGER_COLUMNS, LEDGER_TABLE, toLedgerRow, voidWhereGone } from "../../shared/sql/index.js";
import { countRows } from "./describe.js";
import { ORIGINAL, readablePath } from "./folder.js";
import { Gdal } from "./gdal.js";
import { sameName, tableName } from "./names.js";
import { appendRecords, readRecords } from "./records.js";

/** An entry, with the object id of its row. */
export interface LedgerLine {
  readonly id: number;
  readonly entry: LedgerEntry;
}

/** @param tables All that the geodatabase has. */
export async function readLedger(gdal: Gdal, tables: readonly string[]): Promise<LedgerLine[]> {
  const rows = tables.includes(LEDGER_TABLE) ? await readRecords(gdal, ORIGINAL, LEDGER_TABLE) : [];
  return rows.map((row) => ({ id: Number(row.id), entry: fromLedgerRow(row) }));
}

export async function writeLedger(
  gdal: Gdal,
  path: string,
  entries: readonly LedgerEntry[],
  voided: readonly LedgerLine[],
): Promise<void> {
  const ids = voided.map(({ id }) => id).join();
  if (ids) await gdal.execute(path, `UPDATE ${LEDGER_TABLE} SET voided = 1 WHERE +_rowid_ IN (${ids})`, "SQLite");
  if (entries.length === 0) return;
  await appendRecords(gdal, path, { name: LEDGER_TABLE, columns: LEDGER_COLUMNS }, entries.map(toLedgerRow));
}

export async function history(context: StoreContext): Promise<LedgerEntry[]> {
  const path = readablePath(context.target);
  if (path === undefined) return [];
  const gdal = new Gdal(context, { [ORIGINAL]: path });
  try {
    const tables = await gdal.layers(ORIGINAL);
    const entries = (await readLedger(gdal, tables)).map(({ entry }) => entry);
    return await voidWhereGone(entries, async (table) => {
      const name = tables.find((candidate) => sameName(candidate, tableName(table)));
      return name !== undefined && (await countRows(gdal, ORIGINAL, name)) > 0;
    });
  } finally {
    await gdal.close();
  }
}
