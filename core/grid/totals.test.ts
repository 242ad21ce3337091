import fc from "fast-check";
import { expect, test } from "vitest";
import { packed } from "../../test/support/packed.js";
import { read } from "./grid.test-support.js";

test.each([
  ["k|n/a|1/b|2", "Total|3"],
  ["k|n/a|0.1/b|0.2", "Grand total:|0.3"],
  ["k|n/a|1.200,50/b|20,00-", "Insgesamt|1.180,50"],
  ["k|n/a|£1,200/b|(£50)", "|£1,150"],
  ["k|n/a|115/b|17", "North (Total)|132"],
  ["n|k|state/12|a|checked/16|b|checked", "28|Total|checked"],
  ["year|n/2020|115/2021|17", "|132"],
  ["k|n|rate|rounded/a|12|5|700/b|14|7|800", "合計|26|6|1510"],
  ["k|t|n/Total Energies|oil|100/b|gas|200/c|gas|50", "Total costs||350"],
])("under %s, %s is a total", async (table, total) => {
  const found = await read(`${table}/${total}`);
  expect(found).toMatchObject({ table, codes: ["total-left-out"] });
  expect(found.warnings[0].message).toContain(total.split("|").at(-1));
  expect((await read(`${table}/${total}`, { options: { "keep-rows": true } })).table).toBe(`${table}/${total}`);
});

test("subtotals, of one row too, and their total above a closing line", async () => {
  const found = await read("k|n/a|7/Subtotal|7/b|11/c|12/Subtotal|23/d|5/e|6/Subtotal|11/Total|41/End of the list|");
  expect(found).toMatchObject({ table: "k|n/a|7/b|11/c|12/d|5/e|6", codes: ["total-left-out", "footnote-left-out"] });
});

test("a record that adds up by chance counts towards the real total", async () => {
  const table = "payee|for|n/a|roads|600/b|parks|900/TOTAL|fuel|1500/c|parks|712";
  expect(await read(`${table}/||3712`)).toMatchObject({ table, codes: ["total-left-out", "doubtful-total"] });
});

test.each([
  "k|n|m/Jan|12|15/Feb|13|16/Total|25|31/Mar|12|15/Apr|13|16/Total|25|31",
  "k|n/a|120/b|135/Total|255/of which new|90",
])("the totals of %s are left out", async (text) => {
  expect((await read(text)).table).toBe(text.replace(/\/Total[^/]*/g, ""));
});

test("subtotals without labels", async () => {
  const { table } = await read("k|n/a|70/|70/b|111/c|12/|123/d|55/e|61/|116");
  expect(table).toBe("k|n/a|70/b|111/c|12/d|55/e|61");
});

test.each([
  ["k|n/a|1/b|2/c|3", []],
  ["k|n/a|120/b|135/c|255", []],
  ["k|n/a|100/|200/|300/b|5", []],
  ["k|n/a|125/|130/|255/b|5", []],
  ["k|n/a|0/b|0/|0", []],
  ["k|n/a|125/|125", []],
  ["k|n/a|1/b|2/Total Energies|3", []],
  ["k|n/a|1/b|2/|3", ["doubtful-last-row"]],
  ["k|n/a|10/b|20/Total|31", ["doubtful-last-row"]],
  ["k|n|m/a|10|1/b|20|2/Total|30|9", ["doubtful-last-row"]],
  ["k|n/Total|30/a|10/b|20", ["doubtful-total"]],
  ["year|sex|n/2020|m|15/2020|f|16/2020|Total|31/2021|m|17/2021|f|18/2021|Total|35", ["doubtful-total"]],
  ["k|n/a|1/b|2/Total|3/a|1/b|2/Total|9/a|1/b|2/Total|8", ["doubtful-total"]],
  ["town|county|n/Ash|Kent|3/Elm|Kent|4/Total|Pima|7/Oak|Pima|9", ["doubtful-total"]],
  ["k|n|m/Aisne|798|21/Oise|680|2/Somme|772|23/Nord|648|41", ["doubtful-total"]],
  ["k|n/a|525/b|1250/Total Security|1775/c|712", ["doubtful-total"]],
  ["k|n/a|120/b|135/|255/c|90", ["doubtful-total"]],
  ["k|n|m/Owned|1204|1312/Rented|803|824/Social|204|213/All tenures|2211|2349", ["doubtful-last-row"]],
  ["k|n|m/men|12|15/women|13|16/Total|25|31/young|5|7/old|20|24/Total|25|31", ["doubtful-total"]],
])("%s is read whole", async (table, codes) => {
  expect(await read(table)).toMatchObject({ table, codes });
});

