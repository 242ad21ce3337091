// A program that uses the library. Each step is given an empty folder, and throws if an answer is not the released one.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import * as tablift from "tablift";
import {
  type Column,
  type Config,
  type CustomFieldType,
  check,
  createRegistry,
  DataError,
  defineModel,
  defineReader,
  defineStore,
  type Geometry,
  history,
  type Input,
  infer,
  inspect,
  type LedgerEntry,
  type LoadOptions,
  type LoadRequest,
  type LoadResult,
  load,
  type ModelDefinition,
  PackedRows,
  type Rejection,
  type RowOf,
  read,
  type Store,
  StoreError,
  type StoreLoad,
  TabliftError,
  UsageError,
  type WatchEvent,
  watch,
} from "tablift";
import { type ConformanceTest, readerConformance, type StoreHarness, storeConformance } from "tablift/testing";
import pairs from "./pairs-reader.js";
import vault, { openVault } from "./vault-store.js";

const towns = defineModel({
  name: "towns",
  fields: [
    { name: "id", type: "integer" },
    { name: "name", type: "string", constraints: { required: true } },
  ],
  primaryKey: "id",
});

const file = (name: string, text: string) => ({ name, data: Buffer.from(text) });
const TOWNS = file("towns.csv", "id,name\n1,Aal\n2,Berg\n");
const TOWN_ROWS: RowOf<typeof towns>[] = [
  { id: 1, name: "Aal" },
  { id: 2, name: "Berg" },
];

const counts = ({ status, read, loaded, rejected, skipped }: LoadResult) => [status, read, loaded, rejected, skipped];

async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}

function builtIn(name: string): Store {
  const store = createRegistry().stores.find((each) => each.name === name);
  assert.ok(store);
  return store;
}

/** A store that notes each call, and passes it on to a built-in one. */
function noting(store: Store, calls: string[]): Store {
  const noted = <Result>(call: string, result: Result): Result => {
    calls.push(call);
    return result;
  };
  return {
    ...store,
    async begin(request): Promise<StoreLoad> {
      const inner = await store.begin(request);
      return {
        existing: inner.existing,
        findLoad: inner.findLoad?.bind(inner),
        hasKeys: inner.hasKeys?.bind(inner),
        prepare: (plan) => noted(`prepare ${plan.primaryKey}`, inner.prepare(plan)),
        write: (batch) => noted(`write ${batch.rows.length}`, inner.write(batch)),
        commit: (entries) => noted(`commit ${entries.map((entry) => entry.file)}`, inner.commit(entries)),
        abort: () => noted("abort", inner.abort()),
      };
    },
  };
}

