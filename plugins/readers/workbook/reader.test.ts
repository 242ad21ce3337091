import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { TabliftError } from "#core";
import { columnIndex, columnLetters, placeIn } from "../../shared/workbook/references.js";
import { xlsx } from "./binary/library.js";
import { at, excelXmlOf, HEADER, odsContent, read, reader, xlsxParts, zipOf } from "./workbook.test-support.js";

const BOOK_TYPES = ["xlsx", "xlsm", "xlsb", "biff8", "biff5", "ods", "fods", "xlml"];

function write(rows, bookType, { change = () => {}, ...options } = {}) {
  const book = xlsx.utils.book_new(xlsx.utils.aoa_to_sheet(rows), "Data");
  change(book);
  return xlsx.write(book, { type: "buffer", bookType, ...options });
}

const SAMPLE = [
  ["id", "name", "day", "open", "code"],
  [1, "São Tomé", { t: "n", v: 44197, z: "m/d/yy" }, true, { t: "n", v: 731, z: "00000" }],
  [2.5, "a & b", { t: "n", v: 44197.5, z: "m/d/yy" }, false, { t: "e", v: 0x2a, w: "#N/A" }],
];

describe.each(BOOK_TYPES)("%s", (bookType) => {
  it("gives the same records as the others", async () => {
    const { records } = await read(write(SAMPLE, bookType));
    // The package writes Excel 5 files in ASCII alone.
    const name = bookType === "biff5" ? "S_o Tom_" : "São Tomé";
    expect(records[0]).toStrictEqual({ id: 1, name, day: at("2021-01-01"), open: true, code: "00731" });
    expect(records[1]).toMatchObject({ id: 2.5, name: "a & b", day: at("2021-01-01T12:00:00"), open: false });
  });

  it("is refused wherever it is cut short", async () => {
    const rows = [["id", "name"], ...Array.from({ length: 300 }, (_, id) => [id, `name ${id}`])];
    const file = write(rows, bookType);
    const whole = (await read(file)).records;
    for (let length = file.length - 1; length > 0; length -= Math.ceil(file.length / 40)) {
      const result = await read(file.subarray(0, length)).catch((error) => error);
      // The padding at the end of an .xls file holds nothing.
      if (result.records) expect(result.records).toEqual(whole);
      else expect(result).toBeInstanceOf(TabliftError);
    }
  });
});

describe("streaming equals the xlsx package", () => {
  const cell = fc.oneof(
    fc.constant(null),
    fc.boolean(),
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
    fc.tuple(fc.integer(), fc.nat(12)).map(([digits, scale]) => digits / 10 ** scale),
    fc
      .string({ minLength: 1, unit: fc.constantFrom(..."ab <>&\"'\n\té中😀1") })
      .map((text) => `x${text.replaceAll(/ ?\n ?/g, "x\nx")}x`),
  );
  const table = fc.array(fc.array(cell, { minLength: 3, maxLength: 3 }), { minLength: 1, maxLength: 30 });

  it.each([
    ["xlsx", { bookSST: true }],
    ["xlsx", { bookSST: false }],
    ["ods", {}],
    ["xlml", {}],
  ])("for %s with %o", async (bookType, options) => {
    const property = fc.asyncProperty(table, async (rows) => {
      const file = write([["id", "a", "b", "c"], ...rows.map((row, id) => [id, ...row])], bookType, options);
      const expected = xlsx.utils.sheet_to_json(xlsx.read(file).Sheets.Data, { defval: null });
      const { records } = await read(file);
      expect(records.map((record) => ({ a: null, b: null, c: null, ...record }))).toEqual(expected);
    });
    await fc.assert(property, { seed: 7, numRuns: 25 });
  });
});

