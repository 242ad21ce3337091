import { describe, expect, it } from "vitest";
import { at, HEADER, read, textCell, xlsxOf, xlsxParts } from "../workbook.test-support.js";
import { SharedStrings } from "./shared-strings.js";

const rowWith = (cell, attributes = "") => `${HEADER}<row r="2"${attributes}><c r="A2"><v>1</v></c>${cell}</row>`;
const readCell = async (cell, content = {}, options = {}) =>
  read(await xlsxOf({ rows: rowWith(cell), ...content }), { options });

describe("a cell", () => {
  it.each([
    ["with no reference", "<c><v>1.5</v></c>", 1.5],
    ["in single quotes", "<c r = 'B2' t='b'><v>1</v></c>", true],
    ["with an exponent", '<c r="B2"><v> 1E-3 </v></c>', 0.001],
    ["with more digits than a double", '<c r="B2"><v>9007199254740993</v></c>', 9007199254740993n],
    ["with a formula", '<c r="B2" t="str"><f>"a"&amp;"b"</f><v>ab</v></c>', "ab"],
    ["with an empty result", '<c r="B2" t="str"><f>""</f><v/></c>', null],
    ["with escapes", textCell("B2", "a_x000D_&#10;_x005F_x0041_&lt;&#x1F600;"), "a\r\n_x0041_<😀"],
    ["with CDATA and a comment", textCell("B2", "<![CDATA[</t>&amp;]]><!-- </c> -->!"), "</t>&amp;!"],
    ["with an ISO date", '<c r="B2" t="d"><v>2021-03-04</v></c>', at("2021-03-04")],
  ])("%s", async (_, cell, value) => {
    const { records, warnings } = await readCell(cell);
    expect(records[0].value ?? null).toStrictEqual(value);
    expect(warnings).toEqual([]);
  });

  it("joins runs of rich text, without reading aids", async () => {
    const strings = "<si/><si><r><rPr><b/></rPr><t>東</t></r><r><t>京</t></r><rPh><t>とう</t></rPh></si>";
    expect((await readCell('<c r="B2" t="s"><v>1</v></c>', { strings })).records[0].value).toBe("東京");
  });

  it("is a date by an East Asian built-in format, and from 1904", async () => {
    const content = { formats: [31], settings: '<workbookPr date1904="true"/>' };
    expect((await readCell('<c r="B2" s="1"><v>366</v></c>', content)).records[0].value).toStrictEqual(
      at("1905-01-01"),
    );
  });

  it("keeps the leading zeros that its format shows, unless told not to", async () => {
    const [cell, content] = ['<c r="B2" s="1"><v>731</v></c>', { formats: ["00000"] }];
    expect((await readCell(cell, content)).records[0].value).toBe("00731");
    expect((await readCell(cell, content, { "leading-zeros": "drop" })).records[0].value).toBe(731);
  });

  it.each([
    ["leading-zeros", '<c r="B2" s="1"><v>7.5</v></c>', 7.5],
    ["not-a-date", '<c r="B2" s="2"><v>20210101</v></c>', 20210101],
    ["early-date", '<c r="B2" s="2"><v>2</v></c>', at("1900-01-02")],
    ["error-cell", '<c r="B2" t="e"><v>#N/A</v></c>', "#N/A"],
    ["stale-formula", '<c r="B2"><f>A2+1</f><v>0</v></c>', 0],
  ])("gives the warning %s", async (code, cell, value) => {
    const found = await readCell(cell, { formats: ["00000", 14], settings: '<calcPr fullCalcOnLoad="1"/>' });
    expect(found.records[0].value).toStrictEqual(value);
    expect(found.warnings).toMatchObject([{ code, at: "Data!B2" }]);
  });

  it("with a formula and no result costs its row, unless told otherwise", async () => {
    const cell = '<c r="B2"><f>A2+1</f><v></v></c>';
    const found = await readCell(cell);
    expect(found.records).toEqual([]);
    expect(found.unreadable).toMatchObject([
      { code: "formula-without-value", message: expect.stringContaining("Data!B2") },
    ]);
    const lenient = await readCell(cell, {}, { "uncalculated-formulas": "empty" });
    expect(lenient).toMatchObject({ records: [{ id: 1 }], warnings: [{ code: "formula-without-value" }] });
  });
});

