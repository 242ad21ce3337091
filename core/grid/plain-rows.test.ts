import fc from "fast-check";
import { expect, test } from "vitest";
import { packed } from "../../test/support/packed.js";
import { PackedRows } from "../contracts/packed-rows.js";
import { gridToBatches } from "../plugin.js";
import { resolveLimits } from "../plugin-options.js";

const cell = fc.constantFrom(
  "7",
  "7",
  "7",
  "x",
  "x",
  "é",
  null,
  null,
  " ",
  "\u00a0",
  "id",
  " name",
  "Source: us",
  "Total",
  3,
);
const odd = fc.constantFrom(
  ["id", "name", "n"],
  [null, null, null],
  ["Note: all done", null, null],
  ["2 rows", null, " "],
);
const rowOf = (width) =>
  fc.oneof(
    { weight: 9, arbitrary: fc.array(cell, { minLength: width, maxLength: width }) },
    odd.map((row) => [...row, null].slice(0, width)),
  );
const chunks = fc.array(
  fc.constantFrom(3, 3, 3, 3, 3, 2, 4).chain((width) => fc.array(rowOf(width), { minLength: 1, maxLength: 3 })),
  { maxLength: 4 },
);
const top = (header) => [header, ...Array.from({ length: 500 }, (_row, index) => [String(index), "x", "y"])];
const layouts = fc.record({
  header: fc.constantFrom(["id", "name", "n"], ["id", null, "n"]),
  hasHeader: fc.constantFrom(undefined, undefined, false),
  ragged: fc.boolean(),
  stride: fc.constantFrom(1, 1, 1, 2),
});

async function read(tables, { hasHeader, ragged, stride }, pack) {
  let position = 0;
  const grid = tables.map((rows, index) => ({
    rows: pack(rows.map((row) => [...row])),
    positions: rows.map((_row, at) => (position += index > 0 && at === 1 ? stride : 1)),
  }));
  const found = { records: [], unreadable: [], warnings: [] };
  const warn = (warning) => found.warnings.push(warning);
  const context = { settings: { header: hasHeader }, options: {}, limits: resolveLimits(), warn, detected() {} };
  let packedBatches = 0;
  for await (const batch of gridToBatches(grid, context, { ragged, place: String })) {
    const rows = batch.rows.toArrays?.() ?? batch.rows;
    found.records.push(...rows.map((row, at) => JSON.stringify([batch.positions[at], batch.columns, row])));
    found.unreadable.push(...batch.unreadable);
    if (batch.rows instanceof PackedRows) packedBatches++;
  }
  return { found, packedBatches };
}

test("packed rows give the records and warnings that arrays give", async () => {
  let packedBatches = 0;
  const property = fc.asyncProperty(chunks, layouts, async (rest, layout) => {
    const tables = [top(layout.header), ...rest];
    const fromPacked = await read(tables, layout, packed);
    expect(fromPacked.found).toEqual((await read(tables, layout, (rows) => rows)).found);
    packedBatches += fromPacked.packedBatches;
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
  expect(packedBatches).toBeGreaterThan(200);
});
