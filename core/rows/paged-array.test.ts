import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/cli.js";
import { TemporaryFile } from "../source/temporary-file.js";
import { PagedArray } from "./paged-array.js";

test("it answers as an array does, though only two pages are in memory", () => {
  const file = new TemporaryFile(() => join(scratch(), "pages"));
  const array = new PagedArray({ temporaryFile: () => file }, 2);
  for (const seed of [1, 2]) {
    const plain = new Uint32Array(10_000);
    for (const [at, index] of fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 5000 }).entries()) {
      expect(array.get(index)).toBe(plain[index]);
      plain[index] = 2 ** 32 - 1 - at;
      array.set(index, plain[index]);
    }
    array.clear();
  }
  file.close();
});
