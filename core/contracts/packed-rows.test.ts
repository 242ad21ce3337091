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

it("copies a cell from rows that have the same bytes, or others", () => {
  const property = fc.property(table, fc.boolean(), (rows, sharesBytes) => {
    const source = packed(rows, 2);
    const copy = new PackedRows(rows.length, 1, sharesBytes ? source.bytes : undefined);
    for (const index of rows.keys()) copy.copy(index, source, 2 * index + 1);
    expect(copy.toArrays()).toEqual(rows.map((row) => [row[1]]));
  });
  fc.assert(property, { seed: 1 });
});
