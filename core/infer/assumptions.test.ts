import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { describeAssumption } from "./assumption.js";
import { printModel } from "./print.js";
import { batchOf, inferColumn, profileOf } from "./profile.test-support.js";

beforeAll(() => vi.setSystemTime("2026-06-01"));
afterAll(() => vi.useRealTimers());

it.each([
  [["..", "1", "NA", 2.5], {}, { type: "number", missingValues: ["", "..", "NA"] }],
  [["1", "[c]", ":", "k. A.", "н/д"], {}, { type: "integer", missingValues: ["", "[c]", ":", "k. A.", "н/д"] }],
  [["2026-05-03", "n/a"], {}, { type: "date", missingValues: ["", "n/a"] }],
  [["1", "none", "-"], { missing: ["none"] }, { type: "integer", missingValues: ["", "none", "-"] }],
  [["£1,512", "£40"], {}, { type: "integer", decimalChar: "." }],
  [["1 200 €", "12,50 €"], {}, { type: "number", decimalChar: "," }],
  [["1.9%", "1.10 %", "0"], {}, { type: "number", bareNumber: false }],
  [["12.50", "(9,075.66)"], {}, { type: "number" }],
  [["$ 5", "$ -   "], {}, { type: "integer", missingValues: ["", "$ -"] }],
  [["+5", "-3"], {}, { type: "integer" }],
  [["12/25/26"], {}, { type: "date", format: "%m/%d/%y", yearsFrom: 1947 }],
  [["15-MAR-45"], { name: "Date of birth" }, { type: "date", format: "%d-%b-%y", yearsFrom: 1927 }],
  [
    ["2/11/26", "2/11/26 9:05"],
    { dateOrder: "dmy" },
    { type: "datetime", format: ["%d/%m/%y", "%d/%m/%y %H:%M"], yearsFrom: 1947 },
  ],
  [["2/11/26", "13/1/2026"], {}, { type: "date", format: ["%d/%m/%y", "any"], yearsFrom: 1947, dateOrder: "dmy" }],
])("%j with %j is typed only with infer, and both ways there is a warning", async (values, options, typing) => {
  const assumed = await inferColumn(values, { ...options, infer: true });
  expect(assumed.typing).toEqual(typing);
  expect(new Set(assumed.warnings.map(({ code }) => code))).toEqual(new Set(["value-assumed"]));
  expect(await inferColumn(values, options)).toMatchObject({
    typing: { type: "string" },
    warnings: [{ code: "could-be-typed" }],
  });
});

it.each([
  [["NA", "EU", "AS"]],
  [["-", "NA"]],
  [["1", "-", "none"]],
  [["1", "so"]],
  [["007", "NA"]],
  [["1", "X"], { name: "sex_code" }],
  [["$5", "€5"]],
  [["5%", 0.05]],
  [["5", "(1)"]],
  [["(0.12)", "(0.34)"]],
  [["+47", "+44"]],
  [["<5", "12"]],
  [["5 kg"]],
  [["1.2.10", "2.11.12"], { dateOrder: "dmy" }],
  [["20-45-77"]],
  [["13/12/99", "12/13/99"]],
])("%j stays text even with infer, so a plain load has no notice", async (values, options = {}) => {
  expect((await inferColumn(values, { ...options, infer: true })).typing).toEqual({ type: "string" });
  expect((await inferColumn(values, options)).warnings).toEqual([]);
});

it.each([
  [["22.02.18"], "--date-order dmy or --date-order ymd"],
  [["1.512 €"], "--decimal point or --decimal comma"],
  [["12 345", ".."], "--decimal point or --decimal comma"],
  [["$3.459"], "--decimal point or --decimal comma"],
])("%j needs a flag too, which is named", async (values, flags) => {
  for (const infer of [true, false]) {
    const { typing, warnings } = await inferColumn(values, { infer });
    expect([typing.type, ...warnings.map(({ message }) => message)]).toEqual([
      "string",
      expect.stringContaining(flags),
    ]);
  }
});

it("prints what was seen and assumed, and makes no key of a column with marks", async () => {
  const batch = batchOf(
    ["id", "share"],
    [
      ["1", "5%"],
      ["..", "6%"],
      ["3", "?"],
    ],
  );
  const { definition, assumptions } = await profileOf([batch], { infer: true, suggest: true, missing: ["?"] });
  const comments = new Map([...assumptions].map(([name, assumed]) => [name, assumed.map(describeAssumption)]));
  expect((await printModel(definition, comments)).split("\n")).toEqual([
    "fields:",
    '  # the mark ".." is read as null (1 value)',
    '  - { name: id, type: integer, missingValues: [ "", "?", ".." ] }',
    '  # the sign % is dropped, and the number is not divided (2 values, such as "5%")',
    "  - { name: share, type: integer, bareNumber: false }",
    'missingValues: [ "", "?" ]',
    "",
  ]);
});
