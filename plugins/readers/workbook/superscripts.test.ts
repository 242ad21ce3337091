import { expect, it } from "vitest";
import {
  bytes,
  u16,
  u32,
  utf16,
  wideString,
  xlsbOf,
  xlsbRecord,
  xlsOf,
  xlsRecord,
} from "./binary/records.test-support.js";
import { excelXmlOf, odsOf, read, xlsxOf } from "./workbook.test-support.js";

/** A run that starts with ^ is raised. */
const CASES = [
  [["80", "^2"], "80^2"],
  [["10", "^-", "^3", " g"], "10^-3 g"],
  [["m", "^2"], "m2"],
  [["1", "5"], "15"],
  [["^1", "250"], "^1 250"],
];
const STRINGS = CASES.map(([runs]) => runs.map((run) => ({ text: run.replace("^", ""), isRaised: run[0] === "^" })));

const each = (list, write) => list.map(write).join("");
const textOf = (runs) => each(runs, ({ text }) => text);
const startsAndFonts = (runs, raisedFont) =>
  runs.flatMap(({ isRaised }, index) => [textOf(runs.slice(0, index)).length, isRaised ? raisedFont : 0]);
const wrapRaised = (runs, open, close) => each(runs, ({ text, isRaised }) => (isRaised ? open + text + close : text));

const xlsxRuns = (runs) =>
  each(runs, ({ text, isRaised }) => {
    return `<r>${isRaised ? '<rPr><vertAlign val="superscript"/></rPr>' : ""}<t>${text}</t></r>`;
  });

/** The fifth font has the number 5. */
const xlsFonts = [0, 0, 0, 2, 1].map((script) => xlsRecord(0x0031, u16(200, 0, 0, 400, script), Buffer.alloc(6)));
const xlsString = (runs) => [
  u16(textOf(runs).length),
  bytes(0x08),
  u16(runs.length),
  Buffer.from(textOf(runs)),
  u16(...startsAndFonts(runs, 5)),
];
const xlsSharedCell = (_, row) => xlsRecord(0x00fd, u16(row, 0, 0), u32(row));

const xlsbFont = (script) => xlsbRecord(0x2b, u16(200, 0, 400, script), Buffer.alloc(13), wideString("Arial"));
const xlsbString = (runs) =>
  xlsbRecord(0x13, bytes(1), wideString(textOf(runs)), u32(runs.length), u16(...startsAndFonts(runs, 1)));

const FILES = {
  "xlsx with shared strings": () =>
    xlsxOf({
      strings: each(STRINGS, (runs) => `<si>${xlsxRuns(runs)}</si>`),
      rows: each(STRINGS, (_, index) => `<row><c t="s"><v>${index}</v></c></row>`),
    }),
  "xlsx with inline strings": () =>
    xlsxOf({ rows: each(STRINGS, (runs) => `<row><c t="inlineStr"><is>${xlsxRuns(runs)}</is></c></row>`) }),
  ods: () =>
    odsOf(
      `<table:table>${each(STRINGS, (runs) => {
        const text = wrapRaised(runs, '<text:span text:style-name="Up"><text:span>', "</text:span></text:span>");
        return `<table:table-row><table:table-cell><text:p>${text}</text:p></table:table-cell></table:table-row>`;
      })}</table:table>`,
      '<style:style style:name="Up" style:family="text"><style:text-properties style:text-position="33% 58%"/></style:style>',
    ),
  "Excel 2003 XML": () =>
    excelXmlOf(
      each(STRINGS, (runs) => {
        const text = wrapRaised(runs, "<Sup><Font>", "</Font></Sup>");
        return `<Row><Cell><ss:Data ss:Type="String">${text}</ss:Data></Cell></Row>`;
      }),
    ),
  xls: () => {
    const strings = xlsRecord(0x00fc, u32(STRINGS.length, STRINGS.length), ...STRINGS.flatMap(xlsString));
    return xlsOf([...xlsFonts, strings], STRINGS.map(xlsSharedCell));
  },
  "xls of Excel 5": () => {
    const cells = STRINGS.map((runs, row) => {
      const text = Buffer.from(textOf(runs));
      return xlsRecord(0x00d6, u16(row, 0, 0, text.length), text, bytes(runs.length, ...startsAndFonts(runs, 5)));
    });
    return xlsOf(xlsFonts, cells, 0x0500);
  },
  xlsb: () =>
    xlsbOf(
      STRINGS.map((runs) => [textOf(runs)]),
      () => ({
        "xl/styles.bin": Buffer.concat([xlsbFont(0), xlsbFont(1)]),
        "xl/sharedStrings.bin": Buffer.concat(STRINGS.map(xlsbString)),
      }),
    ),
};

async function columnOf(file) {
  const { records } = await read(await file, { settings: { header: false }, options: { "keep-rows": true } });
  return records.map(({ column_1 }) => column_1);
}

it.each(Object.keys(FILES))("keeps a superscript apart from the digits beside it in %s", async (format) => {
  expect(await columnOf(FILES[format]())).toEqual(CASES.map(([, expected]) => expected));
});

it("finds the runs of an .xls string that goes on in the next record with wider characters", async () => {
  const strings = xlsRecord(0x00fc, u32(2, 2), u16(5), bytes(0x08), u16(1), Buffer.from("ab"));
  const rest = xlsRecord(0x003c, bytes(1), utf16("ż12"), u16(4, 5), ...xlsString(STRINGS[0]));
  expect(await columnOf(xlsOf([...xlsFonts, strings, rest], [0, 1].map(xlsSharedCell)))).toEqual(["abż1^2", "80^2"]);
});
