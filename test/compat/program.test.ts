import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as library from "tablift";
import * as testing from "tablift/testing";
import { describe, expect, test } from "vitest";
import { ROOT, scratch, tablift } from "../support/cli.js";
import { conformance, steps } from "./released/program/program.js";
import { released } from "./support.js";

const namesIn = (list: string) =>
  readFileSync(released(`exports/${list}.txt`), "utf8")
    .trim()
    .split("\n");

describe("a program written against the release", () => {
  for (const [name, step] of Object.entries(steps)) test(name, () => step(scratch()));

  test("has the right types, and can import every type that was exported", () => {
    const project = {
      extends: released("program/tsconfig.json"),
      compilerOptions: { typeRoots: [join(ROOT, "node_modules/@types")] },
      include: [released("program"), "names.mts"],
    };
    const folder = scratch({ "tsconfig.json": JSON.stringify(project) });
    const imports = `
      import type { ${namesIn("tablift-names")} } from "tablift";
      import type { ${namesIn("testing-names")} } from "tablift/testing";`;
    writeFileSync(join(folder, "names.mts"), imports);
    const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "--project", folder];
    const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: "utf8" });
    expect({ status, output: stdout + stderr }).toEqual({ status: 0, output: "" });
  });

  test("can import every function, class and constant that was exported", () => {
    expect(Object.keys(library)).toEqual(expect.arrayContaining(namesIn("tablift-values")));
    expect(Object.keys(testing)).toEqual(expect.arrayContaining(namesIn("testing-values")));
  });
});

describe("plugins written against the release", () => {
  for (const { name, run } of conformance(scratch)) test(name, run);

  test("work from the command line", async () => {
    const cwd = scratch({ "towns.pairs": "[towns]\nid=1 name=Aal\nid=2 name=Mud\n" });
    const plugins = ["pairs-reader.ts", "vault-store.ts"].flatMap((name) => ["--plugin", released(`program/${name}`)]);
    const flags = ["--to", "vault://vault", "-o", "banned=Mud", "--max-rejects", "1", "--json", ...plugins];
    const { code, stdout } = await tablift(["load", "towns.pairs", ...flags], { cwd });
    const errors = [{ code: "banned-word", at: "line 3", field: "name" }];
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { status: "loaded", loaded: 1, errors }]);
  });
});
