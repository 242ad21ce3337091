import { describe, expect, it } from "vitest";
import { xlsx } from "./binary/library.js";
import { bytes, u16, u32, wideString, xlsbOf, xlsbRecord, xlsOf, xlsRecord } from "./binary/records.test-support.js";
import { parseExcelAddress, parseOdsAddress } from "./ranges.js";
import { excelXmlOf, odsOf, read, tablesXlsxOf, xlsxOf } from "./workbook.test-support.js";

/** Wells (A1:B4) has a totals row, beside which Codes (D1:E5) goes on. */
const ROWS = [
  ["well", "depth", null, "code", "rank"],
  ["North", 3, null, "A", 1],
  ["South", 4, null, "B", 2],
  ["Mean", 3.5, null, "C", 5],
  [null, null, null, "D", 9],
];
const WELLS = [
  { well: "North", depth: 3 },
  { well: "South", depth: 4 },
];
const CODES = ROWS.slice(1).map(([, , , code, rank]) => ({ code, rank }));
const TABLES = [
  { name: "Codes", ref: "D1:E5", edges: [0, 4, 3, 4], totals: 0 },
  { name: "Wells", ref: "A1:B4", edges: [0, 3, 0, 1], totals: 1 },
];

const each = (list, write) => list.map(write).join("");
const readPart = (file, part, options) => read(file, { part, options, settings: {} });

function write(rows, bookType, change) {
  const book = xlsx.utils.book_new(xlsx.utils.aoa_to_sheet(rows), "Data");
  change(book, book.Sheets.Data);
  return xlsx.write(book, { type: "buffer", bookType, bookSST: true });
}

function odsSheet(rows, hiddenRow) {
  const cell = (value) =>
    typeof value === "number"
      ? `<table:table-cell office:value-type="float" office:value="${value}"/>`
      : `<table:table-cell><text:p>${value ?? ""}</text:p></table:table-cell>`;
  const row = (cells, index) =>
    `<table:table-row table:visibility="${index === hiddenRow ? "filter" : "visible"}">${each(cells, cell)}</table:table-row>`;
  return `<table:table table:name="Data">${each(rows, row)}</table:table>`;
}

function xlsCell(value, row, column) {
  if (typeof value === "number")
    return xlsRecord(0x0203, u16(row, column, 0), Buffer.from(Float64Array.of(value).buffer));
  return value ? xlsRecord(0x0204, u16(row, column, 0, value.length), bytes(0), Buffer.from(value)) : [];
}

const WITH_TABLES = {
  xlsx: () => tablesXlsxOf(ROWS, TABLES),
  ods: () =>
    odsOf(
      odsSheet(ROWS) +
        each(TABLES, ({ name, ref, totals }) => {
          const address = ref.replace(/\w+/g, "Data.$&");
          return `<table:database-range table:name="${name}" table:target-range-address="${address}" calcext:contains-footer="${totals > 0}"/>`;
        }),
    ),
  xls: () => {
    const tables = TABLES.map(({ name, edges, totals }) => {
      const header = [u16(0x0872, 1, ...edges, 5), Buffer.alloc(5), u16(1), Buffer.alloc(6), u16(...edges)];
      const feature = [u32(0, 1, 1, totals), Buffer.alloc(48), u16(name.length), bytes(0), Buffer.from(name)];
      return xlsRecord(0x0872, ...header, ...feature);
    });
    const cells = ROWS.flatMap((values, row) => values.flatMap((value, column) => xlsCell(value, row, column)));
    return xlsOf([], [...cells, ...tables]);
  },
  xlsb: () => {
    const related = each(TABLES, ({ name }) => `<Relationship Id="${name}" Type="table" Target="../${name}.bin"/>`);
    const tables = TABLES.map(({ name, edges, totals }) => [
      `xl/${name}.bin`,
      xlsbRecord(0x157, u32(...edges, 0, 1, 1, totals), Buffer.alloc(32), u32(0xffffffff), wideString(name)),
    ]);
    return xlsbOf(ROWS, () => ({
      "xl/worksheets/_rels/sheet1.bin.rels": `<Relationships>${related}</Relationships>`,
      ...Object.fromEntries(tables),
    }));
  },
};

