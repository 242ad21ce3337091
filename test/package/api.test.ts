import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as library from "tablift";
import * as plugin from "tablift/plugin";
import * as testing from "tablift/testing";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.js";

const { imports, exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** A declaration file's own declarations, the names that it takes from others, and the files that it passes on whole. */
function parse(file: string) {
  const bare = readFileSync(file, "utf8").replace(/\/\*\*[\s\S]*?\*\/\n? */g, "");
  // A list of exports is broken into lines wherever it has a comment.
  const text = bare.replace(/([{,]) \n/g, "$1 ");
  const module = { own: new Map(), taken: new Map(), exported: [], whole: [] };
  for (const statement of text.split(/^(?=export|import|declare|interface|type)/m)) {
    const [, verb, names, from] = /^(import|export) (?:type )?(\*|\{[^}]*\}) from "([.#][^"]+)"/.exec(statement) ?? [];
    const path = from?.startsWith("#") ? join(ROOT, imports[from].types) : join(dirname(file), from ?? "");
    const declared = /^(export )?(?:declare )?(?:abstract )?(?:interface|type|class|function|const) (\w+)/.exec(
      statement,
    );
    if (names === "*") module.whole.push(path.replace(/\.js$/, ".d.ts"));
    for (const [name] of names?.matchAll(/\w+(?=,| ?\})/g) ?? []) {
      module.taken.set(name, path.replace(/\.js$/, ".d.ts"));
      if (verb === "export") module.exported.push(name);
    }
    if (!declared) continue;
    module.own.set(declared[2], (module.own.get(declared[2]) ?? "") + statement.replace(/^(export )?(declare )?/, ""));
    if (declared[1]) module.exported.push(declared[2]);
  }
  return module;
}

function exportsOf(file: string): string[] {
  const { exported, whole } = parse(file);
  return [...exported, ...whole.flatMap(exportsOf)];
}

/** Adds a name's declaration, and those of all the types that it mentions. */
function gather(name: string, file: string, found: Set<string>) {
  const { own, taken, whole } = parse(file);
  const declaration = own.get(name)?.trim();
  if (declaration === undefined) {
    for (const other of taken.has(name) ? [taken.get(name)] : whole) gather(name, other, found);
  } else if (!found.has(declaration)) {
    found.add(declaration);
    for (const word of new Set(declaration.match(/\b[A-Z]\w+/g))) gather(word, file, found);
  }
}

test("the public API is as it was promised", async () => {
  const found = new Set<string>();
  const lists = Object.entries({ ".": library, "./plugin": plugin, "./testing": testing }).map(([entry, loaded]) => {
    const file = join(ROOT, exports[entry].types);
    const names = [...new Set(exportsOf(file))].sort();
    expect(names).toEqual(expect.arrayContaining(Object.keys(loaded)));
    for (const name of names) gather(name, file, found);
    return `"${entry}" exports:\n${names.map((name) => `  ${name}`).join("\n")}`;
  });
  await expect(`${[...lists, ...[...found].sort()].join("\n\n")}\n`).toMatchFileSnapshot("api.snapshot.txt");
});
