// A store that keeps its tables and its ledger in one file, which a commit replaces.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import {
  type Cell,
  defineStore,
  type ExistingTable,
  type LedgerEntry,
  type LoadPlan,
  type LoadRequest,
  type Refusal,
  type Row,
  StoreError,
  type StoreLoad,
  toJson,
  type WriteBatch,
} from "tablift";

interface Table {
  readonly schema: ExistingTable;
  /** The rows by their primary keys. */
  readonly rows: Map<string, Row>;
}

interface Vault {
  readonly tables: Map<string, Table>;
  ledger: LedgerEntry[];
}

const pathOf = (target: string): string => target.slice("vault://".length);
const keyOf = (row: Row, names: readonly string[]): string => toJson(names.map((name) => row[name]));

export function openVault(target: string): Vault {
  return existsSync(pathOf(target)) ? deserialize(readFileSync(pathOf(target))) : { tables: new Map(), ledger: [] };
}

/** Its private fields fail any caller that takes a method away from its object. */
class VaultLoad implements StoreLoad {
  readonly existing: ExistingTable | undefined;
  readonly #request: LoadRequest;
  readonly #vault: Vault;

  constructor(request: LoadRequest) {
    this.#request = request;
    this.#vault = openVault(request.target);
    this.existing = this.#vault.tables.get(request.table)?.schema;
  }

  async findLoad(contentHash: string): Promise<LedgerEntry | undefined> {
    const { table } = this.#request;
    return this.#vault.ledger.find((old) => old.table === table && old.contentHash === contentHash && !old.voided);
  }

  async hasKeys(table: string, columns: readonly string[], keys: readonly (readonly Cell[])[]): Promise<boolean[]> {
    const held = new Set([...this.#table(table).rows.values()].map((row) => keyOf(row, columns)));
    return keys.map((key) => held.has(toJson(key)));
  }

  async prepare({ columns, primaryKey, uniqueKeys }: LoadPlan): Promise<void> {
    const { table, mode } = this.#request;
    if (!this.existing) {
      const described = columns.map((column) => ({ ...column, nativeType: column.type }));
      this.#vault.tables.set(table, { schema: { columns: described, primaryKey, uniqueKeys }, rows: new Map() });
    }
    if (mode !== "replace") return;
    this.#table(table).rows.clear();
    this.#vault.ledger = this.#vault.ledger.map((old) => (old.table === table ? { ...old, voided: true } : old));
  }

  async write({ columns, updates, rows }: WriteBatch): Promise<Refusal[]> {
    const { table, mode, options } = this.#request;
    const { schema, rows: held } = this.#table(table);
    const refusals: Refusal[] = [];
    for (const [index, cells] of rows.entries()) {
      const row: Row = Object.fromEntries(columns.map(({ name }, at) => [name, cells[at] ?? null]));
      const key = schema.primaryKey.length > 0 ? keyOf(row, schema.primaryKey) : String(held.size);
      const old = held.get(key);
      const column = columns.find(({ name }) => options.banned !== undefined && row[name] === options.banned)?.name;
      if (column) refusals.push({ row: index, code: "banned-word", message: "is banned", column });
      else if (!old) held.set(key, row);
      else if (mode !== "upsert") refusals.push({ row: index, code: "duplicate-key", message: "is taken" });
      else held.set(key, { ...old, ...Object.fromEntries(updates.map((name) => [name, row[name] ?? null])) });
    }
    return refusals;
  }

  async commit(entries: readonly LedgerEntry[]): Promise<void> {
    const path = pathOf(this.#request.target);
    this.#vault.ledger.push(...entries);
    writeFileSync(`${path}.draft`, serialize(this.#vault));
    renameSync(`${path}.draft`, path);
  }

  async abort(): Promise<void> {}

  #table(name: string): Table {
    const table = this.#vault.tables.get(name);
    if (!table) throw new StoreError("no-such-table", `there is no table ${name}`, { hint: "Load it first." });
    return table;
  }
}

export default defineStore({
  name: "vault",
  description: "tables in one file",
  schemes: ["vault"],
  modes: ["append", "replace", "upsert"],
  types: ["string", "integer", "number", "boolean", "date"],
  options: { banned: { type: "string", description: "a word that no cell may be" } },
  begin: async (request) => new VaultLoad(request),
  history: async ({ target }) => openVault(target).ledger,
});
