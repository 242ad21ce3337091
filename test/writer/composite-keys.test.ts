import { join } from "node:path";
import { load } from "tablift";
import { describe, expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";
import { through } from "./support.js";

/** Pairs of keys that are equal once their parts are run together, plainly or with a separator. */
const lookalikes = (separator: string) => [
  { a: `1${separator}2`, b: "3" },
  { a: "1", b: `2${separator}3` },
];

describe.each([
  ["string", ["", ",", "|", ":", " ", "\t", "\u001f", '","'].flatMap(lookalikes)],
  ["integer", lookalikes("").map(({ a, b }) => ({ a: Number(a), b: Number(b) }))],
])("keys of two %s parts, such as (1, 23) and (12, 3), differ", (type, rows) => {
  const fields = ["a", "b"].map((name) => ({ name, type }));
  const key = ["a", "b"];

  test.each([{ primaryKey: key }, { uniqueKeys: [key] }])("under %j", async (keys) => {
    const outcome = await through([...rows, rows[1]], { fields, ...keys });
    expect(outcome).toMatchObject({ rows, problems: [{ code: "duplicate-key", value: Object.values(rows[1]) }] });
  });

  test.each(["first", "last"])("when the %s of each is kept", async (onDuplicate) => {
    expect((await through(rows, { fields, primaryKey: key }, { onDuplicate })).rows).toEqual(rows);
  });

  test.each(["", "parents"])("when a foreign key names one, with the resource %j", async (resource) => {
    const to = join(scratch(), "t.db");
    const [held, absent] = [0, 1].map((side) => rows.filter((_row, index) => index % 2 === side));
    await load(held, { to, model: { name: "parents", fields, primaryKey: key } });
    const model = {
      name: "children",
      fields: [...fields, ...["x", "y"].map((name) => ({ name, type }))],
      primaryKey: key,
      foreignKeys: [{ fields: ["x", "y"], reference: { resource, fields: key } }],
    };
    const good = held.map(({ a, b }) => ({ a, b, x: a, y: b }));
    const orphans = absent.map(({ a, b }, index) => ({ a: `9${index}`, b: "9", x: a, y: b }));
    const { errors } = await load([...good, ...orphans], { to, model, maxRejects: "all" });
    expect(errors).toMatchObject(absent.map(({ a, b }) => ({ code: "foreign-key", value: [a, b] })));
    expect(sql(to, "select x, y from children order by rowid")).toEqual(held.map(Object.values));
  });
});
