import type { LedgerEntry, StoreContext } from "#core";
import {
  checkLedgerVersion,
  failOnLedger,
  fromLedgerRow,
  LEDGER_COLUMNS,
  LEDGER_PLAN,
  LEDGER_TABLE,
  ledgerDenied,
  type TableEntries,
  toLedgerRow,
} from "../../shared/sql/index.js";
import { createTable } from "./ddl.js";
import { lockTable, type TableName, tableName } from "./names.js";
import { Session } from "./session.js";

/** One table's entries. The ledger lives in that table's schema, so that everybody who loads it finds the same one. */
export class Ledger implements TableEntries {
  private readonly ledger: TableName;

  constructor(
    private readonly session: Session,
    private readonly table: TableName,
  ) {
    this.ledger = tableName(table.schema, LEDGER_TABLE);
  }

  async check(): Promise<void> {
    if (await this.exists()) {
      await this.checkVersion();
      await this.query(`INSERT INTO ${this.ledger.sql} (voided) SELECT 0 WHERE false`);
    } else {
      const allowed = await this.query("SELECT WHERE has_schema_privilege($1, 'CREATE')", [this.table.schema]);
      if (allowed.length === 0) throw ledgerDenied(`permission denied for schema ${this.table.schema}`);
    }
  }

  async find(contentHash: string): Promise<LedgerEntry | undefined> {
    if (!(await this.exists())) return undefined;
    const [row] = await this.query(
      `SELECT * FROM ${this.ledger.sql} WHERE table_name = $1 AND content_hash = $2 AND voided = 0 ORDER BY id DESC`,
      [this.table.name, contentHash],
    );
    return row && fromLedgerRow(row);
  }

  async voidAll(): Promise<void> {
    if (!(await this.exists())) return;
    const live = "table_name = $1 AND voided = 0";
    await this.query("SAVEPOINT ledger");
    try {
      await this.checkVersion();
      // Asking first spares a user who only appends the need for the right to update.
      const stale = await this.query(`SELECT FROM ${this.ledger.sql} WHERE ${live} LIMIT 1`, [this.table.name]);
      if (stale.length > 0)
        await this.query(`UPDATE ${this.ledger.sql} SET voided = 1 WHERE ${live}`, [this.table.name]);
    } catch (error) {
      await this.query("ROLLBACK TO ledger");
      throw error;
    }
  }

  async add(entries: readonly LedgerEntry[]): Promise<void> {
    if (!(await this.exists())) await this.create();
    const names = LEDGER_COLUMNS.map((column) => column.name);
    const insert = `INSERT INTO ${this.ledger.sql} (${names}) VALUES (${names.map((_, index) => `$${index + 1}`)})`;
    for (const entry of entries) await this.query(insert, toLedgerRow({ ...entry, table: this.table.name }));
  }

  /** Loads of different tables may both find it missing, so they take turns and look again. */
  private async create(): Promise<void> {
    await lockTable(this.session, this.ledger);
    if (await this.exists()) return;
    await createTable(this.session, this.ledger, LEDGER_PLAN);
    await this.query(`CREATE INDEX ON ${this.ledger.sql} (table_name, content_hash) WHERE voided = 0`);
  }

  /** No version writes after a later one, so the last entry has the highest. */
  private async checkVersion(): Promise<void> {
    const [newest] = await this.query(`SELECT format_version FROM ${this.ledger.sql} ORDER BY id DESC LIMIT 1`);
    checkLedgerVersion(newest?.format_version);
  }

  private async exists(): Promise<boolean> {
    const sql = "SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = $2";
    return (await this.query(sql, [this.ledger.schema, LEDGER_TABLE])).length > 0;
  }

  private query(sql: string, values?: unknown[]): Promise<Record<string, unknown>[]> {
    return this.session.query(sql, values).catch(failOnLedger);
  }
}

const READABLE_LEDGERS = `
  SELECT nspname AS schema, nspname = current_schema() AS home
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relname = $1 AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')`;

/** The ledgers of all schemas. A table outside the default one is given as `schema.table`. */
export async function history(context: StoreContext): Promise<LedgerEntry[]> {
  const session = await Session.open(context);
  try {
    const ledgers = await session.query<{ schema: string; home: boolean }>(READABLE_LEDGERS, [LEDGER_TABLE]);
    const entries: LedgerEntry[] = [];
    for (const { schema, home } of ledgers) {
      const rows = await session.query(
        `SELECT l.*, NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = table_name) AS dropped
         FROM ${tableName(schema, LEDGER_TABLE).sql} l ORDER BY id`,
        [schema],
      );
      for (const row of rows) {
        const entry = fromLedgerRow(row);
        const table = home ? entry.table : `${schema}.${entry.table}`;
        entries.push({ ...entry, table, voided: entry.voided || row.dropped });
      }
    }
    return ledgers.length > 1 ? entries.sort((a, b) => a.loadedAt.localeCompare(b.loadedAt)) : entries;
  } finally {
    await session.close();
  }
}
