import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createRegistry, defineStore, LIMIT_OPTIONS, load, TabliftError } from "tablift";
import { expect, test } from "vitest";
import { OPTIONS } from "../../core/plan/options.js";
import { ROOT, scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";

const file = (name: string, text: string) => ({ name, data: Buffer.from(text) });
const csv = (text: string) => file("t.csv", text);
const table = (head: string, ...rows: string[]) =>
  `<table><tr><th>${head}</th></tr>${rows.map((row) => `<tr><td>${row}</td></tr>`).join("")}</table>`;
const PAGE = file("t.html", table("town", "Oslo", "Bergen") + table("river", "Glomma", "Otra"));
const dated = (keys: object) => ({ model: { fields: [{ name: "d", type: "date", ...keys }] } });

/** The options that printed flags stand for. A word in capitals is for the user to fill in. */
function optionsOf(printed: string, blanks: object) {
  const flags = [...printed.matchAll(/(--[\w-]+|-o)(?: "([^"]*)"| (?!-)(\S+))?/g)];
  const entries = flags.map(([, flag, quoted, word]) => {
    const [name, { type }] = Object.entries(OPTIONS).find(([, entry]) => entry.flag?.split(/,? /).includes(flag));
    const text = quoted ?? blanks[word] ?? word;
    if (text === undefined) return [name, !flag.startsWith("--no-")];
    if (type.several === "pairs") return [name, Object.fromEntries([text.split("=")])];
    return [name, type.several ? text.split(",") : text];
  });
  return Object.fromEntries(entries);
}

/** Runs a load, and gives its status and all that it would print. */
async function attempt(input, options) {
  const said = (problems, hint) => [...problems.map(({ message }) => message), hint].join("\n");
  try {
    const { status, warnings, errors, hint } = await load(input, options);
    return { status, printed: said([...warnings, ...errors], hint) };
  } catch (error) {
    if (!(error instanceof TabliftError)) throw error;
    return { status: "failed", printed: said([error, ...error.problems], error.hint) };
  }
}

const RECREATE = /--mode replace --recreate/;
const NEW_TABLE = /--table NAME/;
const RIVERS = { input: PAGE, blanks: { NUMBER: "2", NAME: "u" }, rows: [["Glomma"], ["Otra"]] };
const AMOUNTS = { input: csv("n;m\n1.234;a\n"), blanks: { NAME: "u" }, rows: [[1.234, "a"]] };
const WIDER = { before: csv("a b\nx\n"), input: csv("a b,c\ny,z\n") };

/** Each step takes flags from what the last load printed, and loads again with them added. */
const SITUATIONS = [
  {
    name: "marks keep figures as text",
    input: csv("n,m\n1,a\n..,b\n3,c\n"),
    steps: [[/--infer/, RECREATE]],
    rows: [
      [1, "a"],
      [null, "b"],
      [3, "c"],
    ],
  },
  { name: "another part, with all that the first load says", ...RIVERS, steps: [[/--part NUMBER/, RECREATE]] },
  { name: "another part meets the table", ...RIVERS, steps: [[/--part NUMBER/], [RECREATE]] },
  { name: "another part goes to a new table", ...RIVERS, steps: [[/--part NUMBER/], [NEW_TABLE]] },
  { name: "a decimal mark, with all that the first load says", ...AMOUNTS, steps: [[/--decimal point/, RECREATE]] },
  { name: "a decimal mark meets the ledger", ...AMOUNTS, steps: [[/--decimal point/], [RECREATE]] },
  { name: "a decimal mark goes to a new table", ...AMOUNTS, steps: [[/--decimal point/], [NEW_TABLE]] },
  {
    name: "new columns are added",
    ...WIDER,
    steps: [[/--evolve/]],
    rows: [
      ["x", null],
      ["y", "z"],
    ],
  },
  { name: "new columns are left out", ...WIDER, steps: [[/--select "[^"]+"/]], rows: [["x"], ["y"]] },
  { name: "no row fits the table", before: csv("a\n1\n"), input: csv("a\nx\n"), steps: [[RECREATE]], rows: [["x"]] },
  {
    name: "the model has a field that the table lacks",
    before: csv("a\nx\n"),
    input: csv("a,b\ny,z\n"),
    options: { model: { fields: [{ name: "a" }, { name: "b" }] } },
    steps: [[/--select \w+/]],
    rows: [["x"], ["y"]],
  },
  {
    name: "the model has another type than the table",
    before: csv("d\n1\n"),
    input: csv("d\n2026-05-03\n"),
    options: dated({}),
    steps: [[RECREATE]],
    rows: [["2026-05-03"]],
  },
  {
    name: "a date reads in two ways",
    input: csv("d\n03/05/2026\n"),
    options: dated({}),
    steps: [[/--date-order mdy/]],
    rows: [["2026-03-05"]],
  },
  {
    name: "a replace is not asked for",
    input: csv("a\nx\n"),
    options: { recreate: true },
    steps: [[/--mode replace/]],
    rows: [["x"]],
  },
  {
    name: "another list holds the records",
    input: file("t.json", '{"a": [{"x": 1}, {"x": 2}, {"x": 3}], "b": [{"y": 4}, {"y": 5}]}'),
    steps: [[/--records b/, RECREATE]],
    rows: [[4], [5]],
  },
  {
    name: "a quote means nothing",
    input: csv('a,b\n"x,y\nz,w\n'),
    steps: [[/-o quote=none/]],
    rows: [
      ['"x', "y"],
      ["z", "w"],
    ],
  },
];

test.each(SITUATIONS)(
  "a hint works as printed: $name",
  async ({ before, input, options, steps, blanks = {}, rows }) => {
    const given = { to: join(scratch(), "t.db"), table: "t", ...options };
    if (before) await load(before, { to: given.to, table: "t" });
    let last = await attempt(input, given);
    for (const patterns of steps) {
      for (const pattern of patterns) {
        expect(last.printed).toMatch(pattern);
        Object.assign(given, optionsOf(pattern.exec(last.printed)[0], blanks));
      }
      last = await attempt(input, given);
      expect(last.printed).not.toContain("--force");
    }
    expect(last.status, last.printed).toBe("loaded");
    expect(sql(given.to, `SELECT * FROM ${given.table}`)).toEqual(rows);
  },
);

test.each([
  ["2/11/26", { dateOrder: "mdy" }, "2026-02-11"],
  ["2.11.26", { dateOrder: "dmy" }, "2026-11-02"],
  ["26-11-02", { dateOrder: "ymd" }, "2026-11-02"],
  ["2-Nov-26", { dateOrder: "mdy" }, "2026-11-02"],
  ["11/25/26 1:05 PM", { type: "datetime" }, "2026-11-25T13:05:00"],
])("the format that is named for %s under %o reads it rightly", async (text, keys, right) => {
  const to = join(scratch(), "t.db");
  const input = csv(`d\n${text}\n`);
  const [, format] = /the format "([^"]+)"$/m.exec((await attempt(input, { to, ...dated(keys) })).printed);
  await load(input, { to, ...dated({ ...keys, format }) });
  expect(sql(to, "SELECT d FROM t")).toEqual([[right]]);
});

test("a hint says that nothing else is lost only if the load made the table", async () => {
  const options = { to: join(scratch(), "t.db"), table: "t" };
  expect((await load(PAGE, options)).hint).toContain("nothing else is lost");
  const later = file("u.html", table("town", "Bodø", "Alta") + table("river", "Tana", "Namsen"));
  expect((await load(later, options)).hint).toBeUndefined();
  expect((await attempt(later, { ...options, part: 2 })).printed).toContain("the rows of every load");
});

test("a store that does not declare that it recreates is refused, and is never advised to", async () => {
  const begin = async () => ({
    prepare: async () => {},
    write: async () => [],
    commit: async () => {},
    abort: async () => {},
  });
  const store = defineStore({ name: "own", schemes: ["own"], modes: ["append", "replace"], begin });
  const options = { to: "own://t", registry: createRegistry([store]) };
  await expect(load(PAGE, { ...options, mode: "replace", recreate: true })).rejects.toMatchObject({
    code: "unsupported-mode",
  });
  expect((await load(PAGE, options)).hint).not.toContain("--recreate");
});

test("every flag and plugin option that the source names exists", () => {
  const isSource = (path: string) => path.endsWith(".ts") && !/\.test|node_modules|style\.ts$/.test(path);
  const paths = ["core", "plugins", "cli"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((path) => join(folder, path)),
  );
  const source = paths
    .filter(isSource)
    .map((path) => readFileSync(join(ROOT, path), "utf8"))
    .join("\n")
    .replace(/^ *(?:\/\/|\/?\*).*/gm, "");
  const named = (pattern: RegExp) => [...new Set([...source.matchAll(pattern)].map(([, name]) => name))];

  const declared = named(/(?:[oO]ption)\((?:[^;"]|"[a-z]*")*"(?:-o, )?(--[\w-]+)/g);
  const ofOtherPrograms = ["--noent", "--no-warnings", "--input-type", "--import"];
  const flags = [...declared, "--help", ...ofOtherPrograms];
  expect(declared).toEqual(expect.arrayContaining(["--part", "--json", "--settle"]));
  expect(
    named(/(?<=[\w,;:.] |["`])(--[a-z][a-z-]+)(?![\w-]| [=>]|\.\w)/g).filter((flag) => !flags.includes(flag)),
  ).toEqual([]);

  const { readers, stores } = createRegistry();
  const options = [{ options: LIMIT_OPTIONS }, ...readers, ...stores].flatMap(({ options = {} }) =>
    Object.keys(options),
  );
  expect(named(/-o (?!key=)([a-z-]+)=/g).filter((name) => !options.includes(name))).toEqual([]);
});
