// What becomes of one row may depend on what becomes of others, and on the store's answers.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { check, createRegistry, load } from "tablift";
import { defineStore } from "tablift/plugin";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";
import { csv, through } from "./support.js";

const fields = [
  { name: "id", type: "integer" },
  { name: "email", type: "string" },
  { name: "boss", type: "integer" },
];
const keyed = { name: "t", fields, primaryKey: "id" };
const staff = {
  ...keyed,
  uniqueKeys: [["email"]],
  foreignKeys: [{ fields: "boss", reference: { fields: "id" } }],
};
const people = (...lines) => csv("id,email,boss", ...lines);

function table(definition = "id integer primary key, email text check (email <> 'BAD'), boss integer") {
  const to = join(scratch(), "t.db");
  sql(to, `create table t (${definition})`);
  return to;
}

test("a row is rejected if the row that it refers to repeats a key", async () => {
  const to = join(scratch(), "t.db");
  const input = people("1,a@x,", "2,a@x,1", "3,c@x,2");
  const { errors } = await load(input, { model: staff, to, maxRejects: "all" });
  expect(errors).toMatchObject([
    { at: "line 3", code: "duplicate-key" },
    { at: "line 4", code: "foreign-key", message: "matches no id in this table, as line 3 is not loaded" },
  ]);
  expect(sql(to, "select id from t")).toEqual([[1]]);
  expect((await through(input, staff)).rows).toEqual([{ id: 1, email: "a@x", boss: null }]);
});

test("`read` takes a foreign key that names the model's own table as `check` does", async () => {
  const model = { ...keyed, foreignKeys: [{ fields: "boss", reference: { resource: "t", fields: "id" } }] };
  expect((await through(people("1,a,", "2,b,3", "3,c,9"), model)).rows.map(({ id }) => id)).toEqual([1]);
});

test("rows that were written are taken back if the store refuses the row that they refer to", async () => {
  const to = table();
  const rejects = join(scratch(), "bad.csv");
  const input = people("4,d,3", "3,c,2", "2,BAD,1", "1,a,");
  const seen = [];
  const onRows = (rows) => seen.push(...rows);
  const result = await load(input, { model: staff, to, maxRejects: "all", rejects, onRows });
  expect(result).toMatchObject({ loaded: 1, rejected: 3 });
  expect(sql(to, "select * from t")).toEqual([[1, "a", null]]);
  expect(seen).toEqual([[1, "a", null]]);
  expect(readFileSync(rejects, "utf8")).toMatch(/\n4,d,3,.*\r\n3,c,2,.*\r\n2,BAD,1,/);
});

test.each([
  ["first", ["1,BAD,", "1,BAD,", "1,good,", "1,later,"], 1],
  ["last", ["1,earlier,", "1,good,", "1,BAD,", "1,BAD,"], 1],
  ["reject", ["1,BAD,", "1,BAD,", "1,good,"], 0],
])("a row that the store refuses holds no key, under onDuplicate %s", async (onDuplicate, lines, duplicates) => {
  const to = table();
  const result = await load(people(...lines), { model: keyed, to, onDuplicate, maxRejects: "all" });
  expect(result).toMatchObject({ loaded: 1, rejected: 2, duplicates });
  expect(sql(to, "select email from t")).toEqual([["good"]]);
});

test.each(["first", "last"])("rows with a key that the table has stay duplicates, under %s", async (onDuplicate) => {
  const to = table();
  sql(to, "insert into t values (1, 'old', null)");
  const result = await load(people("1,a,", "1,b,", "1,c,"), { model: keyed, to, onDuplicate, maxRejects: "all" });
  expect(result).toMatchObject({ loaded: 0, rejected: 1, duplicates: 2 });
});

test("the last row of a key gives way to an earlier one if it repeats another key", async () => {
  const { rows, problems } = await through(people("1,a,", "2,b,", "1,b,"), staff, { onDuplicate: "last" });
  expect(rows.map(({ email }) => email)).toEqual(["a", "b"]);
  expect(problems).toMatchObject([{ at: "line 4", field: "email" }]);
});

test("a freed key goes to the next row with it, while later batches are under way", async () => {
  const to = table();
  const emailOf = (at) => (at < 700 ? "BAD" : `e${at}`);
  const records = Array.from({ length: 30_000 }, (_, at) => ({ id: at % 700, email: emailOf(at) }));
  const result = await load(records, { model: keyed, to, onDuplicate: "first", maxRejects: "all" });
  expect(result).toMatchObject({ loaded: 700, rejected: 700 });
  expect(sql(to, "select id, email from t")).toEqual(records.slice(700, 1400).map(Object.values));
});

test("an upsert that overwrites the value which a row refers to leaves no orphan", async () => {
  const to = table("id integer primary key, email text, boss text");
  const model = {
    ...staff,
    fields: [...fields.slice(0, 2), { name: "boss" }],
    foreignKeys: [{ fields: "boss", reference: { fields: "email" } }],
  };
  await load(people("1,a,", "5,e,"), { model, to });
  const { errors } = await load(people("1,b,", "2,c,a", "3,d,e"), { model, to, mode: "upsert", maxRejects: "all" });
  expect(errors).toMatchObject([{ at: "line 3", code: "foreign-key" }]);
  expect(sql(to, "select id from t").flat()).toEqual([1, 3, 5]);
});

