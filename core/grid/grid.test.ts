import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { filler, read } from "./grid.test-support.js";

describe("finds the table", () => {
  test.each([
    ["titles", "Wells by district||/||/a|b|c/x|1|2", "a|b|c/x|1|2", ["title-left-out"]],
    [
      "details of an export",
      "Account:|123/Date:|2026-01-01//day|text|sum/2026-01-01|x|5",
      "day|text|sum/2026-01-01|x|5",
      ["title-left-out"],
    ],
    ["details as wide as the table", "Exported|2026-01-01/By|me//id|name/1|a", "id|name/1|a", ["title-left-out"]],
    ["comments", "# one| two| three/# four/a|b/x|y", "a|b/x|y", ["title-left-out"]],
    ["a title over a list", "Towns of the north//town/Aal/Berg", "town/Aal/Berg", ["title-left-out"]],
    ["a title over years", "Wells/town|2020|2021/Aal|1|2", "town|2020|2021/Aal|1|2", ["title-left-out"]],
    ["away from the corner", "||/|a|b/|1|2", "a|b/1|2", []],
    ["blank and repeated names", "a|a||b/1|2|3|4", "a|a_2|column_3|b/1|2|3|4", []],
    [
      "groups over names",
      "|2020||2021|/town|a|b|a|b/Aal|1|2|3|4",
      "town|2020 a|2020 b|2021 a|2021 b/Aal|1|2|3|4",
      ["stacked-header"],
    ],
    ["names under groups", "town|wells|/|old|new/Aal|1|2", "town|wells old|wells new/Aal|1|2", ["stacked-header"]],
    ["a repeated header", "a|b/1|2/a|b/3|4", "a|b/1|2/3|4", ["repeated-header"]],
    ["footnotes", "a|b|c/x|1|2/||/Source: the board||/Provisional||", "a|b|c/x|1|2", ["footnote-left-out"]],
    ["a note right under figures", "a|b/1|2/Source: the board|", "a|b/1|2", ["footnote-left-out"]],
    [
      "a note right under a report",
      "Wells by town|/a|b/x|2/Source: the board|",
      "a|b/x|2",
      ["title-left-out", "footnote-left-out"],
    ],
    ["a sentence under figures", "a|b/1|2//Figures may yet change|", "a|b/1|2", ["footnote-left-out"]],
    ["a numbered note", "a|b/1|2//1) provisional|", "a|b/1|2", ["footnote-left-out"]],
    ["notes under a heading", "a|b/x|y//My report/Source: the board", "a|b/x|y", ["footnote-left-out"]],
    ["notes with numbers", "a|b|c/1|2|3//Notes:/1|May yet change", "a|b|c/1|2|3", ["footnote-left-out"]],
    ["a title over age bands", "People||/town|0-4|5-9/Aal|1|2", "town|0-4|5-9/Aal|1|2", ["title-left-out"]],
    [
      "a title over measures",
      "Price list||/size|100|150/S|1|2",
      "size|100|150/S|1|2",
      ["title-left-out", "doubtful-header"],
    ],
    ["a title with commas", "Wells| by town//a|b/x|1", "a|b/x|1", ["title-left-out"]],
    [
      "more notes than records",
      "Wells/a|b/1|2/3|4/5|6//Source: x/one/two/three",
      "a|b/1|2/3|4/5|6",
      ["title-left-out", "footnote-left-out"],
    ],
    ["a header alone", "a|b", "a|b", []],
  ])("%s", async (_name, input, table, codes) => {
    expect(await read(input)).toMatchObject({ table, codes });
  });

  test("under a form at the top of a sheet", async () => {
    const found = await read("Client:|ACME|Date:|2026-05-03//a|b|c|d|e/x|y|1|2|z", { ragged: true });
    expect(found).toMatchObject({ table: "a|b|c|d|e/x|y|1|2|z", codes: ["title-left-out"] });
  });

  test("under merged cells", async () => {
    const spans = [
      { position: 1, column: 0, rows: 1, columns: 3 },
      { position: 2, column: 0, rows: 2, columns: 1 },
      { position: 2, column: 1, rows: 1, columns: 2 },
    ];
    const { table, warnings } = await read("Report|Report|Report/town|wells|wells/town|old|new/Aal|1|2", {
      spans,
      ragged: true,
    });
    expect(table).toBe("town|wells old|wells new/Aal|1|2");
    expect(warnings[0].message).toContain('"Report";');
  });
});

