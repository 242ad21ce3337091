import fc from "fast-check";
import { expect, it } from "vitest";
import { ExactNumber, TemporalValue } from "../contracts/values.js";
import { AMBIGUOUS, converterOf, INEXACT, outcome, SEEDED, testCases, WRONG } from "./field.test-support.js";

const noisy = { noisyNumbers: true };

testCases([
  [
    { type: "integer" },
    [
      ["0", 0],
      ["-0", 0],
      ["+12", 12],
      [" 007\u00a0", 7],
      ["5.0", 5],
      [5, 5],
      ["1e+05", 100000],
      ["1,234,567", 1234567],
      ["1.234.567", 1234567],
      ["12,34,567", 1234567],
      ["1 234", 1234],
      ["1'234", 1234],
      ["(12)", -12],
      ["12-", -12],
      ["\u221212", -12],
      ["$12", 12],
      ["12,- €", 12],
      ["9007199254740993", 9007199254740993n],
      ["-9223372036854775808", -(2n ** 63n)],
      [12n, 12],
      [new ExactNumber("12.000000000000000000"), 12],
      [1e18, 10n ** 18n],
      ["  ", null],
      ["9223372036854775808", INEXACT],
      ["1e999999999", INEXACT],
      [2 ** 60, INEXACT],
      ["1.23457E+15", INEXACT],
      ["2.5", WRONG],
      [2.5, WRONG],
      ["1 23", WRONG],
      ["0x10", WRONG],
      ["NA", WRONG],
      ["NaN", WRONG],
      ["-", WRONG],
      ["--1", WRONG],
      ["12%", WRONG],
      [true, WRONG],
      [[1], WRONG],
      [new TemporalValue("2026-05-03"), WRONG],
      ["1,234", AMBIGUOUS],
    ],
  ],
  [
    { type: "integer" },
    [
      [2.9999999999999996, 3],
      [999999999999999, 999999999999999],
      [4111111111111110, INEXACT],
      [4e15, INEXACT],
      [Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
    ],
    noisy,
  ],
  [
    { type: "number" },
    [
      ["1.5", 1.5],
      ["1,5", 1.5],
      [".5", 0.5],
      ["-.5", -0.5],
      ["5.", 5],
      ["0.123", 0.123],
      ["1234.567", 1234.567],
      ["1.234,5", 1234.5],
      ["1,234.5", 1234.5],
      ["1\u202f234,567", 1234.567],
      ["1.234e3", 1234],
      ["($1,234.50)", -1234.5],
      ["$(5)", -5],
      ["-€5", -5],
      ["R$ -5,25", -5.25],
      ["12.50 CHF", 12.5],
      ["nan", Number.NaN],
      ["-INF", Number.NEGATIVE_INFINITY],
      ["0.30000000000000004", 0.1 + 0.2],
      ["0.10000000000000001", 0.1],
      ["0.1000000000000000055511151231257827021181583404541015625", 0.1],
      ["52.909999999999996589", 52.91],
      ["9007199254740992", 2 ** 53],
      ["1e23", 1e23],
      ["5e-324", 5e-324],
      ["0e999999", 0],
      [0.1 + 0.2, 0.1 + 0.2],
      ["9007199254740993", INEXACT],
      [9007199254740993n, INEXACT],
      ["0.12345678901234567890", INEXACT],
      [new ExactNumber("1e999"), INEXACT],
      ["1e-999", INEXACT],
      ["1.2345e-322", INEXACT],
      ["1.234", AMBIGUOUS],
      ["1,234", AMBIGUOUS],
      ["1,23.4", WRONG],
      ["1.2.3", WRONG],
      ["1,234.567,8", WRONG],
      ["5,", WRONG],
      ["(5", WRONG],
      ["50¢", WRONG],
      ["$5€", WRONG],
      ["5 kg", WRONG],
      ["<5", WRONG],
      ["1e", WRONG],
      ["..5", WRONG],
      ["(-5)", -5],
    ],
  ],
  [
    { type: "number" },
    [
      [9245.549999999999, 9245.55],
      [0.1 + 0.2, 0.3],
      [1 / 3, 1 / 3],
      [Math.PI, Math.PI],
      [2 ** 53 - 1, 2 ** 53 - 1],
    ],
    noisy,
  ],
  [
    { type: "number" },
    [
      ["1.234", 1234],
      ["1,234", 1.234],
      ["1.5", WRONG],
      [1.5, 1.5],
    ],
    { decimal: "comma" },
  ],
  [
    { type: "number", decimalChar: "," },
    [
      ["1,234", 1.234],
      ["1.234,5", 1234.5],
      [".5", WRONG],
    ],
    { decimal: "point" },
  ],
  [
    { type: "number", decimalChar: "·", groupChar: "_" },
    [
      ["1_234·5", 1234.5],
      ["1.5", WRONG],
    ],
  ],
  [
    { type: "number", groupChar: "," },
    [
      ["1,234", 1234],
      ["1.234", 1.234],
      ["1,5", WRONG],
      [",5", WRONG],
      ["1 234", WRONG],
    ],
  ],
  [
    { type: "integer", groupChar: "." },
    [
      ["1.234", 1234],
      ["1.23", WRONG],
    ],
  ],
  [
    { type: "number", bareNumber: true },
    [
      ["-1.5", -1.5],
      ["$1", WRONG],
      ["(1)", WRONG],
    ],
  ],
  [
    { type: "number", bareNumber: false },
    [
      ["95%", 95],
      ["EUR 95", 95],
      ["-EUR 9.5", -9.5],
      ["EUR -95", -95],
      ["(95 kg)", -95],
      ["95 (net)", 95],
      ["No. 5", 5],
      ["Net-weight: 5", WRONG],
      ["5 kg.", 5],
      ["Rs.500", WRONG],
      ["12 m2", WRONG],
      ["12 m²", 12],
      ["5½", WRONG],
      ["none", WRONG],
    ],
  ],
  [
    { type: "decimal", precision: 5, scale: 2 },
    [
      ["12.5", "12.50"],
      ["-0,5", "-0.50"],
      ["-0.00", "0.00"],
      ["2.5500", "2.55"],
      [999.99, "999.99"],
      ["1e2", "100.00"],
      ["1000", INEXACT],
      ["0.555", INEXACT],
      [2.555, INEXACT],
      [0.1 + 0.2, INEXACT],
      ["NaN", WRONG],
      [Number.NaN, WRONG],
    ],
  ],
  [
    { type: "decimal", scale: 2 },
    [
      [9245.549999999999, "9245.55"],
      [2.555, INEXACT],
    ],
    noisy,
  ],
  [
    { type: "decimal" },
    [
      ["12.50", "12.5"],
      [1e-7, "0.0000001"],
      [new ExactNumber("0.12345678901234567890123"), "0.12345678901234567890123"],
      ["1e999999999", INEXACT],
      ["1e-999999999", INEXACT],
    ],
  ],
]);

it("warns once of a column in several currencies", async () => {
  const warnings = [];
  const { convert } = await converterOf({ type: "number" }, { warn: (warning) => warnings.push(warning) });
  expect(["$1", "2", "$3", "4 €", "£5"].map(convert)).toEqual([1, 2, 3, 4, 5]);
  expect(warnings).toMatchObject([{ code: "mixed-currencies", field: "f", value: "4 €" }]);
});

const STYLES = [
  ["point", ".", ""],
  ["point", ".", ","],
  ["point", ".", " "],
  ["point", ".", "’"],
  ["comma", ",", ""],
  ["comma", ",", "."],
  ["comma", ",", "\u00a0"],
] as const;
const NEGATIVES = ["-#", "(#)", "#-", "-$#", "€ -#", "(£#)", "\u2212# kr"];
const POSITIVES = ["#", "+#", " # ", "$#", "# €"];

const spellings = fc.record({
  style: fc.constantFrom(...STYLES),
  negative: fc.constantFrom(...NEGATIVES),
  positive: fc.constantFrom(...POSITIVES),
});

function spell(plain: string, { style: [, mark, group], negative, positive }) {
  const [whole, fraction] = plain.replace("-", "").split(".");
  const digits = whole.replace(/\B(?=(\d{3})+$)/g, group) + (fraction ? mark + fraction : "");
  return (plain.startsWith("-") ? negative : positive).split("#").join(digits);
}

it("gives back any 64-bit integer from any spelling", () =>
  fc.assert(
    fc.asyncProperty(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), spellings, async (integer, spelling) => {
      const cell = await outcome({ type: "integer" }, spell(String(integer), spelling), { decimal: spelling.style[0] });
      expect(cell).toBe(Number.isSafeInteger(Number(integer)) ? Number(integer) : integer);
    }),
    SEEDED,
  ));

