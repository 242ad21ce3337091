import { expect, it } from "vitest";
import { sizeOf } from "./size.js";

it.each([
  ["text", "x".repeat(16_000)],
  ["bytes", new Uint8Array(16_000)],
  ["a shape", { type: "LineString", coordinates: Array.from({ length: 1000 }, (_, x) => [x, 0]) }],
  ["nested text", { notes: [{ text: "x".repeat(16_000) }, null] }],
])("weighs %s", (_name, value) => {
  expect(sizeOf(value) / 16_000).toBeCloseTo(1, 1);
});
