import type { LedgerEntry, StoreContext } from "#core";
import {
  checkLedgerVersion,
  failOnLedger,
  fromLedgerRow,
  LEDGER_COLUMNS,
  LEDGER_PLAN,
  LEDGER_TABLE,
  type TableEntries,
  toLedgerRow,
} from "../../shared/sql/index.js";
import { createTableSql } from "./ddl.js";
import { databaseError, ifTableExists, NO_SUCH_TABLE } from "./errors.js";
import { defaultDatabase, type TableName, tableName } from "./names.js";
import { Session } from "./session.js";
import { literal } from "./syntax.js";

/** Text is indexed by its start. A table's name and a hash have at most 64 characters. */
const INDEX = "KEY standing (voided, table_name(64), content_hash(64))";

/** One table's entries. The ledger lives in that table's database. */
export class Ledger implements TableEntries {
  private readonly ledger: TableName;
  private readonly isLive: string;
  private exists = false;

  constructor(
    private readonly session: Session,
    private readonly table: TableName,
  ) {
    this.ledger = tableName(table.database, LEDGER_TABLE);
    const name = literal(table.name);
    // The plain comparison can use the index, and the binary one tells `a` from `A`.
    this.isLive = `voided = 0 AND table_name = ${name} AND CAST(table_name AS BINARY) = CAST(${name} AS BINARY)`;
  }

  async check(): Promise<void> {
    // No version writes after a later one, so the last entry has the highest.
    const newest = `SELECT format_version FROM ${this.ledger.sql} ORDER BY id DESC LIMIT 1`;
    const rows = await ifTableExists(this.query(newest));
    this.exists = rows !== undefined;
    checkLedgerVersion(rows?.[0]?.format_version);
  }

  async find(contentHash: string): Promise<LedgerEntry | undefined> {
    if (!this.exists) return undefined;
    const [row] = await this.query(
      `SELECT * FROM ${this.ledger.sql} WHERE ${this.isLive} AND content_hash = ${literal(contentHash)} ORDER BY id DESC`,
    );
    return row && fromLedgerRow(row);
  }

  async voidAll(): Promise<void> {
    await this.check();
    const stale = this.exists ? await this.query(`SELECT id FROM ${this.ledger.sql} WHERE ${this.isLive}`) : [];
    if (stale.length > 0) {
      await this.query(`UPDATE ${this.ledger.sql} SET voided = 1 WHERE id IN (${stale.map((row) => Number(row.id))})`);
    }
  }

  async add(entries: readonly LedgerEntry[]): Promise<void> {
    if (!this.exists) await this.create();
    const names = LEDGER_COLUMNS.map((column) => column.name);
    for (const entry of entries) {
      const values = toLedgerRow({ ...entry, table: this.table.name }).map(literal);
      await this.query(`INSERT INTO ${this.ledger.sql} (${names}) VALUES (${values})`);
    }
  }

  /** On another connection, because CREATE would commit the rows without their entries. */
  private async create(): Promise<void> {
    const other = await Session.open(this.session.context);
    try {
      const sql = await createTableSql(other, this.ledger, LEDGER_PLAN, [INDEX]);
      await this.query(sql.replace("CREATE TABLE", "CREATE TABLE IF NOT EXISTS"), other);
    } finally {
      await other.close();
    }
  }

  private query(sql: string, session = this.session): Promise<Record<string, unknown>[]> {
    return session.query(sql).catch(failOnLedger);
  }
}

/** The ledger of the URL's database. */
export async function history(context: StoreContext): Promise<LedgerEntry[]> {
  const session = await Session.open(context);
  try {
    const ledger = tableName(defaultDatabase(session), LEDGER_TABLE);
    const rows = (await ifTableExists(session.query(`SELECT * FROM ${ledger.sql} ORDER BY id`))) ?? [];
    const entries = rows.map(fromLedgerRow);
    const dropped = new Set<string>();
    // The catalog would not do: it hides the tables that this user may not read.
    for (const name of new Set(entries.map((entry) => entry.table))) {
      await session.query(`SELECT 1 FROM ${tableName(ledger.database, name).sql} LIMIT 0`).catch((error: unknown) => {
        if (databaseError(error)?.errno === NO_SUCH_TABLE) dropped.add(name);
      });
    }
    return entries.map((entry) => ({ ...entry, voided: entry.voided || dropped.has(entry.table) }));
  } finally {
    await session.close();
  }
}
