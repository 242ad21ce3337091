import { join } from "node:path";
import { load, read } from "tablift";
import { describe, expect, test } from "vitest";
import { utils, write } from "xlsx";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";

const file = (name, text) => ({ name, data: Buffer.from(text) });
const modelOf = (...names) => ({ fields: names.map((name) => ({ name })) });

async function readAll(input, options = {}) {
  const found = { records: [], said: "" };
  const onWarning = ({ message }) => (found.said += `${message}\n`);
  for await (const record of read(input, { ...options, onWarning })) found.records.push(record);
  return found;
}

function workbook(sheets) {
  const book = utils.book_new();
  for (const [name, text] of Object.entries(sheets)) {
    utils.book_append_sheet(book, utils.aoa_to_sheet(text.split("/").map((row) => row.split("|"))), name);
  }
  return file("t.xlsx", write(book, { type: "buffer", bookType: "xlsx" }));
}

describe("rows", () => {
  const inputs = [
    [file("t.csv", "n\na\nb\nc\nd\n\n"), 1],
    [file("t.html", "<table><tr><th>n<tr><td>a<tr><td>b<tr><td>c<tr><td>d</table>"), 1],
    [workbook({ S: "n/a/b/c/d" }), 1],
    [file("t.ndjson", [..."abcd"].map((n) => `{"n":"${n}"}\n`).join("")), 0],
    [[..."abcd"].map((n) => ({ n })), 0],
  ];

  test.each(inputs)("are chosen in input %#", async (input, header) => {
    const values = async (rows) => (await readAll(input, { rows })).records.map(({ n }) => n).join("");
    expect(await values(`${2 + header}:${3 + header}`)).toBe("bc");
    expect(await values(`${3 + header}:`)).toBe("cd");
    expect(await values(":-2")).toBe("ab");
    expect(await values(":-9")).toBe("");
    expect((await readAll(input, { rows: ":-1" })).said).toContain('left out by --rows: "d"');
  });

  test("far down a file, past broken rows", async () => {
    const lines = Array.from({ length: 30_000 }, (_line, index) => `${index + 2},some text\n`).join("");
    const { records } = await readAll(file("t.csv", `n,t\n${lines}1,2,3\n4,"x\n`), { rows: "29000:-2" });
    expect([records.length, records[0].n, records.at(-1).n]).toEqual([1002, "29000", "30001"]);
  });

  test("each range is content of its own in the ledger", async () => {
    const to = join(scratch(), "t.db");
    for (const rows of [":2", "3:", "3:"]) await load(file("t.csv", "n\na\nb\n"), { to, rows });
    expect(sql(to, "select n from t")).toEqual([["a"], ["b"]]);
  });

  test.each([
    [[undefined, ":3"], "abc"],
    [["3:", undefined, "3:3", ":-1"], "bc"],
    [["2:2", "4:4", "3:4", "3:3", "3:3"], "acb"],
  ])("no row is loaded twice by the ranges %j", async (ranges, loaded) => {
    const to = join(scratch(), "t.db");
    for (const rows of ranges) await load(file("t.csv", "n\na\nb\nc\n"), { to, rows });
    expect(sql(to, "select n from t").join("")).toBe(loaded);
  });

  test.each([
    { rows: "5" },
    { rows: ":" },
    { rows: "5:3" },
    { rows: "0:" },
    { headerRow: "3-2" },
    { headerRow: 3, rows: "2:" },
  ])("%o is refused", async (options) => {
    await expect(readAll(file("t.csv", "n\na\n"), options)).rejects.toMatchObject({ code: "bad-option" });
  });
});

test.each([
  [
    "k,n\na,10\nb,20\nTotal,31\n",
    /--rows (\S+)/,
    "rows",
    [
      { k: "a", n: "10" },
      { k: "b", n: "20" },
    ],
  ],
  ["k,n,m\nx,dry,dry\na,1,2\n", /--rows (\S+)/, "rows", [{ k: "a", n: "1", m: "2" }]],
  ["k,n,m\n,kg,t\na,1,2\n", /--header-row (\S+)/, "headerRow", [{ k: "a", "n kg": "1", "m t": "2" }]],
])("the hint for %j works as printed", async (text, pattern, option, records) => {
  const [, value] = pattern.exec((await readAll(file("t.csv", text))).said);
  expect((await readAll(file("t.csv", text), { [option]: value })).records).toEqual(records);
});

describe("the header is the rows that fit", () => {
  test.each([
    ["made,by\nme,today\ntown,river\nAal,Lek\n", ["town", "river"]],
    ["town,main\nname,river\nAal,Lek\n", ["town name", "main river"]],
    [",water,water\ntown,river,lake\nAal,Lek,\n", ["town", "river", "lake"]],
  ])("the model, in %j", async (text, names) => {
    const { records } = await readAll(file("t.csv", text), { model: modelOf(...names) });
    expect(records).toMatchObject([{ [names[0]]: "Aal", [names[1]]: "Lek" }]);
  });

  test("the existing table", async () => {
    const to = join(scratch(), "t.db");
    await load(file("t.csv", "town,river\nAal,Lek\n"), { to });
    await load(file("t.csv", "made,by\ntown,river\nDal,Ems\n"), { to });
    expect(sql(to, "select town from t")).toEqual([["Aal"], ["Dal"]]);
  });

  test("and no record with a value that equals a field's name", async () => {
    const model = { ...modelOf("town", "river"), unknownFields: "ignore" };
    await expect(readAll(file("t.csv", "a,b\nkind,town\nx,y\n"), { model })).rejects.toThrow("do not fit");
  });
});

test.each([
  [{ Cover: "Released|May/Contact|Al", Notes: "no|text/1|The count was made in the spring", T1: "k|n/a|1" }, "k"],
  [{ Start: "sheet|about/Wells|Depths/Lakes|Areas", Wells: "k|n/a|1", Lakes: "l|n/a|1" }, "k"],
  [{ Sheet1: "The survey of wells/Issued each autumn", Sheet2: "k|n/a|1" }, "k"],
  [{ Contacts: "name|town/Al|Aal", Pay: "k|n/a|1" }, "name"],
  [{ Contacts: "name|town|home/Al|Aal|Flat 2, The Old Mill, Mill Lane", Pay: "k|n/a|1" }, "name"],
  [{ "Cover crops": "field|crop/North|Rye", Pay: "k|n/a|1" }, "field"],
  [{ Staff: "name|team/Al|Wells/Bo|Lakes", Wells: "k|n/a|1", Lakes: "l|n/a|1" }, "name"],
  [{ Index: "year|index/2020|100", Pay: "k|n/a|1" }, "year"],
])("of the sheets %j, the first with a table is read", async (sheets, column) => {
  expect(Object.keys((await readAll(workbook(sheets))).records[0])[0]).toBe(column);
});

test("a section's heading may span more columns than its table has", async () => {
  const page = "<table><tr><th>a<th>b<th>n<tr><td colspan=6>Metals<tr><td>Tin<td>g<td>1.5</table>";
  expect((await readAll(file("t.html", page))).records).toEqual([
    { a: "Metals", b: null, n: null },
    { a: "Tin", b: "g", n: "1.5" },
  ]);
});

test("a short table is split at its delimiter, however many notes follow it", async () => {
  const text = `Wells by year\nyear,n\n2021,25\n2022,26\n2023,27\n\nNotes:\n${"The count is rounded.\n".repeat(9)}`;
  expect((await readAll(file("t.csv", text))).records.map(({ n }) => n)).toEqual(["25", "26", "27"]);
});
