import fc from "fast-check";
import { expect, test } from "vitest";
import { codecFor } from "./codecs.js";
import { LineBuffer } from "./line-buffer.js";

const texts = fc.string({ unit: fc.constantFrom(..."aaé😀 '\\\t"), minLength: 1, maxLength: 5 });
const natives = fc.constantFrom("text", "varchar(3)", "char(3)", "enum('a')", "set('a')");

test("text that is copied as it lies is what its codec would spell", () => {
  const out = new LineBuffer();
  let copied = 0;
  const property = fc.property(texts, natives, fc.constantFrom("string", "json"), (text, full, type) => {
    const native = { name: full.split("(")[0], full };
    const column = { type: "string", native, nativeType: full, maxLength: full.includes("3") ? 3 : undefined };
    const { spell, plainLength = 0 } = codecFor({ name: "v", type }, column, {});
    const bytes = Buffer.from(text);
    if (bytes.length > plainLength || !out.plainUtf8(bytes, 0, bytes.length)) return;
    copied++;
    expect(out.take().toString()).toBe(spell(text));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(copied).toBeGreaterThan(50);
});
