import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { xlsx } from "./binary/library.js";
import { numberFormat } from "./number-formats.js";
import { fromIsoText, fromSerial } from "./serial-dates.js";
import { showCode } from "./show-code.js";
import { at } from "./workbook.test-support.js";

describe("number formats", () => {
  const kinds = {
    number: [
      "General",
      "@",
      "0",
      "0.00",
      "#,##0",
      "0.00E+00",
      "00%",
      "# ??/??",
      '0 "days"',
      "0\\ \\m",
      "[Red]0.0",
      "[$CHF-807] 0",
      "[Magenta]General",
      "0.0 m",
    ],
    date: ["yyyy-mm-dd", "DD/MM/YY", "mmm", "[$-F800]dddd\\,\\ mmmm\\ dd", '[$-411]ggge"年"m"月"d"日"', "d.m.yyyy;@"],
    datetime: ["m/d/yy h:mm AM/PM", "yyyy-mm-dd\\Thh:mm:ss.000"],
    time: ["h:mm", "mm:ss.0", "[$-409]h:mm:ss AM/PM;@"],
    duration: ["[h]:mm:ss", "[mm]:ss"],
    code: ["00000", "000\\-00\\-0000", '"0"#', '"ID-"0000'],
    padded: ["000.00"],
  };
  for (const [kind, patterns] of Object.entries(kinds)) {
    it.each(patterns)(`takes %s for a ${kind}`, (pattern) => expect(numberFormat(pattern).kind).toBe(kind));
  }

  it("shows codes as the xlsx package does", () => {
    const patterns = fc.constantFrom(
      "00000",
      "000\\-00\\-0000",
      '"ID-"0000',
      "\\0#",
      "0000\\ 000",
      "[<=99999]00000;00000\\-0000",
    );
    const property = fc.property(patterns, fc.integer({ min: 1, max: 9_999_999 }), (pattern, number) => {
      expect(showCode(pattern, number)).toBe(xlsx.SSF.format(pattern, number));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("dates", () => {
  it.each([
    [44197, "date", "1900", at("2021-01-01")],
    [44197, "datetime", "1900", at("2021-01-01T00:00:00")],
    [44197.5, "date", "1900", at("2021-01-01T12:00:00")],
    [44197.99999999999, "date", "1900", at("2021-01-02")],
    [44197.25, "time", "1900", at("2021-01-01T06:00:00")],
    [0, "date", "1904", at("1904-01-01")],
    [1, "date", "1900", at("1900-01-01")],
    [59, "date", "1900", at("1900-02-28")],
    [60, "date", "1900", "1900-02-29"],
    [61, "date", "1900", at("1900-03-01")],
    [0, "date", "1900", "1900-01-00"],
    [60, "date", "1899", at("1900-02-28")],
    [-1.25, "date", "1900", at("1899-12-28T18:00:00")],
    [0.5 + 0.25 / 86_400, "time", "1904", at("12:00:00.25")],
    [1, "time", "1900", "24:00:00"],
    [1.5, "duration", "1900", "36:00:00"],
    [-0.25, "duration", "1904", "-06:00:00"],
    [20210101, "date", "1900", undefined],
  ])("reads %d as a %s from %s", (serial, kind, system, expected) => {
    expect(fromSerial(serial, kind, system)).toStrictEqual(expected);
  });

  it.each([
    ["2021-01-01T00:00:00.000", "date", at("2021-01-01")],
    ["2021-01-01T10:00:01.9999999999", "number", at("2021-01-01T10:00:02")],
    ["04:14:00.0000000000015", "time", at("04:14:00")],
    ["1899-12-31T10:00:00.000", "time", at("10:00:00")],
    ["1900-01-01T12:00:00.000", "duration", "36:00:00"],
    ["2021-02-30", "date", "2021-02-30"],
    ["2021-01-01T25:00:00", "date", "2021-01-01T25:00:00"],
    ["2021-01-01T10:00:00+02:00", "datetime", "2021-01-01T10:00:00+02:00"],
    [" ", "date", " "],
  ])("reads the text %s as a %s", (text, kind, expected) => expect(fromIsoText(text, kind)).toStrictEqual(expected));
});