test.each([
  ["arrays", 2_000, undefined],
  ["packed rows", 52_000, packed],
])("a total far down is found in %s", async (_name, count, pack) => {
  const rows = Array.from({ length: count }, (_row, index) => [`r${index}`, "2", "1,000.25", "0.5"]);
  const total = ["Total", null, (count * 1000.25).toFixed(2), null];
  const found = await read([["k", "a", "b", "c"], ...rows, total], { size: 700, pack });
  expect([found.rows.length, found.codes]).toEqual([count, ["total-left-out"]]);
});

const NAMES = ["town", "wells", "depth", "cost"];
const record = fc.tuple(
  fc.constantFrom("Aal", "Berg am See", "Dal", "Øvre Eid"),
  ...NAMES.slice(1).map(() => fc.integer({ min: 100, max: 1800 }).map(String)),
);
const lines = (...texts) => fc.subarray(texts).map((some) => some.map((text) => [text, null, null, null]));
const dress = fc.record({
  groups: fc.array(fc.array(record, { minLength: 2, maxLength: 5 }), { minLength: 1, maxLength: 3 }),
  titles: lines("Table 3", "Wells by town, 2025", "Released on 3 May"),
  upper: fc.constantFrom(undefined, "Survey"),
  under: fc.subarray([
    [null, "no.", "m", "€"],
    ["Series ID", "AB12", "AB13", "AB14"],
    ["----", "---", "---", "---"],
  ]),
  subtotal: fc.constantFrom(undefined, "Subtotal", "Zwischensumme"),
  total: fc.constantFrom(undefined, "Total", "Grand Total", "Итого", null),
  notes: lines("1 The count for the north was made in the spring.", "Source: the board", "© The board, 2025"),
  gaps: fc.tuple(fc.boolean(), fc.boolean()),
  ragged: fc.boolean(),
  size: fc.constantFrom(1, 4, Infinity),
});

test("a table comes back from under its titles, header rows, totals and notes", async () => {
  const sumOf = (label, rows) => [
    label,
    ...[1, 2, 3].map((at) => String(rows.reduce((sum, row) => sum + +row[at], 0))),
  ];
  const property = fc.asyncProperty(
    dress,
    async ({ groups, titles, upper, under, subtotal, total, notes, gaps, ...setup }) => {
      const records = groups.flat();
      const [above, below] = gaps.map((hasGap) => (hasGap ? [[null]] : []));
      const totals = total === undefined ? [] : [sumOf(total, records)];
      const found = await read(
        [
          ...titles,
          ...above,
          ...(upper ? [[null, upper, upper, upper]] : []),
          NAMES,
          ...under,
          ...groups.flatMap((rows) => (subtotal ? [...rows, sumOf(subtotal, rows)] : rows)),
          ...totals,
          ...below,
          // Right under a program's bare output, a line that only begins like a note is kept.
          ...(setup.ragged || below.length > 0 ? notes : []),
        ],
        setup,
      );
      expect(found.columns).toEqual(NAMES.map((name, column) => (upper && column > 0 ? `${upper} ${name}` : name)));
      expect(found.rows).toEqual(records);
      const said = found.warnings.map(({ message }) => message).join();
      for (const row of [...titles, ...under, ...totals]) expect(said).toContain(row.filter(Boolean).join(", "));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
