import fc from "fast-check";
import { expect, test } from "vitest";
import { LineBuffer } from "./line-buffer.js";
import { escapeText } from "./syntax.js";

test("numbers and text are written as String and UTF-8 write them", () => {
  const short = fc.tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(9));
  const value = fc.oneof(
    short.map(([digits, length, places]) => (digits % 10 ** length) / 10 ** places),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.constantFrom(0, -0, 1e-6, 999_999_999.999999, 1e9, "x".repeat(300_000)),
    fc.string({ unit: "grapheme" }),
  );
  const out = new LineBuffer();
  const property = fc.property(fc.array(value), (values) => {
    for (const item of values) typeof item === "number" ? out.number(item) : out.text(item);
    expect(out.take().toString()).toBe(values.join(""));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("bytes are copied exactly if their text needs no escape", () => {
  const out = new LineBuffer();
  const property = fc.property(fc.oneof(fc.string({ unit: "binary-ascii" }), fc.string({ unit: "binary" })), (text) => {
    const bytes = Buffer.from(`\t${text}\t`);
    const isPlain = escapeText(text) === text;
    expect(out.plainUtf8(bytes, 1, bytes.length - 1)).toBe(isPlain);
    expect(out.take().toString()).toBe(isPlain ? text : "");
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
