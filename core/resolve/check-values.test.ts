import { expect, it } from "vitest";
import { fieldOf } from "../convert/field.test-support.js";
import { checkValues } from "./check-values.js";

async function problemsOf(field) {
  const found = [];
  await checkValues(field, [], { hasFailed: () => false, failWith: (path, message) => found.push({ path, message }) });
  return found;
}

it.each([
  [{ type: "string", format: "emial" }, "format", 'Did you mean "email"'],
  [{ type: "date", format: "DD/MM/YYYY" }, "format", "strptime"],
  [{ type: "date", format: "%d/%M/%Y" }, "format", "the month is %m"],
  [{ type: "date", format: "%d/%m" }, "format", "no year"],
  [{ type: "datetime", format: "%F %H:%m" }, "format", "twice"],
  [{ type: "time", format: "%H%Q" }, "format", "%Q"],
  [{ type: "datetime", timezone: "Europe/Olso" }, "timezone", "Europe/Oslo"],
  [{ type: "datetime", timezone: "CST" }, "timezone", "CST"],
  [{ type: "number", decimalChar: ",", groupChar: "," }, "groupChar", "same"],
  [{ type: "boolean", trueValues: ["x"], falseValues: ["x"] }, "falseValues", "trueValues"],
  [{ type: "string", constraints: { minimum: 1 } }, "constraints.minimum", "does not apply"],
  [{ type: "date", constraints: { maximum: "01/02/2026" } }, "constraints.maximum", "two ways"],
  [{ type: "integer", constraints: { enum: [1, "x"] } }, "constraints.enum.1", "not a whole number"],
  [{ type: "string", categories: ["a"], constraints: { enum: ["b"] } }, "constraints.enum.0", "categories"],
  [{ type: "string", constraints: { pattern: "(" } }, "constraints.pattern", "missing closing"],
  [{ type: "string", constraints: { pattern: "(?!a.*" } }, "constraints.pattern", "Unterminated group"],
  [{ type: "object", constraints: { jsonSchema: { type: "thing" } } }, "constraints.jsonSchema", "invalid"],
  [{ type: "integer", default: -1, constraints: { minimum: 0 } }, "default", "below the minimum"],
])("finds the problem in %j", async (sketch, path, words) => {
  const problems = await problemsOf(fieldOf(sketch));
  expect(problems.map((problem) => [problem.path.join("."), problem.message])).toEqual([
    [path, expect.stringContaining(words)],
  ]);
});

it("finds no problem in a sound field", async () => {
  const constraints = { minimum: "01.01.2026 00:00", maximum: "2027-01-01T00:00:00Z" };
  const field = fieldOf({
    type: "datetime",
    format: "%d.%m.%Y %R",
    timezone: "UTC",
    default: "2026-05-03",
    constraints,
  });
  expect(await problemsOf(field)).toEqual([]);
});
