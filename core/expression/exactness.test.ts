import fc from "fast-check";
import { expect, test } from "vitest";
import { PackedRows } from "../contracts/packed-rows.js";
import { compileExpression } from "./compile.js";

// The calculation here shares nothing with the product's. It holds a number as a pair of bigints in lowest terms.

const size = (n) => (n < 0n ? -n : n);
const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));

function reduced(n, d) {
  if (d === 0n) throw new RangeError("division-by-zero");
  const divisor = gcd(size(n), size(d)) * (d < 0n ? -1n : 1n);
  return [n / divisor, d / divisor];
}

function pairOf(text) {
  const [whole, decimals = ""] = String(text).split(".");
  return reduced(BigInt(whole + decimals), 10n ** BigInt(decimals.length));
}

const OPERATIONS = {
  "+": ([a, b], [c, d]) => reduced(a * d + c * b, b * d),
  "-": ([a, b], [c, d]) => reduced(a * d - c * b, b * d),
  "*": ([a, b], [c, d]) => reduced(a * c, b * d),
  "/": ([a, b], [c, d]) => reduced(a * d, b * c),
};

function rounded(pair, places) {
  const scale = places < 0 ? [1n, 10n ** BigInt(-places)] : [10n ** BigInt(places), 1n];
  const [n, d] = OPERATIONS["*"](pair, scale);
  const away = 2n * size(n % d) >= d ? n / size(n) : 0n;
  return OPERATIONS["/"]([n / d + away, 1n], scale);
}

function hasEnd([, denominator]) {
  let rest = denominator;
  for (const prime of [2n, 5n]) while (rest % prime === 0n) rest /= prime;
  return rest === 1n;
}

const near = (middle) => fc.bigInt(middle - 3n, middle + 3n);
const magnitudes = fc.oneof(fc.bigInt(0n, 50n), fc.bigInt(0n, 10n ** 9n), near(2n ** 53n), near(94906266n));
const integers = fc.tuple(magnitudes, fc.boolean()).map(([n, isNegative]) => (isNegative ? -n : n));
const decimals = fc
  .tuple(fc.oneof(integers, fc.bigInt(-(10n ** 30n), 10n ** 30n)), fc.constantFrom(1, 1, 2, 3, 8, 15, 20))
  .map(([n, scale]) => {
    const digits = String(size(n)).padStart(scale + 1, "0");
    return `${n < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  });
const rows = fc.tuple(
  integers.map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n)),
  decimals,
);
const VARIABLES = [
  { name: "a", type: "integer" },
  { name: "b", type: "decimal" },
];

const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.oneof(integers, decimals).map((literal) => ({ text: String(literal), value: () => pairOf(literal) })),
      fc.constantFrom(0, 1).map((slot) => ({ text: VARIABLES[slot].name, value: (row) => pairOf(row[slot]) })),
    ),
    {
      weight: 3,
      arbitrary: fc.tuple(tie("formula"), fc.constantFrom(..."+-*/"), tie("formula")).map(([left, sign, right]) => ({
        text: `(${left.text} ${sign} ${right.text})`,
        value: (row) => OPERATIONS[sign](left.value(row), right.value(row)),
      })),
    },
    fc.tuple(tie("formula"), fc.integer({ min: -2, max: 8 })).map(([inner, places]) => ({
      text: `round(${inner.text}, ${places})`,
      value: (row) => rounded(inner.value(row), places),
    })),
  ),
}));

const SEEDED = { seed: 20261221, numRuns: 800 };
const evaluate = (text, row, wanted?) =>
  compileExpression(text, VARIABLES, wanted).evaluate(PackedRows.from([row], 2), 0);

function calculate({ value }, row) {
  try {
    return value(row);
  } catch {
    return undefined;
  }
}

test("arithmetic agrees with fractions of bigints", () => {
  const property = fc.property(formula, rows, (sample, row) => {
    const [exact, result] = [calculate(sample, row), evaluate(sample.text, row)];
    if (exact === undefined) expect(result.code).toBe("division-by-zero");
    else if (hasEnd(exact)) expect(pairOf(result)).toEqual(exact);
    else expect(result.message).toContain("round");
  });
  fc.assert(property, SEEDED);
});

test("comparisons and floats agree with fractions of bigints", () => {
  const property = fc.property(formula, formula, rows, (left, right, row) => {
    const [a, b] = [calculate(left, row), calculate(right, row)];
    fc.pre(a !== undefined && b !== undefined);
    expect(evaluate(`${left.text} < ${right.text}`, row)).toBe(a[0] * b[1] < b[0] * a[1]);
    expect(evaluate(`${left.text} / 7 * 7 == ${left.text}`, row)).toBe(true);
    expect(evaluate(`${left.text} / 1`, row, "number")).toBe(Number(`${(a[0] * 10n ** 400n) / a[1]}e-400`));
  });
  fc.assert(property, { ...SEEDED, numRuns: 200 });
});
