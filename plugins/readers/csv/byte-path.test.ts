import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { arraysOf, PackedRows } from "#core";
import { BytePath } from "./byte-path.js";
import { Problems } from "./problems.js";
import { Scanner } from "./scanner.js";

const LIMITS = { "max-columns": 100, "max-cell-size": 1e6, "max-record-size": 1e6 };
const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength });

const dialects = fc.record({
  delimiter: fc.constantFrom(",", ",", ";", "", "§", ";;", ",;"),
  quote: fc.constantFrom('"', '"', '"', ""),
  padded: fc.constantFrom(false, false, false, true),
  backslash: fc.constantFrom(false, false, true),
  width: fc.integer({ min: 1, max: 3 }),
});

/** Mostly regular records. */
function textFor({ delimiter, width }) {
  const cell = fc.oneof(
    { weight: 10, arbitrary: textOf("a1é😀¢ ", 3) },
    { weight: 10, arbitrary: textOf('aé,§ "\n\r', 4).map((text) => `"${text.replaceAll('"', '""')}"`) },
    { weight: 1, arbitrary: textOf('a,"\\\r\n', 4) },
  );
  const line = fc
    .tuple(fc.array(cell, { minLength: width, maxLength: width }), fc.constantFrom("\n", "\n", "\r\n", "\r", ""))
    .map(([cells, end]) => cells.join(delimiter) + end);
  return fc.array(line, { maxLength: 6 }).map((lines) => lines.join(""));
}

const cases = dialects.chain((dialect) => fc.tuple(fc.constant(dialect), textFor(dialect)));

test("the byte path equals csv-parse wherever it takes a record", () => {
  let taken = 0;
  const anyText = fc.tuple(dialects, textOf('aé,,;"" \\\n\r', 24));
  const property = fc.property(fc.oneof(cases, anyText), ([dialect, text]) => {
    const bytes = Buffer.from(`${text}\n`);
    const path = new BytePath(dialect, 100);
    const next = path.read(bytes, 0, 0);
    if (next < 0) return;
    taken++;
    const raw = bytes.toString("utf8", 0, next);
    const expected = parse(raw, {
      delimiter: dialect.delimiter || "\n",
      record_delimiter: ["\r\n", "\n", "\r"],
      quote: dialect.quote,
      ltrim: dialect.padded,
      relax_quotes: true,
    });
    expect([path.cells(bytes, 0)]).toEqual(expected);
    expect(path.pack(bytes, 1, path.width).row(0)).toEqual(expected[0].map((cell) => cell || null));
    expect(path.lines).toBe(raw.match(/\r\n|\r|\n/g).length);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(taken).toBeGreaterThan(2000);
});

function scan(dialect, text, size) {
  const problems = new Problems();
  const scanner = new Scanner(dialect, LIMITS, problems);
  const bytes = Buffer.from(text);
  const chunks = [];
  try {
    for (let at = 0; at < bytes.length; at += size) chunks.push(...scanner.write(bytes.subarray(at, at + size)));
    chunks.push(...scanner.end(Buffer.alloc(0)));
  } catch (error) {
    return { found: [error.code, error.at], packed: 0 };
  }
  const all = (key) => chunks.flatMap((chunk) => chunk[key] ?? []);
  const rows = chunks.flatMap((chunk) => arraysOf(chunk.rows));
  const found = [rows, all("positions"), all("unreadable"), all("emptyRecords"), all("unclosed"), problems.counts];
  return { found, packed: chunks.filter((chunk) => chunk.rows instanceof PackedRows).length };
}

test("the records are the same however the bytes are cut into pieces", () => {
  let packed = 0;
  const property = fc.property(cases, fc.integer({ min: 1, max: 20 }), ([dialect, text], size) => {
    const inPieces = scan(dialect, text, size);
    expect(inPieces.found).toEqual(scan(dialect, text, 1000).found);
    packed += inPieces.packed;
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(packed).toBeGreaterThan(1000);
});

test.each([
  ["a small file", {}, "a,b\n1,2\n"],
  ["quoted line breaks", {}, 'a,b\n1,"x\r\ny"\n'],
  ["a padded file", { padded: true }, 'a, b\r1, "x"\r'],
])("%s is packed from the first byte", (_name, dialect, text) => {
  const scanner = new Scanner({ delimiter: ",", quote: '"', width: 2, ...dialect }, LIMITS, new Problems());
  expect([...scanner.end(Buffer.from(text))].map(({ rows }) => rows instanceof PackedRows)).toEqual([true]);
});
