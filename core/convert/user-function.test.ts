import { expect, it, vi } from "vitest";
import { converterOf, outcome } from "./field.test-support.js";

const double = (value) => value * 2;

function inPlace(record) {
  record.n = Number(record.n);
  return record;
}

const REJECTED = [
  ["string", () => undefined, "a", "undefined"],
  ["geometry", () => undefined, "POINT (1 2)", "undefined"],
  ["number", double, "abc", "NaN"],
  ["string", double, "abc", "NaN"],
  ["number", (value) => double(value).toFixed(2), "abc", "NaN"],
  ["number", (value) => value * 0, Infinity, "NaN"],
  ["number", (value) => 1 / value, "0", "an infinity"],
  ["number", (value) => -1 / value, 0, "an infinity"],
  ["string", async (value) => value, "a", "a promise"],
  ["geometry", () => Promise.reject(new Error("late")), "POINT (1 2)", "a promise"],
  ["date", (value) => new Date(value), "soon", "an invalid Date"],
  ["boolean", (value) => value.trim, "true", "a function"],
  ["array", (value) => value.split(" ").map(Number), "1 x", "NaN"],
  ["array", (value) => value.split(" ").map(() => undefined), "a b", "undefined"],
  ["object", inPlace, { n: "x" }, "NaN"],
];

it.each(REJECTED)("rejects a %s from %s of %j", async (type, call, value, reason) => {
  const message = expect.stringContaining(`returned ${reason}`);
  const transformed = await converterOf({ type, transform: [call] });
  expect(transformed.convert(structuredClone(value))).toMatchObject({ code: "transform-failed", message });

  const storedAs = type === "array" || type === "object" ? "json" : type;
  const parsed = await converterOf({ type: { name: "own", storedAs, parse: call } });
  expect(parsed.convert(structuredClone(value))).toMatchObject({ code: "wrong-type", message });
});

it.each([
  [double, Number.NaN, Number.NaN],
  [Number, "NaN", Number.NaN],
  [(value) => value, "NaN", Number.NaN],
  [(value) => -value, Infinity, -Infinity],
  [Number, "-Infinity", -Infinity],
  [(value) => (value === "unlimited" ? Infinity : value), "unlimited", Infinity],
  [() => null, "1", null],
])("takes what %s makes of %s", async (call, value, cell) => {
  expect(await outcome({ type: "number", transform: [call] }, value)).toBe(cell);
  expect(await outcome({ type: { name: "own", storedAs: "number", parse: call } }, value)).toBe(cell);
});

it("takes a transform's NaN for empty where the missing values say so", async () => {
  expect(await outcome({ type: "number", transform: [Number], missingValues: ["NaN"] }, "abc")).toBeNull();
});

it("takes a shape with a missing measure", async () => {
  const shape = { type: "Point", coordinates: [1, 2, Number.NaN], measured: true };
  expect(await outcome({ type: "geometry", transform: [() => shape] }, "x")).toEqual(shape);
});

it.each(["string", "integer", "number", "decimal", "boolean", "date", "datetime", "geometry"])(
  "calls a function once for each value of a %s, good or bad",
  async (type) => {
    const values = ["1", "1,5", "true", "2026-05-03", "x", { type: "Point", coordinates: [1, 2] }];
    const [transform, parse] = [vi.fn((value) => value), vi.fn((value) => value)];
    for (const sketch of [{ type, transform: [transform] }, { type: { name: "own", storedAs: type, parse } }]) {
      const converter = await converterOf(sketch);
      expect(converter.takePacked).toBeUndefined();
      for (const value of values) converter.convert(value);
    }
    expect([transform.mock.calls.flat(), parse.mock.calls.flat()]).toEqual([values, values]);
  },
);
