import { join } from "node:path";
import { check, load } from "tablift";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";
import { csv, through } from "../writer/support.js";

const lookup = { table: "owners", match: "name", take: "id" };
const model = { fields: [{ name: "owner", type: "integer", lookup }] };
const input = csv("owner", "7");

test("without a store that can look up, no value is given", async () => {
  const refused = { code: "unsupported-lookup" };
  await expect(through(input, model)).rejects.toMatchObject(refused);
  await expect(check(input, { model })).rejects.toMatchObject(refused);
  await expect(load(input, { model, to: join(scratch(), "out.csv") })).rejects.toMatchObject(refused);
});

test("the ledger tells one lookup from another, and --set takes a lookup's place", async () => {
  const to = join(scratch(), "a.db");
  await load([{ n: 1 }], { to, table: "first" });
  sql(to, "CREATE TABLE owners (name, id, rank)");
  sql(to, "INSERT INTO owners VALUES (7, 1, 2)");
  const byRank = { fields: [{ ...model.fields[0], lookup: { ...lookup, take: "rank" } }] };
  const statuses = [];
  for (const each of [model, model, byRank]) statuses.push((await load(input, { to, model: each })).status);
  expect(statuses).toEqual(["loaded", "already-loaded", "loaded"]);
  const withN = { fields: [...model.fields, { name: "n", store: false }] };
  await load(csv("n", "1"), { to, model: withN, set: { owner: 9 } });
  expect(sql(to, "SELECT owner FROM t")).toEqual([[1], [2], [9]]);
});

test("a date format says how the cell that is looked up is written", async () => {
  const to = join(scratch(), "a.db");
  await load([{ n: 1 }], { to, table: "first" });
  sql(to, "CREATE TABLE days (day DATE, name TEXT)");
  sql(to, "INSERT INTO days VALUES ('2026-02-07', ' Fair ')");
  const fields = [
    { name: "day", format: ["%d/%m/%y", "excel"], lookup: { table: "days", match: "day", take: "name" } },
  ];
  await load(csv("day", "7/2/26", "46060"), { to, model: { fields } });
  expect(sql(to, "SELECT day FROM t")).toEqual([[" Fair "], [" Fair "]]);
});

test.each([
  [{ value: 1 }, 'does not go with "lookup"'],
  [{ type: "geometry" }, "lookup does not apply"],
  [{ lookup: { table: "owners", match: "name" } }, 'needs the key "take"'],
])("a lookup with %j is a bad model", async (keys, words) => {
  const error = await check([], { model: { fields: [{ ...model.fields[0], ...keys }] } }).catch((thrown) => thrown);
  expect(error.problems).toMatchObject([{ message: expect.stringContaining(words) }]);
});
