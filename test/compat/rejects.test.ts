import { readFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "tablift";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";
import { released } from "./support.js";

test.each(["sales.csv", "sales.ndjson"])("the released rejects file %s loads once it is corrected", async (name) => {
  const to = join(scratch(), "sales.db");
  const loadText = (text: string) =>
    load({ name, data: Buffer.from(text) }, { to, model: released("inputs/sales.yaml") });
  const stored = readFileSync(released(`rejects/${name}`), "utf8");
  const { status, errors } = await loadText(stored);
  expect([status, errors.map(({ code }) => code).sort()]).toEqual([
    "refused",
    ["unmended-record", "wrong-type", "wrong-type", "wrong-type"],
  ]);

  const corrected = stored.replaceAll("many", "7").replace(",long,", ",,").replace('"long"', "null");
  expect(await loadText(corrected)).toMatchObject({ status: "loaded", loaded: 4 });
  // Each row keeps the day order and the decimal mark of the file that it came from.
  expect(sql(to, "select * from sales")).toEqual([
    [7, "2026-05-03", 1234, "=1+1"],
    [2, "2026-05-24", 2.5, "too"],
    [7, "2026-03-05", 1.234, "two\nlines"],
    [7, "2026-01-02", 1.234, "'=1"],
  ]);
});
