import { expect, test } from "vitest";
import { ExactNumber } from "../contracts/values.js";
import { batchOf, profileOf } from "./profile.test-support.js";

const text = (maxLength?) => ({ type: "string", maxLength });
const decimal = (precision, scale) => ({ type: "decimal", precision, scale });
const [integer, number] = [{ type: "integer" }, { type: "number" }];
const ofWidth = (maxLength) => ({ type: "string", constraints: { maxLength } });

/** Each file is its declaration, and then its values. */
async function infer(...files) {
  const batches = files.map(([type, ...values]) => {
    const rows = values.map((value) => [value]);
    return batchOf(["a"], rows, { types: new Map([["a", type]]) });
  });
  const { definition, warnings } = await profileOf(batches);
  const { name: _name, ...typing } = definition.fields[0];
  return { typing, codes: warnings.map(({ code }) => code) };
}

test.each([
  [[text(5), "1.10", "10001"], ofWidth(5)],
  [[text(2), "123"], { type: "string" }],
  [[text(2 ** 31 - 1), "03/05/2026"], { type: "string" }],
  [[number, 1, 2], number],
  [[number, "1.234"], { type: "number", decimalChar: "." }],
  [[number, new ExactNumber("12345678901234567.25")], { type: "decimal" }],
  [[integer, "1234567890123456789", " "], integer],
  [[decimal(9, 2), new ExactNumber("1.10"), 3], decimal(9, 2)],
  [[decimal(76, 2), new ExactNumber("1.10")], { type: "decimal" }],
  [[{ type: "boolean" }, "0", "1"], { type: "boolean" }],
  [[{ type: "date" }, null], { type: "date" }],
  [[{ type: "datetime" }, "2026-01-05"], { type: "datetime" }],
])("a declaration wins: %o", async (file, typing) => {
  expect(await infer(file)).toEqual({ typing, codes: [] });
});

test.each([
  [[integer, 1, 1.5], "number"],
  [[integer, 1, "n/a"], "string"],
  [[integer, 2n ** 70n], "string"],
  [[decimal(4, 1), 1.25], "number"],
  [[decimal(4, 1), 12345], "integer"],
  [[{ type: "boolean" }, 0, 2], "integer"],
  [[{ type: "date" }, "2026-01-05T10:00:00"], "datetime"],
  [[{ type: "date" }, "2026-01-05", "20261345"], "string"],
  [[text(9), ["a", "b"]], "array"],
])("a value that breaks its declaration is kept: %o", async (file, type) => {
  const { typing, codes } = await infer(file);
  expect(typing).toEqual({ type });
  expect(codes).toContain("not-as-declared");
});

test.each([
  [[text(3), "1"], [text(8), "2"], ofWidth(8)],
  [[decimal(5, 1), 1000], [decimal(4, 3), 0.125], decimal(7, 3)],
  [[integer, 1.5], [text(4), "1.10"], { type: "string" }],
  [[text(1), "1"], [undefined, "22"], { type: "string" }],
  [[integer, 1], [undefined, "007"], { type: "string" }],
  [[integer, 1], [number, 1.5], number],
])("files that differ: %o and %o", async (one, other, typing) => {
  expect((await infer(one, other)).typing).toEqual(typing);
  expect((await infer(other, one)).typing).toEqual(typing);
});
