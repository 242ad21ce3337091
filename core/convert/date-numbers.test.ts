import { expect, it } from "vitest";
import { TemporalValue } from "../contracts/values.js";
import { converterOf, INEXACT, outcome, testCases, WRONG } from "./field.test-support.js";

testCases([
  [
    { type: "date", format: "excel" },
    [
      [46060, "2026-02-07"],
      ["46027", "2026-01-05"],
      [1, "1900-01-01"],
      [59, "1900-02-28"],
      [60, WRONG],
      [61, "1900-03-01"],
      [2958465, "9999-12-31"],
      [2958466, WRONG],
      [0, WRONG],
      [-1, WRONG],
      [46060.5, INEXACT],
      ["46060.000000001", INEXACT],
      ["2026-02-07", WRONG],
      [new TemporalValue("2026-02-07"), "2026-02-07"],
    ],
  ],
  [
    { type: "datetime", format: "excel" },
    [
      [46060 + 8.5 / 24, "2026-02-07T08:30:00"],
      ["46060.3541666667", "2026-02-07T08:30:00"],
      ["46060.354167", "2026-02-07T08:30:00.0288"],
      ["46060,5", "2026-02-07T12:00:00"],
      ["46.060", WRONG],
      [60.5, WRONG],
    ],
  ],
  [
    { type: "datetime", format: "excel", timezone: "Europe/Oslo" },
    [
      [46060.5, "2026-02-07T12:00:00+01:00"],
      ["46060.5", WRONG],
    ],
    { decimal: "comma" },
  ],
  [
    { type: "datetime", format: "epoch-seconds", timezone: "Europe/Oslo" },
    [
      [1767225600, "2026-01-01T00:00:00Z"],
      ["1767225600.000000001", "2026-01-01T00:00:00.000000001Z"],
      [-0.25, "1969-12-31T23:59:59.75Z"],
      [1767225600000, WRONG],
      ["1.76723E+09", WRONG],
    ],
  ],
  [
    { type: "date", format: ["%d/%m/%y", "epoch-milliseconds", "any"] },
    [
      [1767225600000n, "2026-01-01"],
      [1767225600001, INEXACT],
      ["7/2/26", "2026-02-07"],
      ["20260207", "2026-02-07"],
      ["7 Feb 2026", "2026-02-07"],
    ],
  ],
]);

it.each([
  [{ type: "date" }, "46027", "excel", "2026-01-05"],
  [{ type: "date", format: "%d/%m/%y" }, 46060, "excel", "2026-02-07"],
  [{ type: "date" }, 46060.5, "excel", "2026-02-07T12:00:00"],
  [{ type: "datetime" }, 1767225600, "epoch-seconds", "2026-01-01T00:00:00Z"],
  [{ type: "datetime", format: "excel" }, 1767225600000, "epoch-milliseconds", "2026-01-01T00:00:00Z"],
])("in %j, the rejection of %s names the format that reads it", async (sketch, value, format, cell) => {
  const { message } = (await converterOf(sketch)).convert(value);
  expect(message).toContain(format);
  const type = message.includes("the type datetime") ? "datetime" : sketch.type;
  expect(await outcome({ type, format: [sketch.format ?? "any", format] }, value)).toBe(cell);
});