describe("mutated files give records or a coded error", () => {
  const mutations = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('<>/"&9-A')))), {
    minLength: 1,
    maxLength: 4,
  });
  function mutate(content, changes) {
    const bytes = Buffer.from(content);
    for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
    return bytes;
  }
  const parts = xlsxParts({
    rows: `${HEADER}<row r="2"><c r="A2" s="1"><f>1</f><v>44197</v></c><c r="B2" t="s"><v>0</v></c></row>`,
    after: '<mergeCell ref="A2:A3"/>',
    strings: "<si><r><t>a&amp;b</t></r></si>",
    formats: ["yyyy-mm-dd"],
  });
  const ods = odsContent(
    '<table:table table:name="a"><table:table-row table:number-rows-repeated="2"><table:table-cell table:number-columns-repeated="2" office:value-type="time" office:time-value="PT1H"><text:p>a<text:s text:c="2"/></text:p></table:table-cell></table:table-row></table:table>',
  );
  const makers = {
    ...Object.fromEntries(
      Object.entries(parts).map(([path, xml]) => [
        path,
        (changes) => zipOf({ ...parts, [path]: mutate(xml, changes) }),
      ]),
    ),
    ods: (changes) => zipOf({ "content.xml": mutate(ods, changes) }),
    xlml: (changes) => mutate(write(SAMPLE, "xlml"), changes),
    xls: (changes) => mutate(write(SAMPLE, "biff8"), changes),
  };

  it.each(Object.keys(makers))("%s", async (name) => {
    const property = fc.asyncProperty(mutations, async (changes) => {
      const result = await read(await makers[name](changes)).catch((error) => error);
      if (!result.records && !(result instanceof TabliftError)) throw result;
    });
    await fc.assert(property, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 60) });
  });
});

describe("binary workbooks", () => {
  it.each(["xlsx", "xlsb", "xlml"])("marks the hidden sheets of %s", async (bookType) => {
    const change = (book) => {
      xlsx.utils.book_append_sheet(book, xlsx.utils.aoa_to_sheet([["a"]]), "Old");
      xlsx.utils.book_set_sheet_visibility(book, "Old", 2);
    };
    const { parts } = await read(write(SAMPLE, bookType, { change }));
    expect(parts.map(({ name, hidden }) => [name, hidden])).toEqual([
      ["Data", false],
      ["Old", true],
    ]);
  });

  function compoundFile(name, content) {
    const container = xlsx.CFB.utils.cfb_new();
    xlsx.CFB.utils.cfb_add(container, name, content);
    return Buffer.from(xlsx.CFB.write(container, { type: "buffer" }));
  }
  const recordsOf = (file) => Buffer.from(xlsx.CFB.find(xlsx.CFB.read(file, { type: "buffer" }), "/Workbook").content);

  it("names a password, in old and new workbooks", async () => {
    const records = recordsOf(write(SAMPLE, "biff8"));
    const old = Buffer.concat([
      records.subarray(0, 20),
      Buffer.from("2f000600000012345678", "hex"),
      records.subarray(20),
    ]);
    for (const file of [compoundFile("/Workbook", old), compoundFile("/EncryptedPackage", Buffer.alloc(64))]) {
      await expect(read(file)).rejects.toMatchObject({ code: "password-protected" });
    }
  });

  it("refuses records that end early in a sound container", async () => {
    const file = compoundFile("/Workbook", recordsOf(write(SAMPLE, "biff8")).subarray(0, -4));
    await expect(read(file)).rejects.toMatchObject({ code: "damaged-file" });
  });

  it("tells another Office document from a workbook", async () => {
    await expect(read(compoundFile("/WordDocument", Buffer.alloc(64)))).rejects.toMatchObject({
      code: "unsupported-file",
    });
  });
});

it.each([
  ["certain", excelXmlOf("")],
  ["certain", '<ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'],
  [
    "no",
    '<html xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><x:Workbook xmlns:x="urn:schemas-microsoft-com:office:spreadsheet">',
  ],
  ["no", "\tid\tname\n1\t2\t3\n"],
  ["no", "<Workbook><title>Exercises</title></Workbook>"],
])("recognizes as %s the text %s", (verdict, text) => expect(reader.recognize(Buffer.from(text), text)).toBe(verdict));

it("spells places as spreadsheets do", () => {
  expect([0, 25, 26, 16_383].map(columnLetters)).toEqual(["A", "Z", "AA", "XFD"]);
  expect(columnIndex("XFD")).toBe(16_383);
  expect([placeIn("Data", 7, 2), placeIn("Bob's 1", 7)]).toEqual(["Data!C7", "'Bob''s 1'!7:7"]);
});
