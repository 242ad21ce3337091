import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { released } from "./support.js";

test("nothing in released/ has been edited, added or lost", () => {
  const hash = createHash("sha256");
  for (const name of globSync("**", { cwd: released(""), dot: true }).sort()) {
    hash.update(name).update(readFileSync(released(name)));
  }
  expect(hash.digest("hex")).toBe("71f1a7fc71b682ba4032d67f592c8a525c03a3a755a6c3e45d204f36c0512337");
});
