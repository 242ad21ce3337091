import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/cli.js";
import { TemporaryFile } from "../source/temporary-file.js";
import { KeyIndex } from "./key-index.js";

test("it answers as a Map does, in memory and on disk", () => {
  const file = new TemporaryFile(() => join(scratch(), "keys"));
  const index = new KeyIndex(file, 1024);
  const model = new Map();
  const keys = fc.sample(fc.oneof(fc.nat(9000).map(String), fc.string({ unit: "grapheme" })), {
    seed: 1,
    numRuns: 20_000,
  });
  for (const [value, key] of keys.entries()) {
    expect(index.get(key)).toBe(model.get(key));
    index.set(key, value * 2 ** 30);
    model.set(key, value * 2 ** 30);
  }
  expect(model.size).toBeGreaterThan(10 * 1024);
  file.close();
});

test("keys that are nearly alike are never taken for each other", () => {
  const file = new TemporaryFile(() => join(scratch(), "keys"));
  const index = new KeyIndex(file, 2 ** 16);
  let confused = 0;
  for (let number = 0; number < 500_000; number++) {
    if (index.get(`parcel-${number}`) !== undefined) confused++;
    index.set(`parcel-${number}`, number);
  }
  expect(confused).toBe(0);
  expect([0, 1234, 499_999].map((number) => index.get(`parcel-${number}`))).toEqual([0, 1234, 499_999]);
  file.close();
});
