import { expect, test } from "vitest";
import { PackedRows } from "../contracts/packed-rows.js";
import { ValueProblem } from "../convert/converter.js";
import { INEXACT, outcome, rejected, WRONG } from "../convert/field.test-support.js";
import { compileExpression, isAssignable } from "./compile.js";

const FIELDS = [
  ["n", "integer", 7],
  ["zero", "integer", 0],
  ["big", "integer", 9223372036854775807n],
  ["none", "integer", null],
  ["price", "decimal", "12.50"],
  ["f", "number", 1.005],
  ["nan", "number", Number.NaN],
  ["name", "string", " Élan "],
  ["unknown", "boolean", null],
  ["day", "date", "2026-05-03"],
  ["noon", "time", "12:00:00+02:00"],
  ["at", "datetime", "2026-01-01T00:30:00.5+02:00"],
  ["point", "geometry", { type: "Point", coordinates: [3, 4] }],
  ["empty", "geometry", { type: "Point", coordinates: [] }],
  ["line", "geometry", { type: "LineString", coordinates: [] }],
  ["Area (ha)", "decimal", "-0.25"],
  ["Débit", "integer", 2],
  ["面積", "integer", 3],
];
const VARIABLES = FIELDS.map(([name, type]) => ({ name, type }));
const CELLS = PackedRows.from([[], FIELDS.map(([, , cell]) => cell)], FIELDS.length);
const [BY_ZERO, OVERFLOW] = [rejected("division-by-zero"), rejected("number-overflow")];

function evaluate(text, wanted?) {
  const expression = compileExpression(text, VARIABLES, wanted);
  if (typeof expression === "string") throw new Error(expression);
  const value = expression.evaluate(CELLS, 1);
  return value instanceof ValueProblem ? rejected(value.code) : value;
}

test.each([
  ["1 + 2 * n - -1", 16],
  ["0.1 + .2 + 1. + 1e-3", "1.301"],
  ["price * 15.85", "198.125"],
  ["-n * zero", 0],
  ["big + 1", 9223372036854775808n],
  ["big - 9223372036854775806", 1],
  ["n / 8", "0.875"],
  ["n / 3 * 3", "7"],
  ["n / 3", INEXACT],
  ["round(n / 3, 2)", "2.33"],
  ["round(-2.5)", -3],
  ["round(-0.004, 2)", "0"],
  ["round(1250, -2)", 1300],
  ["round(f, 2)", 1.01],
  ["round(nan)", Number.NaN],
  ["f / 3", 1.005 / 3],
  ["abs(-f) == 1.005", true],
  ["nan == nan || nan < 1 || nan >= 1", false],
  ["n / zero", BY_ZERO],
  ["f / zero", BY_ZERO],
  ["none + n / zero", BY_ZERO],
  ["coalesce(n / zero, 1)", BY_ZERO],
  ["f * 1e308 * 10", OVERFLOW],
  ["f + 1e400", OVERFLOW],
  ["none / zero", null],
  ["none > 1", null],
  ["none == null && none != 1 && point != null && true != unknown", true],
  ["!unknown", null],
  ["unknown || true", null],
  ["true && unknown", null],
  ["false && unknown", false],
  ["unknown ? 1 : 2", null],
  ["zero != 0 && n / zero > 1", false],
  ["zero == 0 || n / zero > 1", true],
  ["zero == 0 ? null : n / zero", null],
  ["n > 1 ? n : f", 7],
  ["coalesce(none, n, price)", "7"],
  ["concat(n, none, ' ', price, ' ', day, ' ', f, ' ', true)", "7 12.50 2026-05-03 1.005 true"],
  ["concat(n / 3)", INEXACT],
  ["concat(upper(trim(name)), lower(name), 'a = \\'b\\', [c]')", "ÉLAN élan a = 'b', [c]"],
  ["day > '2026-05-02' && '2026-05-03' == day", true],
  ["at == '2025-12-31T22:30:00.50Z' && at > '2026-01-01'", true],
  ["noon == '10:00Z' && noon < '11:00:00+00:00'", true],
  ["n < 0 ? day : '2000-01-01'", "2000-01-01"],
  ["year(at) + year(day)", 4052],
  ["x(point) * 10 + y(point)", 34],
  ["x(empty)", null],
  ["x(line)", WRONG],
  ["abs(field('Area (ha)')) * Débit * De\u0301bit * 面積", "3"],
])("%s", (text, expected) => {
  expect(evaluate(text)).toEqual(expected);
});

