import type { Cell, Column, LedgerEntry, LoadPlan, LoadRequest, Refusal, StoreLoad, WriteBatch } from "#core";
import {
  after,
  checkNotLedger,
  hasOffset,
  type LoadLedger,
  missingReference,
  openLedger,
  packedRowsOf,
  quoteName,
  refusedAtCommit,
  type Shape,
  sameShape,
  WriteQueue,
} from "../../shared/sql/index.js";
import { columnNamed, describeTable, isEmpty, type Table } from "./catalog.js";
import { codecFor } from "./codecs.js";
import { emptyTable, timeConstraints } from "./constraints.js";
import { addColumns, addSelfReferences, createTable, indexShapes } from "./ddl.js";
import { databaseError, isAboutRows } from "./errors.js";
import { findKeys } from "./keys.js";
import { Ledger } from "./ledger.js";
import { lockTable, resolveTable, type TableName } from "./names.js";
import { sridFor } from "./postgis.js";
import { CopySender } from "./sender.js";
import { Sequence } from "./sequences.js";
import { Session } from "./session.js";
import { DROP_STAGE } from "./staging.js";

export async function begin(request: LoadRequest): Promise<StoreLoad> {
  const session = await Session.open(request);
  try {
    await lockTable(session, await resolveTable(session, request.table));
    // The load that held the lock may have made the table.
    const name = await resolveTable(session, request.table);
    checkNotLedger(name.name);
    const existing = name.oid === undefined ? undefined : await describeTable(session, name);
    const hadRows = existing !== undefined && !(await isEmpty(session, name));
    const ledger = await openLedger(new Ledger(session, name), request, hadRows);
    return new PostgresLoad(session, request, name, existing, ledger);
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** What `prepare` settles. */
interface Prepared {
  readonly plan: LoadPlan;
  readonly newColumns: readonly Column[];
  readonly table: Table;
  readonly srids: ReadonlyMap<string, number>;
}

class PostgresLoad implements StoreLoad {
  private readonly queue = new WriteQueue();
  private prepared: Prepared | undefined;
  private shape: (Shape & { readonly sender: CopySender }) | undefined;
  /** New time and datetime columns that have had no value yet, and those whose first value had an offset. */
  private readonly undetected = new Set<string>();
  private readonly zoned = new Set<string>();
  private sequences: readonly Sequence[] = [];
  private readonly referenced = new Map<string, [TableName, Table]>();

  constructor(
    private readonly session: Session,
    private readonly request: LoadRequest,
    private readonly name: TableName,
    readonly existing: Table | undefined,
    private readonly ledger: LoadLedger,
  ) {}

  findLoad(contentHash: string): Promise<LedgerEntry | undefined> {
    return this.queue.inTurn(() => this.ledger.find(contentHash));
  }

  hasKeys(given: string, columns: readonly string[], keys: readonly (readonly Cell[])[]): Promise<boolean[]> {
    return this.queue.inTurn(async () => {
      let found = this.referenced.get(given);
      if (!found) {
        const name = await resolveTable(this.session, given);
        if (name.oid === undefined && name.sql === this.name.sql) return keys.map(() => false);
        if (name.oid === undefined) throw missingReference(given);
        found = [name, await describeTable(this.session, name)];
        this.referenced.set(given, found);
      }
      const [name, table] = found;
      const keyColumns = columns.map((column) => columnNamed(table, column));
      return findKeys(this.session, name, keyColumns, keys);
    });
  }

  prepare(plan: LoadPlan): Promise<void> {
    const { session, name } = this;
    return this.queue.inTurn(async () => {
      if (this.existing) {
        await addColumns(session, name, plan.addColumns);
        await timeConstraints(session, name);
        if (this.request.mode === "replace") await emptyTable(session, name);
      } else {
        await createTable(session, name, plan);
      }
      const newColumns = this.existing ? plan.addColumns : plan.columns;
      for (const column of newColumns) {
        if (column.type === "time" || column.type === "datetime") this.undetected.add(column.name);
      }
      const table = await describeTable(session, name);
      const srids = new Map<string, number>();
      for (const column of plan.columns.filter(({ type }) => type === "geometry")) {
        srids.set(column.name, columnNamed(table, column.name).srid || (await sridFor(session, column)));
      }
      this.sequences = table.columns.flatMap((column) =>
        column.sequence ? new Sequence(session, column.sequence, column.name) : [],
      );
      this.prepared = { plan, newColumns, table, srids };
    });
  }

  async write(batch: WriteBatch): Promise<readonly Refusal[]> {
    const retyped = this.settleZones(batch);
    if (retyped || !this.shape || !sameShape(this.shape, batch)) {
      this.shape = { columns: batch.columns, updates: batch.updates, sender: this.senderFor(batch) };
    }
    const drawn = this.sequences.filter((sequence) => sequence.isDrawnBy(batch));
    const passed = drawn.map((sequence) => this.queue.inTurn(() => sequence.passBefore(batch)));
    const refusals = after([retyped, ...passed], this.queue.write(this.shape.sender, packedRowsOf(batch)));
    for (const sequence of this.sequences) sequence.note(batch, await refusals);
    return refusals;
  }

  async commit(entries: readonly LedgerEntry[]): Promise<void> {
    await this.queue.inTurn(async () => {
      if (this.prepared) await this.finishTable(this.prepared);
      await this.ledger.record(entries);
      for (const sequence of this.sequences) await sequence.finish();
    });
    await this.session.commit();
    await this.session.close();
  }

  abort(): Promise<void> {
    return this.session.close();
  }

  /** Gives a zone to each new column whose first value is in this batch and has an offset. */
  private settleZones(batch: WriteBatch): Promise<unknown> | undefined {
    const changes: string[] = [];
    batch.columns.forEach(({ name, type }, index) => {
      const first = this.undetected.has(name) ? batch.rows.find((row) => row[index] !== null)?.[index] : undefined;
      if (typeof first !== "string") return;
      this.undetected.delete(name);
      if (!hasOffset(first)) return;
      this.zoned.add(name);
      changes.push(`ALTER ${quoteName(name)} TYPE ${type === "time" ? "timetz" : "timestamptz"}`);
    });
    if (changes.length === 0) return undefined;
    return this.queue.inTurn(() => this.session.query(`ALTER TABLE ${this.name.sql} ${changes}`));
  }

  private senderFor({ columns, updates }: WriteBatch): CopySender {
    if (!this.prepared) throw new Error("rows were written before the table was prepared");
    const { plan, table, srids } = this.prepared;
    const fields = columns.map((given) => {
      const column = columnNamed(table, given.name);
      const withZone = `${column.native.name}tz`;
      const type = this.zoned.has(given.name) ? { name: withZone, bare: withZone, full: withZone } : column.native;
      return { column, codec: codecFor(given, type, srids.get(given.name) ?? 0) };
    });
    const key = plan.upsertKey;
    const keyIsIndexed = [table.primaryKey, ...table.uniqueKeys].some(([first = ""]) => key.includes(first));
    return new CopySender(this.session, { table: this.name, fields, key, keyIsIndexed, updates }, table.takesCopy);
  }

  private async finishTable({ plan, newColumns }: Prepared): Promise<void> {
    const { session, name } = this;
    try {
      await session.query(`${DROP_STAGE}; SET CONSTRAINTS ALL IMMEDIATE`);
      if (!this.existing) await addSelfReferences(session, name, plan);
    } catch (error) {
      const cause = databaseError(error);
      throw isAboutRows(error) ? refusedAtCommit([cause?.message, cause?.detail].filter(Boolean).join(": ")) : error;
    }
    await indexShapes(session, name, newColumns);
  }
}
