import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readCsv, setupFrom } from "../../../test/support/csv.js";

const joined = ({ columns, rows }) => [columns, ...rows].map((cells) => cells.join("|"));
const hintIn = ({ warnings }) => setupFrom(warnings.find(({ code }) => code === "aligned-columns").message);

describe("aligned columns", () => {
  test.each([
    ["  year  high\n  2020   8.5\n  2021  10.2\n", ["year|high", "2020|8.5", "2021|10.2"]],
    [
      "ID  Well name   m\n1   North well  2\n2   South well  3\n",
      ["ID|Well name|m", "1|North well|2", "2|South well|3"],
    ],
    ["id name  note\n-- ----- ----\n 1 Ann   x\n 2 Bo    y\n", ["id|name|note", "1|Ann|x", "2|Bo|y"]],
    [
      "Towns, 2020\n\nTown     People\nAal       1,250\nNew Ulm  13,500\n",
      ["Town|People", "Aal|1,250", "New Ulm|13,500"],
    ],
    ["id  m\n1   5\n\n2   6\n3   7\n4   8\n", ["id|m", "1|5", "2|6", "3|7", "4|8"]],
    ["Wells of 2020\n\nid  name  m\n1   Ann   5\n2   Bo    6\n", ["id|name|m", "1|Ann|5", "2|Bo|6"]],
    ["Wells\nArea    2019  2020\nNorth     12\nSouth      4     5\n", ["Area|2019|2020", "North|12|", "South|4|5"]],
    ["n   sign  m\n1   😀😀    2\n2   é     3\n", ["n|sign|m", "1|😀😀|2", "2|é|3"]],
    [
      "Staff   of 2020-01-02      page 1\nName     City      Role\nAnn Lee  Oslo      Chief cook\nBo       New York  Clerk\n",
      ["Name|City|Role", "Ann Lee|Oslo|Chief cook", "Bo|New York|Clerk"],
    ],
  ])("are detected, and the widths in the warning give the same: %j", async (text, table) => {
    const found = await readCsv(text);
    expect(joined(found)).toEqual(table);
    expect(joined(await readCsv(text, hintIn(found)))).toEqual(table);
    expect((await readCsv(text, { settings: { delimiter: "none" } })).columns).toHaveLength(1);
  });

  test.each([
    "code\nAB  12\nCD  34\nEF  56\n",
    "full address\n12  High St  Leeds\n14  Long Rd  Derby\n16  Main St  Luton\n",
    "note\nIt rained.  We left.\nSun came out.  We stayed.\n",
    "id,  name,   m\n1,   North,  12\n2,   South,  8\n",
  ])("are not seen in %j", async (text) => {
    const { columns, codes } = await readCsv(text);
    expect([columns.join(), codes]).toEqual([text.split("\n")[0].replace(/, +/g, ","), []]);
  });

  test("may be named by the last comment", async () => {
    const found = await readCsv("# Means\n#\n# year   mean\n  1959  315.9\n  1960  316.9\n");
    expect(joined(found)).toEqual(["year|mean", "1959|315.9", "1960|316.9"]);
  });

  test("with too little evidence are only pointed out, and the hint reads them", async () => {
    const text = "0001North well     0125\n0002South well     0080\n0003East           0302\n";
    const found = await readCsv(text);
    expect(found.columns).toHaveLength(1);
    expect(joined(await readCsv(text, hintIn(found))).slice(1)).toEqual([
      "0001|North well|0125",
      "0002|South well|0080",
      "0003|East|0302",
    ]);
  });

  test("never cut a word that comes late and is wider", async () => {
    const top = `name          n\n${"Ann           1\n".repeat(400)}`;
    const { rows, warnings } = await readCsv(
      `${top}Ann Lee   12345\nAn overlong name 5\nAnn-Marie-Louise 6\nBo            7\n`,
    );
    expect([rows.at(-4), rows.at(-2)]).toEqual([
      ["Ann Lee", "12345"],
      ["Ann-Marie-Louise 6", null],
    ]);
    expect(warnings).toContainEqual(expect.objectContaining({ code: "misaligned-line", at: "line 403" }));
    expect(warnings).toContainEqual(expect.objectContaining({ code: "short-row", at: "line 404" }));
  });

  test("come back from any table that has figures", async () => {
    const words = fc.constantFrom("Oslo", "New York", "Bø", "Rio de Janeiro", "Lee, Ann");
    const figures = fc.constantFrom("1", "-20.5", "1,250", "2020-01-02");
    const kinds = fc.array(fc.constantFrom(words, figures), { minLength: 1, maxLength: 4 });
    const tables = kinds.chain((others) => fc.array(fc.tuple(figures, ...others), { minLength: 2, maxLength: 8 }));
    const sides = fc.array(fc.constantFrom("padStart", "padEnd"), { minLength: 5, maxLength: 5 });
    const property = fc.asyncProperty(tables, sides, fc.constantFrom("  ", "    "), async (rows, pads, gap) => {
      const table = [["id", "Town name", "x", "Amount due", "y"].slice(0, rows[0].length), ...rows];
      const widthOf = (column) => Math.max(...table.map((cells) => cells[column].length));
      const lines = table.map((cells) => cells.map((cell, at) => cell[pads[at]](widthOf(at))).join(gap));
      expect(joined(await readCsv(`${lines.join("\n")}\n`))).toEqual(table.map((cells) => cells.join("|")));
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("-o widths", () => {
  test("cuts anywhere, and loses nothing past the last width", async () => {
    const found = await readCsv('idname\n01"a,b\n02\n03long name\n', { options: { widths: "2,4" } });
    expect(joined(found)).toEqual(["id|name", '01|"a,b', "02|", "03|long name"]);
    expect(found.warnings).toMatchObject([{ code: "past-widths", at: "line 4" }]);
  });

  test.each([{ options: { widths: "2,0" } }, { options: { widths: "2" }, settings: { delimiter: "," } }])(
    "refuses %j",
    async (setup) => {
      await expect(readCsv("a\n1\n", setup)).rejects.toMatchObject({ code: "bad-option" });
    },
  );
});