test.each([
  ["", "is empty"],
  ["prise", 'no field "prise". Did you mean "price"?'],
  ["name == retired", "put it in quotes"],
  ["__proto__", "no field"],
  ["this", "no field"],
  ["constructor('1')", "no function"],
  ["ROUND(n)", 'Did you mean "round"?'],
  ["if(n > 1, 1, 2)", "condition ? a : b"],
  ["Area (ha)", 'field("Area (ha)")'],
  ["unit price", 'field("Area (ha)")'],
  ["field(name)", "one name in quotes"],
  ["name.constructor('1')", '"." after a name'],
  ["name['length']", "no lists or members"],
  ["(n + 1)(2)", 'Multiply with "*"'],
  ["n % 2", "only +, -, * and /"],
  ["n = 1", 'Compare with "=="'],
  ["n === 1", 'Compare with "=="'],
  ["n & 1", '"&&"'],
  ["n >>> 1", "not allowed"],
  ["n > 1 AND n < 3", 'Write "&&"'],
  ["not(unknown)", 'Write "!"'],
  ["n * 1,5", "with a point"],
  ["concat('it''s')", "comma is missing"],
  ["concat('C:\\data')", "Write a backslash as"],
  ["(n + 1", "Unclosed ("],
  ["1e999999999", "exponent"],
  ["round()", "takes 1 or 2 arguments, not 0"],
  ["round(price, n)", "as in round(a, 2)"],
  ["name + 'a'", 'given text (the field "name"). Join text with concat'],
  ["upper(n)", "needs text"],
  ["n && true", "Write a comparison"],
  ["n == '7'", "cannot mix"],
  ["day < at", "cannot mix"],
  ["day > 2026-01-01", "Write a date in quotes"],
  ["day > '2026-02-30'", "is not a date"],
  ["day > '03/05/2026'", "is not a date"],
  ["at > '2026-01-01T10:00:00+25:00'", "is not a datetime"],
  ["point == point", "compared with null"],
])("says what is wrong with %s", (text, sentence) => {
  expect(compileExpression(text, VARIABLES)).toContain(sentence);
});

test.each([
  (depth) => `${"(".repeat(depth)}n${")".repeat(depth)}`,
  (depth) => `${"abs(".repeat(depth)}n${")".repeat(depth)}`,
  (depth) => `${"-".repeat(depth)}n`,
  (depth) => `${"false ? 0 : ".repeat(depth)}n`,
  (depth) => `n${" + 0".repeat(depth)}`,
])("nests up to a limit, within the stack: %#", (nested) => {
  expect(evaluate(nested(500))).toBe(7);
  expect(compileExpression(nested(50_000), VARIABLES)).toContain("more than 500 operators");
});

test("tells its type and the slots that it reads", () => {
  expect(compileExpression("price * n + n", VARIABLES)).toMatchObject({ type: "decimal", uses: [0, 4] });
  expect(compileExpression("null", VARIABLES)).toMatchObject({ type: "null", uses: [] });
});

test.each([
  ["price * 2", { type: "decimal", scale: 2 }, "25.00"],
  ["price * 15.85", { type: "decimal", scale: 2 }, INEXACT],
  ["price * 2", { type: "integer" }, 25],
  ["big + 1", { type: "integer" }, INEXACT],
  ["n / 3", { type: "number" }, 7 / 3],
  ["big * 1.1", { type: "number" }, INEXACT],
  ["day", { type: "datetime" }, "2026-05-03T00:00:00"],
  ["n > 1", { type: "string" }, "true"],
])("%s goes through the converter of %o", async (text, field, expected) => {
  expect(isAssignable(compileExpression(text, VARIABLES).type, field.type)).toBe(true);
  expect(await outcome(field, evaluate(text, field.type), { decimal: "point" })).toEqual(expected);
});

test.each([
  ["string", "integer"],
  ["integer", "boolean"],
  ["integer", "date"],
  ["datetime", "date"],
  ["geometry", "string"],
])("%s cannot go into %s", (from, to) => {
  expect(isAssignable(from, to)).toBe(false);
});
