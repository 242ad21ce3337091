import fc from "fast-check";
import { expect, it } from "vitest";
import { sorterFor } from "./radix-sort.js";

it("sorts as comparing does", () => {
  const property = fc.property(fc.float32Array({ noNaN: true, maxLength: 300, size: "max" }), (keys) => {
    const indexes = Uint32Array.from(keys.keys());
    sorterFor(keys.length)(indexes, keys);
    expect(Float32Array.from(indexes, (index) => keys[index])).toEqual(keys.toSorted());
    expect(new Set(indexes).size).toBe(keys.length);
  });
  fc.assert(property, { seed: 1 });
});
