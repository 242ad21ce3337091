import { expect, it } from "vitest";
import { converterOf, outcome, testCases, WRONG } from "./field.test-support.js";

async function hintedFormats(sketch, text, options = {}) {
  const { message } = (await converterOf(sketch, options)).convert(text);
  return message.endsWith("add any") ? ["any"] : [...message.matchAll(/"(%.+?)"/g)].map(([, format]) => format);
}

it.each([
  ["2/11/26", { dateOrder: "mdy" }, {}, ["2026-02-11"]],
  ["2/11/26", {}, { dateOrder: "dmy" }, ["2026-11-02"]],
  ["2/11/26", { dateOrder: "mdy" }, { dateOrder: "dmy" }, ["2026-02-11"]],
  ["26.02.11", { dateOrder: "ymd" }, {}, ["2026-02-11"]],
  ["2/11/26", {}, {}, ["2026-11-02", "2026-02-11"]],
  ["12/25/26", {}, {}, ["2026-12-25"]],
  ["12/25/26", { dateOrder: "dmy" }, {}, []],
  ["15-MAR-55", { dateOrder: "mdy", yearsFrom: 1950 }, {}, ["1955-03-15"]],
  ["Mar 5, 99", {}, {}, ["1999-03-05"]],
  ["2/11/26 9:05 PM", { type: "datetime", dateOrder: "mdy" }, {}, ["2026-02-11T21:05:00"]],
  ["15MAR26:09:05:01.5 +01:00", { type: "datetime" }, {}, ["2026-03-15T09:05:01.5+01:00"]],
  ["2/11/26", { format: "%m/%d/%Y" }, { dateOrder: "dmy" }, ["2026-02-11"]],
  ["2026-02-11", { format: "%m/%d/%y" }, {}, ["2026-02-11"]],
  ["25/12/2026", { format: "%m/%d/%Y" }, {}, []],
])("the formats hinted for %s in %j with %j read it", async (text, keys, options, dates) => {
  const sketch = { type: "date", ...keys };
  const formats = await hintedFormats(sketch, text, options);
  const follow = (format) => outcome({ ...sketch, format: [sketch.format ?? [], format].flat() }, text, options);
  expect(await Promise.all(formats.map(follow))).toEqual(dates);
});

testCases([
  [
    { type: "date", format: ["%d/%m/%y", "%Y.%j"], yearsFrom: 1930 },
    [
      ["1/2/30", "1930-02-01"],
      ["1/2/29", "2029-02-01"],
      ["2026.032", "2026-02-01"],
      ["2026-02-01", WRONG],
    ],
  ],
  [
    { type: "time", format: ["%Hh%M", "any"] },
    [
      ["9h05", "09:05:00"],
      ["9 pm", "21:00:00"],
    ],
  ],
]);
