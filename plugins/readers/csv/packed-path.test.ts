import fc from "fast-check";
import { expect, test } from "vitest";
import { PackedRows } from "#core";
import { Scanner } from "./scanner.js";

const LIMITS = { "max-columns": 100, "max-cell-size": 1e6, "max-record-size": 1e6 };
const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength });

const dialects = fc.record({
  delimiter: fc.constantFrom(",", ",", "\t", "", "§"),
  quote: fc.constantFrom('"', '"', '"', ""),
  padded: fc.constantFrom(false, false, false, true),
  backslash: fc.constantFrom(false, false, true),
  width: fc.integer({ min: 1, max: 3 }),
});

/** Mostly regular records, in pieces that mostly end with a line. */
function piecesFor({ delimiter, width }) {
  const cell = fc.oneof(
    { weight: 10, arbitrary: textOf("a1é😀 \u00a0", 3) },
    { weight: 10, arbitrary: textOf('aé, "\u00a0', 4).map((text) => `"${text.replaceAll('"', '""')}"`) },
    { weight: 1, arbitrary: textOf('a,"\\\r\n', 4) },
  );
  const line = fc
    .tuple(
      fc.array(cell, { minLength: width, maxLength: width }),
      fc.constantFrom("\n", "\n", "\n", "\r\n", "\r\n", "\r", ""),
    )
    .map(([cells, end]) => cells.join(delimiter) + end);
  return fc.array(fc.array(line, { minLength: 1, maxLength: 3 }).map((lines) => lines.join("")));
}

function scan(dialect, pieces, write) {
  const scanner = new Scanner(dialect, LIMITS);
  try {
    const chunks = [...pieces.flatMap((piece) => [...write(scanner, piece)]), ...scanner.end()];
    const all = (key) => chunks.flatMap((chunk) => chunk[key] ?? []);
    const rows = chunks.flatMap((chunk) => chunk.rows.toArrays?.() ?? chunk.rows);
    const found = [rows, all("positions"), all("unreadable"), all("emptyRecords"), all("unclosed"), scanner.doubts];
    return { found, packed: chunks.filter((chunk) => chunk.rows instanceof PackedRows).length };
  } catch (error) {
    return { found: [error.code, error.at], packed: 0 };
  }
}

test("bytes give the records that their text gives", () => {
  let packed = 0;
  const cases = dialects.chain((dialect) => fc.tuple(fc.constant(dialect), piecesFor(dialect)));
  const property = fc.property(cases, ([dialect, pieces]) => {
    const fromBytes = scan(dialect, pieces, (scanner, piece) => scanner.writeBytes(Buffer.from(piece)));
    expect(fromBytes.found).toEqual(scan(dialect, pieces, (scanner, piece) => scanner.write(piece)).found);
    packed += fromBytes.packed;
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(packed).toBeGreaterThan(1000);
});
