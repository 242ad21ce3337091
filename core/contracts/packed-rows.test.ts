import fc from "fast-check";
import { expect, it } from "vitest";
import { packed } from "../../test/support/packed.js";
import { PackedRows } from "./packed-rows.js";

const value = fc.oneof(
  fc.constantFrom(null, true, false, "", "\uFEFF", { a: 1 }),
  fc.double(),
  fc.bigInt(),
  fc.string({ unit: "binary" }),
  fc.nat(9000).map((length) => "0123456".repeat(1300).slice(0, length)),
);
const table = fc.array(fc.tuple(value, value));

it("gives back the values that it was given, whether its text lies in bytes or not", () => {
  const property = fc.property(table, fc.constantFrom(packed, PackedRows.from), (rows, pack) => {
    expect(pack(rows, 2).toArrays()).toEqual(rows);
  });
  fc.assert(property, { seed: 1 });
});

it("picks rows and columns, which can then be changed on their own", () => {
  const property = fc.property(table, (rows) => {
    const source = packed(rows, 2);
    const picked = source.pick([...rows.keys()].reverse(), [1, -1, 0]);
    expect(picked.toArrays()).toEqual(rows.map(([first, second]) => [second, null, first]).reverse());
    for (const at of picked.kinds.keys()) picked.set(at, "changed");
    expect(source.toArrays()).toEqual(rows);
  });
  fc.assert(property, { seed: 1 });
});
