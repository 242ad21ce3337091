import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Column, LedgerEntry, StoreContext } from "#core";
import {
  checkLedgerVersion,
  fromLedgerRow,
  LEDGER_COLUMNS,
  LEDGER_TABLE,
  type TableEntries,
  toLedgerRow,
} from "../sql/index.js";
import { SQL_TYPES } from "./column-types.js";
import { Connection } from "./connection.js";
import { findEntry, hasRows, placeholders, type Queryable } from "./sql.js";

const definitionOf = ({ name, type }: Column): string => `${name} ${SQL_TYPES[type]} NOT NULL`;

const CREATE = `CREATE TABLE ${LEDGER_TABLE} (id INTEGER PRIMARY KEY, ${LEDGER_COLUMNS.map(definitionOf).join(", ")});
  CREATE INDEX ${LEDGER_TABLE}_content ON ${LEDGER_TABLE} (content_hash)`;
const INSERT = `INSERT INTO ${LEDGER_TABLE} (${LEDGER_COLUMNS.map(({ name }) => name).join(", ")})
  VALUES ${placeholders(LEDGER_COLUMNS.length)}`;
const STANDING = "table_name = ? COLLATE NOCASE AND NOT voided";

export function entriesOf(connection: Connection, table: string): TableEntries {
  return {
    async check(): Promise<void> {
      await hasLedger(connection);
    },
    async find(contentHash: string): Promise<LedgerEntry | undefined> {
      if (!(await hasLedger(connection))) return undefined;
      const sql = `SELECT * FROM ${LEDGER_TABLE} WHERE ${STANDING} AND content_hash = ? ORDER BY id LIMIT 1`;
      const [row] = await connection.all(sql, table, contentHash);
      return row && fromLedgerRow(row);
    },
    async voidAll(): Promise<void> {
      if (!(await hasLedger(connection))) return;
      await connection.run(`UPDATE ${LEDGER_TABLE} SET voided = 1 WHERE ${STANDING}`, table);
    },
    async add(entries: readonly LedgerEntry[]): Promise<void> {
      if (!(await hasLedger(connection))) await connection.exec(CREATE);
      for (const entry of entries) await connection.run(INSERT, ...toLedgerRow(entry));
    },
  };
}

export async function history(context: StoreContext): Promise<LedgerEntry[]> {
  const path = resolve(context.target);
  if (!existsSync(path)) return [];
  const connection = new Connection(context);
  try {
    await connection.call("open", [path, true]);
    return await connection.whenUnlocked(() => readEntries(connection));
  } finally {
    await connection.close();
  }
}

/** A table that has been dropped or emptied since its last load is not marked so until its next one. */
async function readEntries(database: Queryable): Promise<LedgerEntry[]> {
  if (!(await hasLedger(database))) return [];
  const entries = (await database.all(`SELECT * FROM ${LEDGER_TABLE} ORDER BY id`)).map(fromLedgerRow);
  const gone = new Set<string>();
  for (const table of new Set(entries.map((entry) => entry.table))) {
    if (!(await holdsRows(database, table))) gone.add(table);
  }
  return entries.map((entry) => (gone.has(entry.table) ? { ...entry, voided: true } : entry));
}

async function hasLedger(database: Queryable): Promise<boolean> {
  if (!(await findEntry(database, LEDGER_TABLE))) return false;
  // No version writes after a later one, so the last entry has the highest, and a long ledger need not be scanned.
  const [newest] = await database.all(`SELECT format_version AS version FROM ${LEDGER_TABLE} ORDER BY id DESC LIMIT 1`);
  checkLedgerVersion(newest?.version);
  return true;
}

async function holdsRows(database: Queryable, table: string): Promise<boolean> {
  return (await findEntry(database, table)) !== undefined && hasRows(database, table);
}
