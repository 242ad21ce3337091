import type { Cell, LedgerEntry, LoadPlan, LoadRequest, Refusal, StoreLoad, WriteBatch } from "#core";
import {
  after,
  checkNotLedger,
  type LoadLedger,
  missingReference,
  openLedger,
  packedRowsOf,
  type Shape,
  sameShape,
  WriteQueue,
} from "../../shared/sql/index.js";
import {
  columnNamed,
  describeColumns,
  describeTable,
  hasRows,
  isLoadable,
  type Table,
  type TableColumn,
} from "./catalog.js";
import { codecFor } from "./codecs.js";
import { deferReferences, emptyTable, mayCascade } from "./constraints.js";
import { sridFor } from "./ddl.js";
import { clearDrafts, draftColumns, draftOf, draftTable, type Reveal, withdrawDrafts } from "./drafts.js";
import { unlessDenied } from "./errors.js";
import { findKeys } from "./keys.js";
import { Ledger } from "./ledger.js";
import { lockTable, resolveTable, type TableName } from "./names.js";
import { LineSender } from "./sender.js";
import { Session } from "./session.js";
import type { Field } from "./statements.js";

export async function begin(request: LoadRequest): Promise<StoreLoad> {
  const session = await Session.open(request);
  try {
    const name = await resolveTable(session, request.table);
    checkNotLedger(name.name);
    await lockTable(session, name);
    // A user who lacks the right to clear a draft, or to read the table, may still have the right to append.
    await unlessDenied(clearDrafts(session, name), undefined);
    const existing = (await isLoadable(session, name)) ? await describeTable(session, name) : undefined;
    const hadRows = existing !== undefined && (await unlessDenied(hasRows(session, name), true));
    const ledger = await openLedger(new Ledger(session, name), request, hadRows);
    return new MysqlLoad(session, request, name, existing, ledger, hadRows);
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** What `prepare` settles. */
interface Prepared {
  readonly key: readonly string[];
  /** A check leaves out the columns that it would have to add. */
  readonly fields: ReadonlyMap<string, Field>;
  readonly checkReferences?: () => Promise<void>;
}

class MysqlLoad implements StoreLoad {
  private readonly queue = new WriteQueue();
  /** The table, or its draft. */
  private readonly destination: TableName;
  private prepared: Prepared | undefined;
  private shape: (Shape & { readonly sender: LineSender }) | undefined;
  private hasDraft = false;
  private reveal: Reveal | undefined;
  private readonly kinds = new Map<TableColumn, string>();
  private readonly referenced = new Map<string, [TableName, TableColumn[]]>();

  constructor(
    private readonly session: Session,
    private readonly request: LoadRequest,
    private readonly name: TableName,
    readonly existing: Table | undefined,
    private readonly ledger: LoadLedger,
    private readonly hadRows: boolean,
  ) {
    this.destination = existing ? name : draftOf(name);
  }

  findLoad(contentHash: string): Promise<LedgerEntry | undefined> {
    return this.queue.inTurn(() => this.ledger.find(contentHash));
  }

  hasKeys(given: string, columns: readonly string[], keys: readonly (readonly Cell[])[]): Promise<boolean[]> {
    return this.queue.inTurn(async () => {
      let found = this.referenced.get(given);
      if (!found) {
        const named = await resolveTable(this.session, given);
        const name = named.sql === this.name.sql ? this.destination : named;
        found = [name, await describeColumns(this.session, name)];
        if (found[1].length === 0 && name === this.destination) return keys.map(() => false);
        if (found[1].length === 0) throw missingReference(given);
        this.referenced.set(given, found);
      }
      const [name, all] = found;
      const keyColumns = columns.map((column) => columnNamed(all, column));
      return findKeys(this.session, name, keyColumns, keys);
    });
  }

  prepare(plan: LoadPlan): Promise<void> {
    const { session, request, destination } = this;
    return this.queue.inTurn(async () => {
      this.hasDraft = !this.existing || (plan.addColumns.length > 0 && !request.dryRun);
      if (this.hasDraft) this.reveal = await (this.existing ? draftColumns : draftTable)(session, this.name, plan);
      const fields = await this.fieldsOf(plan);
      await session.execute("START TRANSACTION");
      if (this.existing && request.mode === "replace") await emptyTable(session, destination);
      const refersToItself = plan.foreignKeys.some((key) => key.table === undefined);
      const defers = refersToItself && !(this.hadRows && (await mayCascade(session, destination, plan)));
      const checkReferences = defers ? await deferReferences(session, destination) : undefined;
      this.prepared = { key: plan.upsertKey, fields, checkReferences };
    });
  }

  async write(batch: WriteBatch): Promise<readonly Refusal[]> {
    if (!this.prepared) throw new Error("rows were written before the table was prepared");
    const { key, fields: known } = this.prepared;
    const { columns, updates } = batch;
    let zoned: Promise<unknown> | undefined;
    if (!this.shape || !sameShape(this.shape, batch)) {
      const fields = columns.flatMap(({ name }, source) => {
        const field = known.get(name);
        return field ? [{ ...field, source }] : [];
      });
      // Only where it is needed, because defaults and triggers tell the time by the session's zone too.
      if (fields.some(({ column }) => column.native.name === "timestamp")) {
        zoned = this.queue.inTurn(() => this.session.execute("SET time_zone = '+00:00'"));
      }
      const hasTriggers = this.existing?.hasTriggers ?? false;
      const sender = new LineSender(this.session, { table: this.destination, fields, key, updates, hasTriggers });
      this.shape = { columns, updates, sender };
    }
    return after([zoned], this.queue.write(this.shape.sender, packedRowsOf(batch)));
  }

  async commit(entries: readonly LedgerEntry[]): Promise<void> {
    await this.queue.inTurn(async () => {
      await this.prepared?.checkReferences?.();
      if (!this.prepared) await this.session.execute("START TRANSACTION");
      await this.ledger.record(entries);
    });
    const unrevealed = await this.session.commit(this.reveal?.(this.kinds) ?? []);
    if (unrevealed && !this.existing) {
      // The rows go with the draft, so their entries must not stand for a table that somebody else has made meanwhile.
      await this.ledger.record([]);
      throw unrevealed;
    }
    if (unrevealed) {
      const message = `the rows are loaded, but the new columns stay INVISIBLE until the next load of ${this.name.name}: ${unrevealed.message}`;
      this.request.warn({ code: "columns-hidden", message });
    }
    this.hasDraft = false;
    await this.session.close();
  }

  async abort(): Promise<void> {
    await this.session.close();
    if (this.hasDraft) await withdrawDrafts(this.request, this.name);
  }

  private async fieldsOf(plan: LoadPlan): Promise<Map<string, Field>> {
    const { isMariadb } = this.session.server;
    const columns = await describeColumns(this.session, this.destination);
    const absent = new Set(this.hasDraft ? [] : plan.addColumns.map(({ name }) => name));
    const fields = new Map<string, Field>();
    for (const given of plan.columns.filter(({ name }) => !absent.has(name))) {
      const column = columnNamed(columns, given.name);
      const srid = column.srid || (await sridFor(given));
      const codec = codecFor(given, column, {
        srid,
        isMariadb,
        warn: (warning) => this.request.warn(warning),
        detected: (kind) => this.kinds.set(column, kind),
      });
      fields.set(given.name, { column, codec });
    }
    return fields;
  }
}
