import { expect, it } from "vitest";
import { columnOf } from "./field.js";
import { fieldOf, outcome, rejected } from "./field.test-support.js";

it.each([
  [
    { type: "year", constraints: { required: true, minimum: "1900" } },
    { type: "integer", required: true, minimum: 1900 },
  ],
  [
    { type: "integer", generated: "increment" },
    { type: "integer", generated: true },
  ],
  [
    { type: "date", format: "%d.%m.%Y", constraints: { maximum: "03.05.2026" } },
    { type: "date", maximum: "2026-05-03" },
  ],
  [{ type: "number", constraints: { exclusiveMinimum: 0, maximum: "INF" } }, { type: "number" }],
  [
    { type: "decimal", precision: 5, scale: 2, constraints: { minimum: 9 } },
    { type: "decimal", precision: 5, scale: 2 },
  ],
  [{ type: "datetime", constraints: { minimum: "2026-05-03T10:00:00Z" } }, { type: "datetime" }],
  [{ type: "duration", constraints: { enum: ["PT1H"] } }, { type: "string" }],
  [
    { type: "string", categories: [{ value: "a" }, "b"], constraints: { maxLength: 1 } },
    { type: "string", enum: ["a", "b"], maxLength: 1 },
  ],
  [{ type: "string", format: "binary" }, { type: "binary" }],
  [{ type: "list", constraints: { maxLength: 3 } }, { type: "json" }],
])("makes the column of %j", (sketch, column) => {
  expect(columnOf(fieldOf(sketch))).toStrictEqual({ name: "f", ...column });
});

it("holds the shapes from a custom type to the field's geometry type", async () => {
  const type = { name: "shouted", storedAs: "geometry", parse: (text) => text.replace("!", "") } as const;
  const field = { type, geometryType: "Point" };
  expect(await outcome(field, "POINT (1 2)!")).toEqual({ type: "Point", coordinates: [1, 2] });
  expect(await outcome(field, "LINESTRING (1 2, 3 4)!")).toEqual(rejected(expect.any(String)));
  expect(await outcome(field, "")).toBeNull();
});
