import fc from "fast-check";
import { expect, test } from "vitest";
import { PackedText } from "./packed-text.js";

test("it answers as the plain text does, across its blocks", () => {
  const pieces = ["<a>", "é😀x".repeat(40_000), "<b/>".repeat(9000), "😀".repeat(50_001), "</a>"];
  const text = pieces.join("");
  const packed = new PackedText();
  for (const piece of pieces) packed.add(piece);
  expect(packed.length).toBe(text.length);

  const nearEdge = fc.tuple(fc.nat(4), fc.nat(2)).map(([block, step]) => Math.max(1, block * 65_536 + step - 1));
  const place = fc.oneof(fc.integer({ min: 1, max: text.length }), nearEdge);
  const property = fc.property(place, place, (one, other) => {
    const [start, end] = [Math.min(one, other), Math.max(one, other)];
    expect(packed.slice(start, end) === text.slice(start, end)).toBe(true);
    expect(packed.lastBefore("<", end)).toBe(text.lastIndexOf("<", end - 1));
  });
  fc.assert(property, { seed: 1 });
});