describe.each(Object.keys(WITH_TABLES))("the tables of %s", (format) => {
  it("are parts after the sheets, with their own cells only", async () => {
    const { parts, records, warnings } = await readPart(await WITH_TABLES[format](), 3);
    expect(parts.map(({ name }) => name)).toEqual(["Data", "Wells", "Codes"]);
    expect(records).toEqual(CODES);
    expect(warnings).toEqual([]);
  });

  it("lose their totals row, unless it is to be kept", async () => {
    const file = await WITH_TABLES[format]();
    const { records, warnings } = await readPart(file, 2);
    expect(records).toEqual(WELLS);
    expect(warnings).toMatchObject([
      { code: "total-left-out", at: "Data!4:4", message: expect.stringMatching(/"Mean, 3.5"/) },
    ]);
    expect((await readPart(file, 2, { "keep-rows": true })).records).toEqual([...WELLS, { well: "Mean", depth: 3.5 }]);
  });

  it("lose their totals in the whole sheet too, where the cells beside them stay", async () => {
    const { records, warnings } = await readPart(await WITH_TABLES[format](), 1);
    expect(records[2]).toEqual({ well: null, depth: null, code: "C", rank: 5 });
    expect(warnings.map(({ code }) => code)).toEqual(["several-tables", "total-left-out"]);
  });
});

it("leaves out a totals row far down a long sheet, although its formula has no result", async () => {
  const rows = [["id", "n"], ...Array.from({ length: 1500 }, (_, id) => [id, 1]), [null, { f: "SUBTOTAL(109,[n])" }]];
  const file = await tablesXlsxOf(rows, [{ name: "Long", ref: "A1:B1502", totals: 1 }]);
  for (const part of [1, 2]) {
    const { records, unreadable } = await readPart(file, part);
    expect([records.length, unreadable.length]).toEqual([1500, 0]);
  }
});

it("ends a table at its last row and column, far down a long sheet", async () => {
  const rows = [["id", "n"], ...Array.from({ length: 1500 }, (_, id) => (id === 900 ? [id, 1, 7] : [id, 1]))];
  const { records, columns } = await readPart(await tablesXlsxOf(rows, [{ name: "Top", ref: "A1:B1201" }]), 2);
  expect([records.length, columns]).toEqual([1200, ["id", "n"]]);
});

it("reads the first row of a table without a header as a record", async () => {
  const { records } = await readPart(await tablesXlsxOf(ROWS, [{ name: "Bare", ref: "D2:E3", header: 0 }]), 2);
  expect(records.map(Object.values)).toEqual([
    ["A", 1],
    ["B", 2],
  ]);
});

describe("named ranges", () => {
  const Names = [
    { Name: "Codes", Ref: "Data!$D$1:$E$5" },
    { Name: "data", Ref: "Data!$A$1:$B$3" },
    { Name: "Rate", Ref: "Data!$B$2" },
    { Name: "_xlnm.Print_Area", Ref: "Data!$A$1:$E$5", Sheet: 0 },
  ];

  it.each(["xlsx", "xlsb", "xlml", "ods", "fods"])("are parts in %s, if they may hold a table", async (bookType) => {
    const file = write(ROWS, bookType, (book) => Object.assign(book, { Workbook: { Names } }));
    const { parts, records } = await readPart(file, 3);
    expect(parts.map(({ name }) => name)).toEqual(["Data", "Data!data", "Codes"]);
    expect(records).toEqual(CODES);
  });

  it.each([
    [parseExcelAddress("'Bob''s!'!$B:$C"), { sheet: "Bob's!", top: 1, bottom: Infinity, left: 1, right: 2 }],
    [parseExcelAddress("=Data!R2:R4", "R1C1"), { sheet: "Data", top: 2, bottom: 4, left: 0, right: Infinity }],
    [parseOdsAddress("$'a.b'.$B$2:.$C$4"), { sheet: "a.b", top: 2, bottom: 4, left: 1, right: 2 }],
    [parseExcelAddress("Data!$A$1:$A$2,Data!$C$1:$C$2"), undefined],
    [parseExcelAddress("OFFSET(Data!$A$1:$B$2,0,0)"), undefined],
    [parseExcelAddress("Data!#REF!"), undefined],
    [parseOdsAddress("$One.$A$1:$Two.$B$2"), undefined],
  ])("have an address only if they are one area of one sheet (%#)", (found, expected) =>
    expect(found).toEqual(expected),
  );
});

