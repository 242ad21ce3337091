import { expect, it } from "vitest";
import { TemporalValue } from "../contracts/values.js";
import { converterOf } from "./field.test-support.js";

it.each([
  ["number", "1.234", ["12", "", "1,234", "junk", "1 234", 1.5], "0,5", 1234, { decimal: "comma" }],
  ["integer", "1,234", ["999"], "1,234,567", 1234, { decimal: "point" }],
  [
    "date",
    "03/05/2026",
    ["2026-05-13", "05/05/2026", "13 May 2026", "31/02/2026", new TemporalValue("2026-05-13")],
    "05/13/2026",
    "2026-03-05",
    { dateOrder: "mdy" },
  ],
  ["datetime", "03.05.2026 10:15", [null], "13.05.2026 10:15", "2026-05-03T10:15:00", { dateOrder: "dmy" }],
])(
  "detects the spelling of a column of %s by a later value",
  async (type, ambiguous, neutral, deciding, cell, spelling) => {
    const converter = await converterOf({ type });
    expect(converter.convert(ambiguous)).toMatchObject({
      scope: "ambiguous",
      message: expect.stringMatching(/--decimal|--date-order/),
    });
    expect(neutral.some((value) => converter.observe(value))).toBe(false);
    expect(converter.observe(deciding)).toBe(true);
    expect(converter.convert(ambiguous)).toBe(cell);
    expect(converter.spelling()).toEqual(spelling);
  },
);

it.each([
  ["number", "1.5", "2,5", "--decimal"],
  ["decimal", "2,5", "1.5", "--decimal"],
  ["date", "13/05/2026", "05/14/2026", "--date-order"],
])("names both values and the flag when a column of %s disagrees", async (type, first, second, flag) => {
  const converter = await converterOf({ type });
  converter.convert(first);
  const problem = converter.convert(second);
  expect(problem.scope).toBe("conflict");
  for (const part of [first, second, flag]) expect(problem.message).toContain(part);
});

it("learns from values as they are after transforms, and never from missing ones", async () => {
  const converter = await converterOf({
    type: "number",
    missingValues: ["-9.9"],
    transform: [(text) => text.replace("~", "")],
  });
  expect(converter.observe("-9.9")).toBe(false);
  expect(converter.observe("~1,5")).toBe(true);
});

it("reports a stated decimalChar", async () => {
  expect((await converterOf({ type: "number", decimalChar: "," })).spelling()).toEqual({ decimal: "comma" });
});