it("gives back any decimal from any spelling, and with no option is right or asks", () =>
  fc.assert(
    fc.asyncProperty(fc.stringMatching(/^-?[1-9]\d{0,24}(\.\d{0,6}[1-9])?$/), spellings, async (plain, spelling) => {
      const text = spell(plain, spelling);
      expect(await outcome({ type: "decimal" }, text, { decimal: spelling.style[0] })).toBe(plain);
      const isAmbiguous = /^\D*\d{1,3}[.,]\d{3}\D*$/.test(text);
      expect(await outcome({ type: "decimal" }, text)).toEqual(isAmbiguous ? AMBIGUOUS : plain);
    }),
    SEEDED,
  ));

it("gives back any double from its shortest, 17-digit and longer spellings", () =>
  fc.assert(
    fc.asyncProperty(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer({ min: 17, max: 100 }),
      async (double, digits) => {
        for (const text of [String(double), double.toExponential(), double.toPrecision(digits)]) {
          expect(await outcome({ type: "number" }, text, { decimal: "point" })).toBe(double + 0);
        }
      },
    ),
    SEEDED,
  ));

it("a spreadsheet's double is read as its first 15 digits, however near it lies to a shorter number", async () => {
  const { convert } = await converterOf({ type: "string" }, noisy);
  const short = fc.tuple(fc.integer({ min: -(10 ** 15), max: 10 ** 15 }), fc.nat(15), fc.nat(7));
  const property = fc.property(short, fc.integer({ min: -12, max: 12 }), ([digits, length, places], steps) => {
    const double = ((digits % 10 ** length) / 10 ** places) * (1 + (steps * Number.EPSILON) / 2);
    fc.pre(Math.abs(double) < 1e14);
    expect(Number(convert(double))).toBe(Number(double.toPrecision(15)) + 0);
  });
  fc.assert(property, { ...SEEDED, numRuns: 5000 });
});