describe("hidden rows", () => {
  const rows = ROWS.map((row) => row.slice(3));
  const hide = (_, sheet) => Object.assign(sheet, { "!rows": [{}, {}, { hidden: true }] });
  const FILES = {
    ...Object.fromEntries(["xlsx", "xlsb", "xlml"].map((type) => [type, () => write(rows, type, hide)])),
    ods: () => odsOf(odsSheet(rows, 2)),
    xls: () => {
      const cells = rows.flatMap((values, row) => values.map((value, column) => xlsCell(value, row, column)));
      return xlsOf([], [xlsRecord(0x0208, u16(2, 0, 2, 255, 0, 0), u32(0x120)), ...cells]);
    },
  };

  it.each(Object.keys(FILES))("of %s are left out and quoted on request", async (format) => {
    const file = await FILES[format]();
    expect(await readPart(file, 1)).toMatchObject({ records: CODES, warnings: [{ code: "hidden-rows" }] });
    const { records, warnings } = await readPart(file, 1, { "hidden-rows": "skip" });
    expect(records).toEqual(CODES.toSpliced(1, 1));
    expect(warnings).toMatchObject([
      { code: "hidden-rows-left-out", at: "Data!3:3", message: expect.stringMatching(/"B, 2"/) },
    ]);
  });

  it("still give their merged cells to the rows below", async () => {
    const file = write(rows.with(3, [null, 5]), "xlsx", (book, sheet) => {
      hide(book, sheet)["!merges"] = [xlsx.utils.decode_range("A3:A4")];
    });
    expect((await readPart(file, 1, { "hidden-rows": "skip" })).records[1]).toEqual({ code: "B", rank: 5 });
  });
});

describe("max-record-size", () => {
  const text = "x".repeat(400);
  const options = { "max-record-size": 1000 };
  const refusal = { code: "limit-exceeded", hint: expect.stringContaining("max-record-size") };
  const rowsEndingIn = (last) => [["a", "b", "c"], ...Array.from({ length: 600 }, (_, id) => [id, 1, 2]), last];

  it.each(["xlsx", "xlsb", "biff8", "ods", "xlml"])("holds for the text of a row in %s", async (bookType) => {
    const fileOf = (last) => write(rowsEndingIn(last), bookType, () => {});
    expect((await read(fileOf([text, 1, text]), { options })).records).toHaveLength(601);
    await expect(read(fileOf([text, text, text]), { options })).rejects.toMatchObject(refusal);
  });

  it("counts a merged cell's text for each cell that it covers", async () => {
    const file = excelXmlOf(`<Row><Cell ss:MergeAcross="2"><Data>${text}</Data></Cell></Row>`);
    await expect(read(file, { options })).rejects.toMatchObject(refusal);
  });

  it("passes a row that is longer than many pieces of the file", async () => {
    const long = "x".repeat(1_500_000);
    const cell = `<c t="inlineStr"><is><t>${long}</t></is></c>`;
    const { records } = await read(await xlsxOf({ rows: `<row>${cell.repeat(4)}</row>`.repeat(2) }), {
      settings: { header: false },
      options: { "keep-rows": true },
    });
    expect(records.flatMap(Object.values).filter((value) => value === long)).toHaveLength(8);
  });
});
