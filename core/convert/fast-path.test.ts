import fc from "fast-check";
import { expect, it } from "vitest";
import { packed } from "../../test/support/packed.js";
import { PackedRows } from "../contracts/packed-rows.js";
import { TemporalValue } from "../contracts/values.js";
import { fastPath } from "./fast-path.js";
import { contextOf, fieldOf, SEEDED, type Sketch } from "./field.test-support.js";
import { generalConverter } from "./general.js";
import { packedPath } from "./packed-path.js";

const numbers = fc.oneof(
  fc.stringMatching(/^-?[0159]{0,3}[.,]?[0159]{0,4}$/),
  fc.stringMatching(/^-?\d{0,18}\.?\d{0,20}$/),
  fc.stringMatching(/^[-+. ,e\d]{0,5}$/),
  fc.double(),
  fc.double({ min: -100, max: 100 }).map(String),
  fc.integer({ min: -1100, max: 1100 }).map((hundredths) => hundredths * 0.01),
  fc.integer({ min: -11, max: 11 }),
  fc.maxSafeInteger(),
);
const isoLike = fc.stringMatching(
  /^(0000|1900|2000|202\d)[-/][01]\d-[0-3][\d:]([T _][0-2]\d:[056]\d:[056]\d(\.[05]{0,3})?(Z|[+-][01][04]:[036]0)?)?$/,
);
const dates = fc.oneof(
  fc.stringMatching(/^20[02]\d-0[0-4]-[0-3][019](T[012][034]:[056]0:[056]9Z?)?$/),
  isoLike,
  isoLike.map((text) => new TemporalValue(text)),
);
const texts = fc.string({ unit: fc.constantFrom("a", "b", " ", "é", "😀", "\ud83d"), maxLength: 5 });
const words = fc.constantFrom("true", "FALSE", "0", "1", "x", "no", true, false, 0, 1);

const FIELDS: [Sketch, fc.Arbitrary<unknown>][] = [
  [{ type: "integer" }, numbers],
  [
    { type: "integer", missingValues: ["NA"], constraints: { minimum: 0, exclusiveMaximum: 10, required: true } },
    numbers,
  ],
  [{ type: "integer", categories: [0, 1, 2, 3, 4, 5], missingValues: ["1"], constraints: { minimum: 1 } }, numbers],
  [{ type: "number" }, numbers],
  [{ type: "number", groupChar: ".", default: 1, constraints: { exclusiveMinimum: 0, maximum: 9.5 } }, numbers],
  [{ type: "decimal" }, numbers],
  [{ type: "decimal", scale: 0 }, numbers],
  [{ type: "decimal", precision: 4, scale: 2, constraints: { minimum: "-0.99999999999999999999" } }, numbers],
  [{ type: "date" }, dates],
  [{ type: "datetime" }, dates],
  [{ type: "string" }, texts],
  [{ type: "string", missingValues: ["aa"], constraints: { minLength: 2, maxLength: 3 } }, texts],
  [{ type: "string", missingValues: ["b"], constraints: { enum: ["a", "b", "aaa"], maxLength: 2 } }, texts],
  [{ type: "boolean", missingValues: ["0"] }, words],
  [{ type: "boolean", trueValues: ["x"], constraints: { enum: [true] } }, words],
];

const options = fc.record({ decimal: fc.constantFrom(undefined, "point", "comma"), noisyNumbers: fc.boolean() });

const columnOf = (values) =>
  fc.array(fc.oneof({ arbitrary: values, weight: 9 }, fc.constantFrom(null, undefined, "", "NA", 1, true)), {
    minLength: 10,
  });

it.each(FIELDS)("values give what the general converter gives for %j", (sketch, values) =>
  fc.assert(
    fc.asyncProperty(columnOf(values), options, async (cells, chosen) => {
      const [field, context] = [fieldOf(sketch), contextOf(chosen)];
      const general = await generalConverter(field, context);
      const fast = fastPath(field, context, await generalConverter(field, context));
      expect(cells.map((cell) => fast(cell))).toEqual(cells.map((cell) => general.convert(cell)));
    }),
    { ...SEEDED, numRuns: 150 },
  ),
);

const PACKED_FIELDS = FIELDS.filter(([{ type }]) => type !== "decimal");

it.each(PACKED_FIELDS)("packed cells give what the general converter gives for %j", async (sketch, values) => {
  let taken = 0;
  const property = fc.asyncProperty(columnOf(values), options, async (cells, chosen) => {
    const [field, context] = [fieldOf(sketch), contextOf(chosen)];
    const [general, fallback] = [await generalConverter(field, context), await generalConverter(field, context)];
    const take = packedPath(field, context, fallback);
    const source = packed(cells.map((cell) => ["1", cell]));
    const made = new PackedRows(cells.length, 3, source.bytes);
    const converted = [];
    while (converted.length < cells.length) {
      const left = take(source, 1, made, 2, converted.length);
      taken += left - converted.length;
      while (converted.length < left) converted.push(made.row(converted.length)[2]);
      if (left < cells.length) converted.push(fallback.convert(cells[left]));
    }
    expect(converted).toEqual(cells.map((cell) => general.convert(cell)));
  });
  await fc.assert(property, { ...SEEDED, numRuns: 400 });
  expect(taken).toBeGreaterThan(0);
});
