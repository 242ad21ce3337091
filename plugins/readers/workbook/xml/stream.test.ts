import { describe, expect, it } from "vitest";
import { at, excelXmlOf, odsOf, read, zipOf } from "../workbook.test-support.js";

describe("OpenDocument", () => {
  const cell = (attributes, content = "") => `<table:table-cell ${attributes}>${content}</table:table-cell>`;
  const text = (content, attributes = "") =>
    cell(`office:value-type="string" ${attributes}`, `<text:p>${content}</text:p>`);
  const number = (value) => `<table:table-cell office:value-type="float" office:value="${value}"/>`;
  const row = (cells, attributes = "") => `<table:table-row ${attributes}>${cells}</table:table-row>`;
  const table = (rows, columns = "") =>
    `<table:table table:name="Data">${columns}${row(text("id") + text("value"))}${rows}</table:table>`;

  it.each([
    ["a cell that closes itself", number(2.5), 2.5],
    ["spaces and paragraphs", text('a<text:s text:c="2"/><text:span>b</text:span></text:p> <text:p>c'), "a  b\nc"],
    ["a comment", cell("", "<office:annotation><text:p>no</text:p></office:annotation><text:p>a</text:p>"), "a"],
    ["an early date", cell('office:value-type="date" office:date-value="1848-03-15"'), at("1848-03-15")],
    ["a fraction of a second", cell('office:value-type="time" office:time-value="PT10H00M01.5S"'), at("10:00:01.5")],
    ["a negative duration", cell('office:value-type="time" office:time-value="-PT36H15M00S"'), "-36:15:00"],
    [
      "an error",
      cell('table:formula="of:=1/0" office:value-type="float" office:value="0"', "<text:p>#DIV/0!</text:p>"),
      "#DIV/0!",
    ],
  ])("reads %s", async (_, xml, value) => {
    expect((await read(await odsOf(table(row(number(1) + xml))))).records[0].value).toStrictEqual(value);
  });

  it("keeps the leading zeros of a column's style", async () => {
    const digits =
      '<number:number number:min-integer-digits="5"><number:embedded-text number:position="3">-</number:embedded-text></number:number>';
    const styles = `<number:number-style style:name="N1">${digits}</number:number-style><style:style style:name="ce1" style:family="table-cell" style:data-style-name="N1"/>`;
    const columns = '<table:table-column/><table:table-column table:default-cell-style-name="ce1"/>';
    const { records } = await read(await odsOf(table(row(number(1) + number(731)), columns), styles));
    expect(records).toEqual([{ id: 1, value: "00-731" }]);
  });

  it("repeats rows, steps over empty ones, and fills merged cells", async () => {
    const rows = [
      row(number(1) + text("a"), 'table:number-rows-repeated="2"'),
      row('<table:table-cell table:number-columns-repeated="16384"/>', 'table:number-rows-repeated="1000000"'),
      row(number(2) + text("b", 'table:number-rows-spanned="2"')),
      row(`${number(3)}<table:covered-table-cell/>`),
    ];
    const { records, places } = await read(await odsOf(table(rows.join(""))));
    expect(records.map(({ id, value }) => id + value)).toEqual(["1a", "1a", "2b", "3b"]);
    expect(places.at(-1)).toBe("Data!1000005:1000005");
  });

  it("marks hidden sheets", async () => {
    const styles = '<style:style style:name="ta2"><style:table-properties table:display="false"/></style:style>';
    const { parts } = await read(
      await odsOf(`${table("")}<table:table table:name="B" table:style-name="ta2"/>`, styles),
    );
    expect(parts.map(({ hidden }) => hidden)).toEqual([false, true]);
  });

  it.each([
    ["rows", row(number(1), 'table:number-rows-repeated="999999999"')],
    ["columns", row(text("a", 'table:number-columns-repeated="999999999"'))],
    ["spaces", row(text('<text:s text:c="999999999"/>'))],
  ])("refuses a billion repeated %s", async (_, rows) => {
    await expect(read(await odsOf(table(rows)))).rejects.toMatchObject({ code: "limit-exceeded" });
  });

  it("names a password", async () => {
    const file = await zipOf({ "META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": "?" });
    await expect(read(file)).rejects.toMatchObject({ code: "password-protected" });
  });
});

describe("Excel 2003 XML", () => {
  const cell = (type, content, attributes = "") =>
    `<Cell ${attributes}><Data ss:Type="${type}">${content}</Data></Cell>`;
  const header = `<Row>${cell("String", "a")}${cell("String", "b")}${cell("String", "c")}</Row>`;

  it("counts the width of an empty merged cell", async () => {
    const { records } = await read(excelXmlOf(`${header}<Row><Cell ss:MergeAcross="1"/>${cell("Number", "3")}</Row>`));
    expect(records).toEqual([{ a: null, b: null, c: 3 }]);
  });

  it("reads rich text, times and formats, and leaves comments out", async () => {
    const styles =
      '<Style ss:ID="t"><NumberFormat ss:Format="Short Time"/></Style><Style ss:ID="z"><NumberFormat ss:Format="00000"/></Style>';
    const cells = [
      '<Cell><ss:Data ss:Type="String"><B>a &lt;b&gt;</B><![CDATA[<c>]]></ss:Data><Comment><Data>no</Data></Comment></Cell>',
      cell("DateTime", "1899-12-31T10:15:00.000", 'ss:StyleID="t"'),
      cell("Number", "731", 'ss:StyleID="z"'),
    ];
    const found = await read(excelXmlOf(`${header}<Row ss:Index="7">${cells.join("")}</Row>`, styles), {
      chunkSize: 7,
    });
    expect(found.records).toStrictEqual([{ a: "a <b><c>", b: at("10:15:00"), c: "00731" }]);
    expect(found.places).toEqual(["Data!7:7"]);
  });

  it("reports a formula with no result, and takes an empty number for null", async () => {
    const rows = `<Row><Cell ss:Formula="=1+1"/></Row><Row>${cell("Number", "")}${cell("Number", "2")}${cell("Boolean", "1")}</Row>`;
    const found = await read(excelXmlOf(header + rows));
    expect(found).toMatchObject({
      records: [{ a: null, b: 2, c: true }],
      unreadable: [{ code: "formula-without-value" }],
    });
  });
});