test("a table is not asked for a key that it has no column for", async () => {
  const options = { model: staff, to: table("email text, boss integer"), select: ["email", "boss"] };
  expect(await load(people("3,b,", "4,c,3"), options)).toMatchObject({ loaded: 2 });
});

test("a store that checks a foreign key at once is sent a child again after its parent", async () => {
  const to = table();
  const check = "NEW.boss is not null and NEW.boss not in (select id from t)";
  const base = createRegistry().stores.find(({ name }) => name === "sqlite");
  sql(to, `create trigger parent before insert on t when ${check} begin select raise(abort, 'no parent'); end`);
  const asForeignKey = (refusal) => (/no parent/.test(refusal.message) ? { ...refusal, code: "foreign-key" } : refusal);
  const begin = async (request) => {
    const inner = await base.begin(request);
    return { ...inner, write: async (batch) => (await inner.write(batch)).map(asForeignKey) };
  };
  const options = { model: staff, to, registry: createRegistry([{ ...base, begin }]), onDuplicate: "first" };
  expect(await load(people("1,a,2", "2,b,3", "3,c,"), options)).toMatchObject({ loaded: 3 });
  const result = await load(people("5,BAD,", "5,e,", "6,f,5", "7,g,8", "8,h,7"), { ...options, maxRejects: "all" });
  expect(result.errors.map(({ at }) => at)).toEqual(["line 2", "line 5", "line 6"]);
  expect(sql(to, "select id from t").flat()).toEqual([1, 2, 3, 5, 6]);
});

/** A store that refuses the rows marked so, and answers late. */
function memoryStore(committed) {
  return defineStore({
    name: "memory",
    schemes: ["memory"],
    concurrentWrites: 3,
    async begin() {
      const held = [];
      return {
        async prepare() {},
        async write({ rows }) {
          held.push(...rows.filter((row) => row[4] !== "store"));
          return rows.flatMap((row, at) =>
            row[4] === "store" ? { row: at, code: "store-refused", message: "no" } : [],
          );
        },
        commit: async () => void committed.push(...held),
        async abort() {},
      };
    },
  });
}

test("whatever the keys and refusals, no orphan is loaded and no row gives way to one that is not", async () => {
  const small = fc.integer({ min: 1, max: 6 });
  const person = fc.record({
    id: small,
    email: fc.option(fc.constantFrom("a", "b", "c", "d", "e", "f")),
    boss: fc.option(small, { freq: 2 }),
    mark: fc.constantFrom("ok", "ok", "ok", "store", "model"),
  });
  const cases = fc.record({
    // Each list is a file, so that a load has several batches.
    files: fc.array(fc.array(person, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 5 }),
    onDuplicate: fc.constantFrom("reject", "first", "last"),
    refers: fc.boolean(),
    unique: fc.boolean(),
  });
  const property = fc.asyncProperty(cases, async ({ files, onDuplicate, refers, unique }) => {
    const all = [];
    const inputs = files.map((people) => {
      const lines = people.map((row) => [row.id, row.email, row.boss, all.push(row) - 1, row.mark].join());
      return csv("id,email,boss,n,mark", ...lines);
    });
    const model = {
      ...keyed,
      fields: [...fields, { name: "n", type: "integer" }, { name: "mark", categories: ["ok", "store"] }],
      ...(unique && { uniqueKeys: staff.uniqueKeys }),
      ...(refers && { foreignKeys: staff.foreignKeys }),
    };
    const committed = [];
    const registry = createRegistry([memoryStore(committed)]);
    const rejected = new Set();
    const onReject = ({ values }) => rejected.add(Number(values[3]));
    const options = { model, to: "memory://", onDuplicate, maxRejects: "all", registry };
    const result = await load(inputs, { ...options, onReject });

    const loaded = committed.map((row) => all[row[3]]);
    const has = (name, value) => value !== null && loaded.some((row) => row[name] === value);
    expect(result).toMatchObject({ read: all.length, loaded: loaded.length, rejected: rejected.size });
    expect(new Set(loaded.map(({ id }) => id)).size).toBe(loaded.length);
    const emails = loaded.flatMap(({ email }) => email ?? []);
    if (unique) expect(new Set(emails).size).toBe(emails.length);
    if (refers) expect(loaded.filter(({ boss }) => boss !== null && !has("id", boss))).toEqual([]);
    expect(committed.filter((row) => rejected.has(row[3]))).toEqual([]);
    const skipped = all.filter((row, n) => !loaded.includes(row) && !rejected.has(n));
    expect(skipped.filter(({ id }) => onDuplicate === "reject" || !has("id", id))).toEqual([]);
    if (!refers && !unique) {
      const good = all.filter(({ mark }) => mark === "ok");
      const winner = (id) => good[onDuplicate === "last" ? "findLast" : "find"]((row) => row.id === id);
      expect(new Set(loaded)).toEqual(new Set(good.map(({ id }) => winner(id))));
    }
    expect(await check(inputs, options)).toMatchObject({ errors: result.errors, duplicates: result.duplicates });
  });
  await fc.assert(property, { seed: 13, numRuns: 300 });
});