describe("when in doubt, a row is data", () => {
  test.each([
    "a|b|c/x|1|2/West||",
    "title|year/Booster|2012/The Dark Horse Returns Again|",
    "a|b|c/Note: call back||/x|1|2",
    "a/x/a/y",
    "a|_tablift_errors/a|_tablift_errors/Source: x|",
  ])("%s", async (input) => {
    expect(await read(input)).toMatchObject({ table: input, codes: [] });
  });

  test.each(["town|depth|area/Dal|dry|dry/Aal|1|2", "column_1|a|b/x|NA|NA/y|1|2"])(
    "%s, with a doubt",
    async (input) => {
      expect(await read(input)).toMatchObject({ table: input, codes: ["doubtful-header"] });
    },
  );

  test("even one that is worded as a note, in a bare table of text", async () => {
    const input = "task|due/Pay the rent|May/Note: call back|";
    expect(await read(input)).toMatchObject({ table: input, codes: ["doubtful-last-row"] });
  });

  test.each([
    ["id|town/1|Aal/2|Dal/3|Hol/TRAILER|3 records", "doubtful-last-row"],
    ["Oslo|Norway/Bergen|Norway/Lund|Sweden", "doubtful-header"],
  ])("%s, with a warning", async (input, code) => {
    expect(await read(input)).toMatchObject({ table: input, codes: [code] });
  });

  test("after a gap too", async () => {
    expect(await read("a|b/x|1//West|")).toMatchObject({ table: "a|b/x|1/West|", codes: ["empty-row"] });
  });

  test("a heading that no notes follow", async () => {
    expect(await read("a|b/x|1//West")).toMatchObject({ table: "a|b/x|1/West|", codes: ["empty-row", "short-row"] });
  });

  test.each([
    ["a|b/x|1//c|d/y|z", ["empty-row", "second-table"]],
    ["a|b/--|--/x|y", ["doubtful-header"]],
    ["Wells||/1|2|3/4|5|6", ["doubtful-header"]],
  ])("%s is read whole, and pointed out", async (input, codes) => {
    const found = await read(input);
    expect([found.rows.length, found.codes]).toEqual([input.split(/\/+/).length - 1, codes]);
  });

  test("a list with a remark beside one entry keeps its header", async () => {
    expect((await read("tag/red/blue|dark/green/grey", { ragged: true })).columns).toEqual(["tag", "column_2"]);
  });

  test("a total and a header of figures are pointed out", async () => {
    expect((await read("a|b/x|1/Total|1/|")).codes).toEqual(["doubtful-last-row"]);
    expect((await read("7|1.5/8|2.5")).codes).toEqual(["doubtful-header"]);
  });
});

describe("rows of the wrong length", () => {
  test("short ones are padded and long ones rejected", async () => {
    const found = await read("a|b/1/2|x|y/3|z");
    expect(found).toMatchObject({ table: "a|b/1|/3|z", codes: ["short-row"] });
    expect(found.unreadable).toMatchObject([{ position: 3, code: "extra-cells", content: ["2", "x", "y"] }]);
  });

  test("a short last row that nothing closes is a cut", async () => {
    await expect(read("a|b|c/1|2|3/4|5", { unclosed: 3 })).rejects.toMatchObject({ code: "damaged-file" });
    expect((await read("a|b|c/1|2/4|5", { unclosed: 3 })).rows).toHaveLength(2);
  });

  test("a column without a name appears when its first value does", async () => {
    const { columns, rows, place } = await read(
      [["a", "b", null, "d"], ...filler(2000, null, "y"), ["1", "x", "late", "y"]],
      { size: 300 },
    );
    expect([columns, rows.at(-1)]).toEqual([
      ["a", "b", "d", "column_3"],
      ["1", "x", "y", "late"],
    ]);
    expect([place(5, 2), place(5, 3)]).toEqual(["5:3", "5:2"]);
  });
});

describe("overrides", () => {
  test("headerRow, however far down", async () => {
    const { table, warnings } = await read([...filler(1500), ["a", "b"], ["1", "2"]], {
      settings: { headerRow: 1501 },
      size: 100,
    });
    expect(table).toBe("a|b/1|2");
    expect(warnings[0].message).toContain("and 1480 more rows");
    await expect(read("a|b/1|2", { settings: { headerRow: 9 } })).rejects.toMatchObject({ code: "bad-option" });
  });

  test("header: false", async () => {
    expect((await read("a|b/1|2", { settings: { header: false } })).table).toBe("column_1|column_2/a|b/1|2");
  });

  test("keep-rows", async () => {
    expect((await read("a|b/a|b/Source: x|", { options: { "keep-rows": true } })).rows).toHaveLength(2);
  });
});

test("rows past the look-ahead are treated as those in it", async () => {
  const cell = fc.constantFrom(null, " ", "a", "b", "1", "x", "Source: the board");
  const tail = fc.array(fc.array(cell, { minLength: 1, maxLength: 4 }), { maxLength: 8 });
  const property = fc.asyncProperty(tail, fc.integer({ min: 1, max: 4 }), async (rows, size) => {
    const all = [["a", "b", "c"], ...filler(500, "y"), ...rows];
    const [whole, streamed] = [await read(all), await read(all, { size })];
    expect({ ...streamed, place: 0 }).toEqual({ ...whole, place: 0 });
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
