import {
  type Cell,
  DataError,
  type ExistingTable,
  type LedgerEntry,
  type LoadPlan,
  type LoadRequest,
  type Refusal,
  StoreError,
  type StoreLoad,
  UsageError,
  type WriteBatch,
} from "#core";
import { type LoadLedger, openLedger, quoteName } from "../sql/index.js";
import { type Connection, sqliteCodeOf } from "./connection.js";
import { assertTableName } from "./create-table.js";
import { describeTable } from "./describe.js";
import type { Flavor } from "./flavor.js";
import { findKeys } from "./key-lookup.js";
import { entriesOf } from "./ledger.js";
import { type PreparedTable, prepareTable } from "./prepare-table.js";
import { findEntry, hasRows, type SchemaEntry } from "./sql.js";
import { TargetFile } from "./target-file.js";

/** Begins a load into any kind of SQLite file. The load closes the connection, however it ends. */
export async function beginLoad(request: LoadRequest, connection: Connection, flavor: Flavor): Promise<StoreLoad> {
  const file = new TargetFile(request, connection);
  try {
    assertTableName(request.table);
    await file.open();
    await connection.whenUnlocked(async () => {
      // With foreign keys on, emptying a table would delete or blank the rows that refer to it. A replace checks them itself.
      const foreignKeys = request.mode === "replace" ? "OFF" : "ON";
      // EXTRA also syncs the removal of the journal, which is the moment of the commit.
      await connection.exec(`PRAGMA foreign_keys = ${foreignKeys}; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON`);
      await connection.call("begin", []);
    });
    await flavor.begin?.();
    const entry = await findEntry(connection, request.table);
    if (entry) assertIsTable(entry);
    const existing = entry && (await describeTable(connection, entry, flavor));
    const table = entry?.name ?? request.table;
    const hadRows = entry !== undefined && (await hasRows(connection, table));
    const ledger = await openLedger(entriesOf(connection, table), request, hadRows);
    return new SqliteLoad({ ...request, table }, file, flavor, existing, ledger);
  } catch (error) {
    await file.close();
    throw error;
  }
}

function assertIsTable({ name, type }: SchemaEntry): void {
  if (type === "table") return;
  const message = `"${name}" is the name of ${type === "view" ? "a view" : "an index"}, not of a table`;
  throw new UsageError("bad-name", message, { hint: "Name a table with --table." });
}

class SqliteLoad implements StoreLoad {
  #prepared: PreparedTable | undefined;

  constructor(
    private readonly request: LoadRequest,
    private readonly file: TargetFile,
    private readonly flavor: Flavor,
    readonly existing: ExistingTable | undefined,
    private readonly ledger: LoadLedger,
  ) {}

  findLoad(contentHash: string): Promise<LedgerEntry | undefined> {
    return this.ledger.find(contentHash);
  }

  hasKeys(table: string, columns: readonly string[], keys: readonly (readonly Cell[])[]): Promise<boolean[]> {
    return findKeys(this.file.connection, this.flavor, { table, columns, keys });
  }

  async prepare(plan: LoadPlan): Promise<void> {
    this.#prepared = await prepareTable(this.file.connection, this.flavor, this.request, plan, this.existing);
  }

  async write(batch: WriteBatch): Promise<readonly Refusal[]> {
    if (!this.#prepared) throw new StoreError("store-failed", "rows were written before the table was prepared");
    const refusals = this.#prepared.write(batch);
    return this.flavor.follow?.(batch, refusals) ?? refusals;
  }

  async commit(entries: readonly LedgerEntry[]): Promise<void> {
    const { connection } = this.file;
    await this.#prepared?.finish();
    await this.ledger.record(entries);
    try {
      await connection.whenUnlocked(() => connection.exec("COMMIT"));
    } catch (error) {
      if (sqliteCodeOf(error) !== "SQLITE_CONSTRAINT_FOREIGNKEY") throw error;
      const message = `the load into ${quoteName(this.request.table)} would break a deferred foreign key of another table`;
      throw new DataError("foreign-key", message, { hint: "Keep the values that other tables refer to." });
    }
    await this.file.publish();
    await this.file.close();
  }

  abort(): Promise<void> {
    return this.file.close();
  }
}
