import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/cli.js";
import { PackedRows } from "../contracts/packed-rows.js";
import { ExactNumber, TemporalValue } from "../contracts/values.js";
import { Spooled } from "./spool.js";
import { TemporaryFile } from "./temporary-file.js";

test("values come back as they were, and packed rows take only their own bytes to disk", () => {
  const file = new TemporaryFile(() => join(scratch(), "spool"));
  const nested = JSON.parse('{"__proto__":1}');
  const values = [null, -0, Number.NaN, 2n ** 63n, true, "\ud800", new ExactNumber("1.10"), nested];
  const others = [[new TemporalValue("2026-05-03")], Buffer.from([1]), new Map([["exact", "1"]]), () => 1, "plain", ""];
  const rows = new PackedRows(2, 8, Buffer.from(`${"x".repeat(100_000)}Łódź`));
  for (const [at, value] of [...values, ...others].entries()) rows.set(at, value);
  rows.kinds[15] = PackedRows.UTF8;
  rows.bounds.set([100_000, rows.bytes.length], 30);

  const [first, second] = [new Spooled(file, { rows }), new Spooled(file, values)];
  expect(second.read()).toStrictEqual(values);
  expect(first.read().rows.toArrays()).toStrictEqual(rows.toArrays());
  expect(file.size).toBeLessThan(2000);
  file.close();
});