describe("a sheet", () => {
  const rows = rowWith(textCell("B2", "é"));
  const sheet = xlsxParts({ rows })["xl/sheet.xml"];

  it.each([
    ["namespace prefixes", sheet.replace(/<(\/?)(?=\w)/g, "<$1x:")],
    ["line breaks between its tags", sheet.replace(/>(?=<)/g, ">\r\n  ")],
    ["no row numbers", sheet.replace(/<row r="\d"/g, "<row")],
    ["UTF-16", Buffer.from(`\uFEFF${sheet}`, "utf16le")],
  ])("may have %s", async (_, xml) => {
    expect((await read(await xlsxOf({}, { "xl/sheet.xml": xml }))).records).toEqual([{ id: 1, value: "é" }]);
  });

  it("has its hidden rows read, with a warning", async () => {
    const found = await read(await xlsxOf({ rows: rowWith(textCell("B2", "a"), ' hidden="1"') }));
    expect(found).toMatchObject({ records: [{ id: 1 }], warnings: [{ code: "hidden-rows", at: "Data!2:2" }] });
  });

  it("fills merged cells, and makes no record of a row that is only covered", async () => {
    const more = '<row r="3"><c r="A3"><v>2</v></c></row><row r="4"><c r="B4"/></row><row r="5"><c><v>3</v></c></row>';
    const after = '<mergeCells><mergeCell ref="B2:B4"/></mergeCells>';
    const { records } = await read(await xlsxOf({ rows: rows + more, after }));
    expect(records.map(({ id, value }) => [id, value ?? null])).toEqual([
      [1, "é"],
      [2, "é"],
      [3, null],
    ]);
  });

  it("is read whole when it is large, with a merged cell at its end", async () => {
    const body = Array.from(
      { length: 40_000 },
      (_, id) => `<row><c><v>${id}</v></c>${textCell(`B${id + 2}`, "ü".repeat(30))}</row>`,
    );
    const numbered = body.map((row, index) => row.replace("<row>", `<row r="${index + 2}">`));
    const content = {
      rows: `${HEADER}${numbered.join("")}<row><c><v>40000</v></c></row>`,
      after: '<mergeCell ref="B40001:B40002"/>',
    };
    const { records } = await read(await xlsxOf(content));
    expect(records).toHaveLength(40_001);
    expect(records.every(({ id, value }, index) => id === index && value === "ü".repeat(30))).toBe(true);
  });

  it.each([
    ["ends early", { "xl/sheet.xml": sheet.slice(0, sheet.indexOf("</sheetData>")) }],
    ["is missing", { "xl/sheet.xml": undefined }],
    ["has lost its styles", { "xl/styles.xml": undefined }],
    ["has strings that end early", { "xl/strings.xml": "<sst><si><t>a</t></si>" }],
    ["refers to no string", { "xl/sheet.xml": sheet.replace('r="A2"', 'r="A2" t="s"') }],
    ["has a row twice", { "xl/sheet.xml": sheet.replace(HEADER, HEADER + HEADER) }],
    ["has a cell twice", { "xl/sheet.xml": sheet.replace("B2", "A2") }],
    ["has a cell of another row", { "xl/sheet.xml": sheet.replace("B2", "B3") }],
    ["has text for a number", { "xl/sheet.xml": sheet.replace("<v>1", "<v>0x1") }],
    ["is not UTF-8", { "xl/sheet.xml": Buffer.from(sheet, "latin1") }],
    ["declares entities", { "xl/sheet.xml": sheet.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>') }],
  ])("is refused if it %s", async (_, changes) => {
    await expect(read(await xlsxOf({ rows }, changes))).rejects.toMatchObject({ code: "damaged-file" });
  });

  it.each([
    ["max-columns", { rows: rowWith(textCell("ZZZZ2", "a")) }, {}],
    ["max-span", { rows, after: '<mergeCell ref="B2:XFD1048576"/>' }, {}],
    ["max-cell-size", { rows }, { "max-cell-size": 3 }],
    ["max-record-size", { rows: rowWith(textCell("B2", "a".repeat(2e6))) }, { "max-record-size": 1000 }],
  ])("is held to %s", async (limit, content, options) => {
    const hint = expect.stringContaining(limit);
    await expect(read(await xlsxOf(content), { options })).rejects.toMatchObject({ code: "limit-exceeded", hint });
  });
});

it("gives back each of more shared strings than it keeps ready", () => {
  const strings = new SharedStrings();
  const textOf = (index) => `${index} ${"ż".repeat(index % 4000)}`;
  const indexes = Array.from({ length: 7000 }, (_, index) => index);
  for (const index of indexes) strings.add(textOf(index));
  expect(indexes.filter((index) => strings.get(index) !== textOf(index))).toEqual([]);
  expect([strings.get(7000), strings.get(-1), strings.get(5000.5)]).toEqual([undefined, undefined, undefined]);
});
