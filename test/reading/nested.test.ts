import { join } from "node:path";
import { load } from "tablift";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";

test("the ledger tells a load with parents from one without, unless they add nothing", async () => {
  const folder = scratch({ "a.json": '[{"k":"A","rows":[{"v":1}]}]', "b.json": '[{"rows":[{"v":2}]}]' });
  const to = join(folder, "out.db");
  const model = { fields: [{ name: "k" }, { name: "v", type: "integer" }], fieldsMatch: "superset" };
  for (const name of ["a.json", "b.json"]) {
    for (const parents of [false, true, true]) {
      await load(join(folder, name), { to, table: "t", model, records: "rows", parents });
    }
  }
  expect(sql(to, "SELECT k, v FROM t")).toEqual([
    [null, 1],
    ["A", 1],
    [null, 2],
  ]);
});

test("a model that reads an element's text takes it with or without attributes", async () => {
  const folder = scratch({ "a.xml": '<l><r><n>Ash</n></r><r><n old="true">Birch</n></r></l>' });
  const to = join(folder, "out.db");
  await load(join(folder, "a.xml"), { to, model: { fields: [{ name: "tree", from: "n.#text" }] } });
  expect(sql(to, "SELECT tree FROM a")).toEqual([["Ash"], ["Birch"]]);
});
