import fc from "fast-check";
import { expect, it } from "vitest";
import { PackedRows } from "#core";
import { packed } from "../../../test/support/packed.js";
import { storeLimit } from "../sql/index.js";
import { encodeRows } from "./encoding.js";
import { Packer } from "./packer.js";
import { Unpacker } from "./thread/packing.js";

const value = fc.oneof(
  fc.constantFrom(null, "\uFEFFa", "\0", "😀é", "0123456".repeat(3000)),
  fc.boolean(),
  fc.double(),
  fc.bigInt(),
  fc.string(),
  fc.string({ unit: "binary" }),
  fc.uint8Array(),
);
const table = fc.array(fc.tuple(value, value, value));
const unpack = (shared) => new Unpacker(shared).next(shared.count);
const bound = (rows) => rows.flat().map((cell) => (typeof cell === "boolean" ? Number(cell) : cell));

it("hands over the same values as cloning the rows would, in memory that was used before", () => {
  const packer = new Packer();
  const property = fc.property(table, fc.constantFrom(packed, PackedRows.from), (rows, pack) => {
    const shared = packer.pack(pack(rows, 3));
    expect(unpack(structuredClone(shared))).toEqual(bound(rows));
    packer.recycle(shared.memory);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it("leaves out all of a row whose last cell does not fit", () => {
  const encode = (cell) => (typeof cell === "string" ? storeLimit("is text") : cell);
  const property = fc.property(table, (rows) => {
    const given = packed(rows, 3);
    const { rows: fitting, refusals } = encodeRows(given, [{ index: 2, name: "c", encode }]);
    const shared = new Packer().pack(fitting);
    expect(given.toArrays()).toEqual(rows);
    const isValueProblem = (row) => typeof row[2] === "string";
    expect(refusals.map(({ row }) => rows[row])).toEqual(rows.filter(isValueProblem));
    expect(unpack(structuredClone(shared))).toEqual(bound(rows.filter((row) => !isValueProblem(row))));
  });
  fc.assert(property, { seed: 1 });
});
