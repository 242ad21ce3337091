import fc from "fast-check";
import { check, load } from "tablift";
import { expect, test } from "vitest";
import { csv, inEverySqlStore } from "./databases.js";

// Few values, so that keys repeat and references miss.
const small = fc.integer({ min: 1, max: 5 });
const cell = fc.option(small, { nil: "", freq: 3 });
const timing = fc.constantFrom(undefined, "", "DEFERRABLE INITIALLY DEFERRED");

const cases = fc.record({
  table: fc.option(
    fc.record({
      hasCheck: fc.boolean(),
      self: timing,
      outgoing: timing,
      incoming: timing,
      referred: fc.constantFrom("id", "code"),
    }),
    { nil: undefined },
  ),
  model: fc.record({ isUnique: fc.boolean(), self: fc.boolean(), outgoing: fc.boolean() }),
  rows: fc.array(fc.tuple(small, cell, cell, cell), { minLength: 1, maxLength: 6 }),
  options: fc.record({
    mode: fc.constantFrom("append", "replace", "upsert"),
    onDuplicate: fc.constantFrom(undefined, "first", "last"),
    maxRejects: fc.constantFrom("all", "all", 0, 2),
  }),
});

function schemaOf(table, store: string): string {
  const key = (column: string, parent: string, when?: string) =>
    when === undefined ? "" : `, FOREIGN KEY (${column}) REFERENCES ${parent} ${store === "mysql" ? "" : when}`;
  const owners = "CREATE TABLE owners (id integer PRIMARY KEY); INSERT INTO owners VALUES (1), (2), (3), (4)";
  if (!table) return owners;
  return `${owners};
    CREATE TABLE t (id integer PRIMARY KEY, code integer UNIQUE, boss integer, owner integer
      ${table.hasCheck ? ", CHECK (code <> 3)" : ""}
      ${key("boss", "t (id)", table.self)} ${key("owner", "owners (id)", table.outgoing)});
    INSERT INTO t VALUES (1, 1, NULL, 1), (2, 2, 1, NULL);
    CREATE TABLE notes (id integer PRIMARY KEY, about integer ${key("about", `t (${table.referred})`, table.incoming)});
    INSERT INTO notes VALUES (1, 1)`;
}

function modelOf({ isUnique, self, outgoing }) {
  const reference = (field: string, resource: string) => ({ fields: [field], reference: { resource, fields: ["id"] } });
  return {
    fields: ["id", "code", "boss", "owner"].map((name) => ({ name, type: "integer" })),
    primaryKey: ["id"],
    uniqueKeys: isUnique ? [["code"]] : [],
    foreignKeys: [...(self ? [reference("boss", "")] : []), ...(outgoing ? [reference("owner", "owners")] : [])],
  };
}

async function outcomeOf(run, input, options) {
  const rejections: string[] = [];
  const onReject = ({ at, problems }) => void rejections.push(`${at} ${problems.map(({ code }) => code)}`);
  try {
    const { status, read, loaded, rejected, skipped, duplicates, errors } = await run(input, { ...options, onReject });
    // A check counts its good rows as skipped.
    const counts = { read, rejected, duplicates, good: loaded + skipped - duplicates };
    return {
      status: status === "valid" ? "loaded" : status,
      counts,
      codes: errors.map(({ code }) => code),
      rejections,
    };
  } catch (error) {
    expect(error.name).toBe("DataError");
    return { code: error.code, rejections };
  }
}

inEverySqlStore((store, fresh) => {
  test("check tells what load will do", async () => {
    const seen = new Set();
    const agrees = fc.asyncProperty(cases, async ({ table, model, rows, options }) => {
      const db = await fresh();
      await db.run(schemaOf(table, store));
      const input = csv(["id,code,boss,owner", ...rows.map((row) => row.join())]);
      const all = { ...options, to: db.url, table: "t", model: modelOf(model) };
      const checked = await outcomeOf(check, input, all);
      expect(checked).toEqual(await outcomeOf(load, input, all));
      seen.add(checked.status ?? "thrown");
    });
    await fc.assert(agrees, { seed: 13, numRuns: Number(process.env.RUNS ?? 40), endOnFailure: true });
    expect([...seen]).toEqual(expect.arrayContaining(["loaded", "refused"]));
  });
});