export const steps: Record<string, (folder: string) => Promise<void>> = {
  async "loads in each mode, and lists its loads"(folder) {
    const options: LoadOptions = { model: towns, to: join(folder, "t.db") };
    assert.deepEqual(counts(await check(TOWNS, options)), ["valid", 2, 0, 0, 2]);
    assert.deepEqual(counts(await load(TOWNS, options)), ["loaded", 2, 2, 0, 0]);
    assert.equal((await load(TOWNS, options)).status, "already-loaded");
    await load(file("u.csv", "id,name\n2,x\n2,Celle\n"), { ...options, mode: "upsert", onDuplicate: "last" });
    assert.deepEqual(await all(read(options.to, { model: towns })), [TOWN_ROWS[0], { id: 2, name: "Celle" }]);
    await load(TOWN_ROWS, { ...options, mode: "replace", ledger: false });
    const entries: readonly LedgerEntry[] = await history({ to: options.to, table: "towns" });
    const told = entries.map(({ file, mode, skipped, voided }) => `${file} ${mode} ${skipped} ${voided}`);
    assert.deepEqual(told, ["towns.csv append 0 true", "u.csv upsert 1 true"]);
  },

  async "takes each kind of input"(folder) {
    const path = join(folder, "towns.csv");
    writeFileSync(path, TOWNS.data);
    const streams = [Readable.from([TOWNS.data]), Readable.from(TOWN_ROWS)];
    const inputs: Input[] = [path, [path], folder, pathToFileURL(path), TOWNS.data, TOWN_ROWS.values(), ...streams];
    for (const input of inputs) assert.deepEqual(await all(read(input, { model: towns })), TOWN_ROWS);
  },

  async "hears of rows, rejections and progress"(folder) {
    const rejections: Rejection[] = [];
    const heard: unknown[] = [];
    let progress = 0;
    const result = await load(file("t.csv", "a title\nid;name\n1;Aal\nx;Berg\n"), {
      model: towns,
      to: join(folder, "out.ndjson"),
      delimiter: ";",
      headerRow: 2,
      encoding: "utf-8",
      maxRejects: "50%",
      rejects: join(folder, "rejects.csv"),
      select: ["name"],
      options: { "max-columns": 10 },
      signal: new AbortController().signal,
      // These give back a value, as short callbacks do.
      onReject: (rejection) => rejections.push(rejection),
      onRows: (rows, columns) =>
        heard.push(...rows.map((row) => row[columns.findIndex(({ name }) => name === "name")])),
      onProgress: ({ read }) => (progress = read),
    });
    assert.deepEqual([counts(result), result.rejects], [["loaded", 2, 1, 1, 0], join(folder, "rejects.csv")]);
    const told = rejections.map(({ at, values, problems }) => [at, values, problems[0]?.code, problems[0]?.field]);
    assert.deepEqual([told, heard, progress], [[["line 4", ["x", "Berg"], "wrong-type", "id"]], ["Aal"], 2]);
    assert.equal(readFileSync(join(folder, "out.ndjson"), "utf8"), '{"name":"Aal"}\n');
  },

  async "reads typed rows through its own functions"() {
    const cents: CustomFieldType<number> = {
      name: "cents",
      storedAs: "integer",
      parse: (value) => Number(value) * 100,
    };
    const model = defineModel({
      fields: [
        { name: "name", transform: ["trim", (value) => `${value}!`], constraints: { required: true } },
        { name: "price", type: cents },
        { name: "day", type: "date" },
        { name: "size", type: "integer" },
      ],
      checks: [async ({ price }) => (price === 0 ? "is free" : undefined)],
    });
    const input = file("t.csv", "name,price,day,size\n a ,2,03/05/2026,9007199254740993\nb,0,,\n");
    const messages: unknown[] = [];
    const onReject = ({ problems }: Rejection) => void messages.push(problems[0]?.message);
    const rows: { name: string; price: number | null; day: string | null; size: number | bigint | null }[] = await all(
      read(input, { model, dateOrder: "mdy", onReject }),
    );
    assert.deepEqual(rows, [{ name: "a!", price: 200, day: "2026-03-05", size: 9007199254740993n }]);
    assert.deepEqual(messages, ["is free"]);
    const [batch] = await all(read(TOWNS).batches());
    assert.deepEqual(
      [batch?.columns, batch?.rows[0]],
      [
        ["id", "name"],
        ["1", "Aal"],
      ],
    );
  },

  async "inspects a file and infers its model"() {
    const { format, records, columns, detected } = await inspect(TOWNS);
    assert.deepEqual([format, records, columns.map(({ name }) => name)], ["csv", 2, ["id", "name"]]);
    assert.equal(detected.delimiter, ",");
    const { model, yaml } = await infer(TOWNS);
    assert.deepEqual(
      model.fields.map(({ type }) => type),
      ["integer", "string"],
    );
    assert.match(yaml, /^fields:/m);
  },

  async "tells errors apart"(folder) {
    const is = (kind: typeof DataError, code: string) => (error: unknown) =>
      error instanceof kind && error instanceof TabliftError && tablift.codeOf(error) === code;
    await assert.rejects(load(TOWNS, { to: join(folder, "t.gpgk") }), is(UsageError, "unknown-target"));
    const registry = createRegistry([pairs]);
    await assert.rejects(check(file("t.pairs", "id=1\n"), { registry }), is(DataError, "no-section"));
    const down = new StoreError("store-unreachable", "it is down", { passing: true });
    const broken = defineStore({ name: "broken", schemes: ["broken"], begin: () => Promise.reject(down) });
    await assert.rejects(
      load(TOWNS, { to: "broken://", registry: createRegistry([broken]) }),
      (error) => error instanceof StoreError && error.passing && !error.leftChanges,
    );
    const reason = new Error("enough");
    await assert.rejects(check(TOWNS, { signal: AbortSignal.abort(reason) }), (error) => error === reason);
  },

  async "loads from its own reader into its own store"(folder) {
    const to = `vault://${join(folder, "vault")}`;
    const registry = createRegistry([pairs, vault]);
    const input = file(
      "t.pairs",
      "[towns]\nid:1 name:Aal\n[roads]\nid:1 town:1 name:High\nid:2 town:9 name:Low\n?\nid:3 town:1 name:Mud\n",
    );
    const shared = { to, registry, options: { sign: ":", banned: "Mud" } };
    await load(input, { ...shared, model: towns, part: "towns" });
    const roads: ModelDefinition = {
      name: "roads",
      fields: [...towns.fields, { name: "town", type: "integer" }],
      foreignKeys: [{ fields: "town", reference: { resource: "towns", fields: "id" } }],
    };
    const options: LoadOptions = { ...shared, model: roads, part: "roads", maxRejects: "all" };
    const result = await load(input, options);
    const told = result.errors.map(({ at, code }) => `${at} ${code}`).sort();
    assert.deepEqual(told, ["line 5 foreign-key", "line 6 not-pairs", "line 7 banned-word"]);
    assert.deepEqual([...(openVault(to).tables.get("roads")?.rows.values() ?? [])], [{ id: 1, name: "High", town: 1 }]);
    assert.equal((await load(input, options)).status, "already-loaded");
    assert.deepEqual(
      (await history({ to, registry })).map(({ rejected }) => rejected),
      [0, 3],
    );
  },

  async "wraps a built-in store's begin"(folder) {
    for (const [name, target] of [
      ["sqlite", "t.db"],
      ["geopackage", "t.gpkg"],
    ] as const) {
      const calls: string[] = [];
      const options = {
        model: towns,
        to: join(folder, target),
        registry: createRegistry([noting(builtIn(name), calls)]),
      };
      await load(TOWNS, options);
      assert.deepEqual(calls.splice(0), ["prepare id", "write 2", "commit towns.csv"]);
      assert.equal((await load(TOWNS, options)).status, "already-loaded");
      const { status, errors } = await load(file("u.csv", "id,name\n3,Celle\n2,Dorf\n"), options);
      assert.deepEqual([status, errors[0]?.code, errors[0]?.at], ["refused", "duplicate-key", "line 3"]);
      assert.equal(calls.at(-1), "abort");
      assert.deepEqual(await all(read(options.to, { model: towns })), TOWN_ROWS);
    }
  },

  async "replaces one method of a built-in store's load"(folder) {
    const sqlite = builtIn("sqlite");
    const signing = defineStore({
      ...sqlite,
      async begin(request) {
        const inner = await sqlite.begin(request);
        const commit = inner.commit.bind(inner);
        inner.commit = (entries) => commit(entries.map((entry) => ({ ...entry, file: `signed ${entry.file}` })));
        return inner;
      },
    });
    const to = join(folder, "t.db");
    await load(TOWNS, { model: towns, to, registry: createRegistry([signing]) });
    assert.equal((await history({ to }))[0]?.file, "signed towns.csv");
  },

  async "drives a built-in store by itself"(folder) {
    const sqlite = builtIn("sqlite");
    const context = { target: join(folder, "t.db"), options: {}, signal: new AbortController().signal, warn() {} };
    const request: LoadRequest = { ...context, table: "towns", mode: "append", ledger: true, dryRun: false };
    const columns: Column[] = [
      { name: "id", type: "integer", required: true },
      { name: "name", type: "string" },
    ];
    const entry: LedgerEntry = {
      ...{ loadId: "one", table: "towns", file: "by hand", contentHash: "c", modelHash: "m", mode: "append" },
      ...{ read: 3, loaded: 2, rejected: 1, skipped: 0, loadedAt: "2026-05-03T10:15:00.000Z", voided: false },
    };
    const first = await sqlite.begin(request);
    assert.equal(first.existing, undefined);
    await first.prepare({
      columns,
      primaryKey: ["id"],
      uniqueKeys: [],
      foreignKeys: [],
      addColumns: [],
      upsertKey: [],
    });
    const refusals = await first.write({
      columns,
      updates: [],
      rows: [
        [1, "Aal"],
        [1, "again"],
        [2, "Berg"],
      ],
    });
    assert.deepEqual(
      refusals.map(({ row, code }) => [row, code]),
      [[1, "duplicate-key"]],
    );
    await first.commit([entry]);

    const second = await sqlite.begin(request);
    assert.deepEqual(second.existing?.primaryKey, ["id"]);
    assert.deepEqual(await second.findLoad?.("c"), entry);
    assert.deepEqual(await second.hasKeys?.("towns", ["id"], [[2], [3]]), [true, false]);
    await second.abort();
    assert.deepEqual(await sqlite.history?.(context), [entry]);
    assert.deepEqual(await all(read(context.target, { model: towns })), TOWN_ROWS);
  },

  async "builds readers on a grid and on a built-in reader"() {
    const grid = defineReader({
      name: "grid",
      extensions: [".grid"],
      options: tablift.GRID_OPTIONS,
      async open(source, context) {
        const encoding = await tablift.chooseEncoding(() => source.chunks(), context);
        const text = encoding.decode(Buffer.concat(await all(tablift.readUtf8(source, context))));
        const lines = text
          .trim()
          .split("\n")
          .map((line) => line.split(","));
        const chunk = { rows: PackedRows.from(lines, 2), positions: lines.map((_line, index) => index + 1) };
        return [{ read: (inner) => tablift.gridToBatches([chunk], inner, { place: (row) => `row ${row}` }) }];
      },
    });
    const csv = createRegistry().readers.find(({ name }) => name === "csv");
    assert.ok(csv);
    const registry = createRegistry([grid, { ...csv, name: "list", extensions: [".list"] }]);
    for (const name of ["t.grid", "t.list"]) {
      assert.deepEqual(await all(read({ ...TOWNS, name }, { model: towns, registry })), TOWN_ROWS);
    }
  },

  async "watches a folder"(folder) {
    const inbox = join(folder, "inbox");
    mkdirSync(inbox);
    writeFileSync(join(inbox, "a.pairs"), "[towns]\nid=1 name=Aal\n");
    const to = `vault://${join(folder, "vault")}`;
    const config = {
      plugins: [pairs, vault],
      settle: 0.05,
      routes: [{ match: "*.pairs", to, model: towns }],
    } satisfies Config;
    const events: WatchEvent[] = [];
    const { done, failed } = await watch(inbox, { ...config, once: true, onEvent: (event) => events.push(event) });
    assert.deepEqual([done, failed, openVault(to).ledger.length], [1, 0, 1]);
    assert.deepEqual(
      events.flatMap((event) => (event.type === "done" ? [event.movedTo] : [])),
      ["done/a.pairs"],
    );
  },

  async "uses the helpers for values, shapes and names"() {
    const values = [
      2n ** 64n,
      new tablift.ExactNumber("0.10000000000000000001"),
      new tablift.TemporalValue("2026-05-03"),
    ];
    assert.equal(tablift.toJson(values), '[18446744073709551616,0.10000000000000000001,"2026-05-03"]');
    assert.deepEqual(
      [tablift.toText(1.5), tablift.guardFormula("=1"), tablift.isValueRecord({})],
      ["1.5", "'=1", true],
    );
    const packed = PackedRows.from(
      [
        [1, "a"],
        [true, null],
      ],
      2,
    );
    packed.set(3, "b");
    assert.deepEqual([packed.kinds[0], packed.pick([1]).toArrays()], [PackedRows.NUMBER, [[true, "b"]]]);

    const point: Geometry = tablift.fromGeoJson({ type: "Point", coordinates: [1, 0] });
    assert.deepEqual(tablift.fromWkb(tablift.toWkb(point)), point);
    assert.deepEqual(tablift.fromEsriJson(tablift.toEsriJson(point)), point);
    assert.deepEqual([tablift.toWkt(point), tablift.boundsOf(point)], ["POINT (1 0)", [1, 0, 1, 0]]);
    const project = await tablift.reprojector(await tablift.resolveCrs("EPSG:4326"), "EPSG:3857");
    assert.equal(tablift.boundsOf(project(point))?.[0].toFixed(2), "111319.49");

    assert.deepEqual(tablift.distinctNames(["a", "a"]), ["a", "a_2"]);
    assert.match(tablift.didYouMean("nmae", ["name"]), /name/);
    assert.doesNotMatch(tablift.redact("vault://me:sesame@host/db"), /sesame/);
    assert.equal(tablift.messageOf(new Error("no")), "no");
  },
};

/** The conformance suites of the two plugins. `newFolder` makes an empty folder. */
export function conformance(newFolder: () => string): ConformanceTest[] {
  const harness: StoreHarness = {
    target: () => `vault://${join(newFolder(), "vault")}`,
    read(target, table, columns) {
      const rows = openVault(target).tables.get(table)?.rows.values();
      return rows && [...rows].map((row) => Object.fromEntries(columns.map(({ name }) => [name, row[name] ?? null])));
    },
    can: ["refuse-duplicates"],
  };
  const sample = { name: "t.pairs", content: "[towns]\nid=1 name=Øst\n", records: [{ id: "1", name: "Øst" }] };
  return [...readerConformance(pairs, [sample]), ...storeConformance(vault, harness)];
}
