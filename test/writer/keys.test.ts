import { join } from "node:path";
import { check, load } from "tablift";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";
import { csv, file, through } from "./support.js";

const fields = [
  { name: "id", type: "integer" },
  { name: "town", type: "string" },
];
const model = { name: "t", fields, primaryKey: "id" };
const repeats = csv("id,town", "1,Aal", "2,Berg", "1,Celle", "1,Dorf");

test.each([
  ["first", ["Aal", "Berg"]],
  ["last", ["Dorf", "Berg"]],
])("onDuplicate %s skips the others", async (onDuplicate, towns) => {
  const to = join(scratch(), "t.db");
  expect(await load(repeats, { model, to, onDuplicate })).toMatchObject({
    read: 4,
    loaded: 2,
    rejected: 0,
    skipped: 2,
  });
  expect(sql(to, "select town from t order by id").flat()).toEqual(towns);
});

test("a repeated key names the row that has it, in another file too", async () => {
  const { errors } = await check([csv("id,town", "1,Aal"), file("u.csv", "id,town\n2,Berg\n1,Celle\n")], { model });
  expect(errors).toMatchObject([{ file: "u.csv", at: "line 3", message: "repeats the key of line 2 in t.csv" }]);
});

test("keys are compared as values, and one with a null in it repeats nothing", async () => {
  const pair = [
    { name: "at", type: "datetime" },
    { name: "price", type: "decimal" },
  ];
  const input = csv(
    "at,price",
    "2026-05-03T10:00:00Z,10",
    "2026-05-03T12:00:00+02:00,10.0",
    ",10",
    ",10",
    "2026-05-03T10:00:00Z,1",
  );
  const { problems } = await through(input, { fields: pair, uniqueKeys: [["at", "price"]] });
  expect(problems).toMatchObject([{ code: "duplicate-key", at: "line 3" }]);
});

test("foreign keys are looked up in the target, and a row may refer to a later one", async () => {
  const to = join(scratch(), "t.db");
  sql(to, "create table towns (name text primary key); insert into towns values ('Aal')");
  const referring = {
    ...model,
    fields: [...fields, { name: "parent", type: "integer" }],
    foreignKeys: [
      { fields: "town", reference: { resource: "towns", fields: "name" } },
      { fields: "parent", reference: { fields: "id" } },
    ],
  };
  const input = csv("id,town,parent", "1,Aal,4", "2,Berg,", "3,Aal,9", "4,Aal,");
  const { errors } = await load(input, { model: referring, to, maxRejects: 2 });
  expect(errors.map(({ at, field }) => `${at} ${field}`)).toEqual(["line 3 town", "line 4 parent"]);
  expect(sql(to, "select id from t").flat()).toEqual([1, 4]);
});

test("the last of each key is kept, across batches", async () => {
  const records = Array.from({ length: 2500 }, (_, index) => ({ id: index % 1100, town: String(index) }));
  const { rows } = await through(records, model, { onDuplicate: "last" });
  expect(rows).toEqual(records.slice(-1100));
});

test("where the primary key is generated, onDuplicate goes by the unique one", async () => {
  const generated = { ...model, fields: [{ name: "id", generated: "increment" }, fields[1]], uniqueKeys: [["town"]] };
  const result = await check(csv("town", "Aal", "Aal"), { model: generated, onDuplicate: "first" });
  expect(result).toMatchObject({ status: "valid", duplicates: 1 });
});

test("where the last row wins, a file that comes again overrules those between", async () => {
  const to = join(scratch(), "t.db");
  const inputs = ["Aal", "Berg", "Aal"].map((town) => csv("id,town", `1,${town}`));
  await load(inputs, { model, to, onDuplicate: "last" });
  expect(sql(to, "select town from t")).toEqual([["Aal"]]);
});

const treeOf = (resource) => ({
  ...model,
  fields: [fields[0], { name: "parent", type: "integer" }],
  foreignKeys: [{ fields: "parent", reference: { resource, fields: "id" } }],
});

test.each(["", "t"])("rows that descend from a rejected one are rejected, with the resource %j", async (resource) => {
  const to = join(scratch(), "t.db");
  const options = { model: treeOf(resource), to, maxRejects: "all" };
  await load(csv("id,parent", "1,"), options);
  const { errors } = await load(csv("id,parent", "5,4", "4,3", "3,99", "6,7", "7,1"), options);
  expect(errors.map(({ value }) => value)).toEqual(["4", "3", "99"]);
  expect(sql(to, "select id from t").flat()).toEqual([1, 6, 7]);
});

test("a long chain from a rejected row is followed to its end, in any order", async () => {
  const chain = Array.from({ length: 5000 }, (_, at) => (at * 1237) % 5000).map((id) => ({ id, parent: id - 1 }));
  const result = await check([...chain, { id: 9000 }], { model: treeOf(""), maxRejects: "all" });
  expect(result).toMatchObject({ read: 5001, rejected: 5000 });
  expect(result.errors[0].message).toBe("matches no id in this table");
  expect(result.errors[1].message).toMatch(/^matches no id in this table, as record \d+ is not loaded$/);
});
