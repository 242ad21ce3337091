import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { CLI, scratch, start, tablift } from "../support/cli.js";
import { available, runs } from "../support/installed.js";

const MODEL = "fields:\n  - { name: id, type: integer }\n";
const numbers = (count, spell = String) => `id\n${Array.from({ length: count }, (_, id) => spell(id)).join("\n")}\n`;

test.each([
  [["lode"], 2, "Did you mean load?"],
  [["load", "t.csv", "--to", "t.db", "--modle", "m.yaml"], 2, "--model"],
  [["load", "t.csv"], 2, "--to"],
  [["load", "t.cvs", "--to", "t.db"], 2, 'Did you mean "t.csv"?'],
  [["load", "t.csv", "--to", "t.gpgk"], 2, 'Did you mean ".gpkg"?'],
  [["load", "t.csv", "--to", "t.db", "--max-rejects", "some"], 2, "--max-rejects must be"],
  [["load", "t.csv", "--to", "t.db", "--select", "idd"], 2, 'Did you mean "id"?'],
  [["read", "t.csv", "--format", "xslx"], 2, "Did you mean"],
  [["read", "t.csv", "-o", "max-colums=5"], 2, 'Did you mean "max-columns"?'],
  [["check", "t.csv", "--model", "bad.yaml"], 2, "line 2: "],
  [["read", "empty.csv"], 1, "the file is empty"],
  [["load", "t.csv", "--to", "text.db"], 3, "text.db"],
])("%j exits with %i and a plain message", async (args, exitCode, words) => {
  const files = { "t.csv": numbers(2), "empty.csv": "", "text.db": "not a database ".repeat(99) };
  const cwd = scratch({ ...files, "bad.yaml": MODEL.replace("integer", "integr") });
  const { code, stdout, stderr } = await tablift(args, { cwd });
  expect({ code, stdout }).toEqual({ code: exitCode, stdout: "" });
  expect(stderr).toContain(words);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("--json gives its one object when the file is unreadable too", async () => {
  const { stdout } = await tablift(["check", "empty.csv", "--json"], { cwd: scratch({ "empty.csv": "" }) });
  expect(JSON.parse(stdout)).toMatchObject({
    status: "refused",
    read: 0,
    errors: [{ code: "empty-file", file: "empty.csv" }],
  });
});

test("ten thousand rejections of one kind are one group", async () => {
  const cwd = scratch({ "t.csv": numbers(10_000, (id) => `x${id}`), "m.yaml": MODEL });
  const { stdout, stderr } = await tablift(["check", "t.csv", "--model", "m.yaml", "--json"], { cwd });
  expect(stderr).toMatch(/^10,000 × id: /);
  expect(stderr.split("\n").length).toBeLessThan(10);
  expect(JSON.parse(stdout).errors).toHaveLength(1000);
});

test("a file's text cannot drive the terminal", async () => {
  const cwd = scratch({ "t.ndjson": `${JSON.stringify({ id: "\u001B[2J\u009B\u202E" })}\n`, "m.yaml": MODEL });
  for (const args of [["check", "--model", "m.yaml", "--json"], ["inspect"], ["read"]]) {
    const { stdout, stderr } = await tablift([...args, "t.ndjson"], { cwd });
    expect(stdout + stderr).toContain("\\u001b[2J\\u009b\\u202e");
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
});

test("read takes standard input, and keeps the order of columns", async () => {
  const { stdout } = await tablift(["read", "-"], { input: "region;2021;2020\nNorth;5;\nSouth;7;8\n" });
  expect(stdout.split("\n")[0]).toBe('{"region":"North","2021":"5","2020":null}');
});

test("a closed pipe is no error", async () => {
  const { child, done } = start(["read", "t.csv"], { cwd: scratch({ "t.csv": numbers(200_000) }) });
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await done).toMatchObject({ code: 0, stderr: "" });
});

test("inspect shows each guess with the flag that overrides it", async () => {
  const cwd = scratch({ "t.csv": Buffer.from("\uFEFFWells;;\n\nid;town;depth\n1;Aal;30\n2;Berg;45\n", "utf16le") });
  const { stdout, stderr } = await tablift(["inspect", "t.csv"], { cwd });
  for (const line of [/utf-16le +--encoding/, /; +--delimiter/, /3 +--header-row/, /depth +integer +30 +45/]) {
    expect(stdout).toMatch(line);
  }
  expect(stderr).toContain("Wells");
});

test("every command's help has examples", async () => {
  const commands = (await tablift(["--help"])).stdout.match(/^ {2}\w+(?= \[options])/gm).map((name) => name.trim());
  expect(commands.length).toBeGreaterThanOrEqual(9);
  for (const command of commands) {
    expect((await tablift([command, "--help"])).stdout).toMatch(new RegExp(`Examples:\n.*tablift ${command}`));
  }
});

describe.skipIf(!available("terminal output", runs("script", "--version"), "bsdutils"))("on a terminal", () => {
  function onTerminal(env) {
    // The check holds the load up for long enough that progress shows.
    const slow = `let first = true;
      export default { fields: [{ name: "id" }], checks: [() => {
        if (!first) return;
        first = false;
        return new Promise((resolve) => setTimeout(resolve, 900));
      }] };`;
    const cwd = scratch({ "t.csv": numbers(5000), "slow.mjs": slow });
    const command = `"${process.execPath}" "${CLI}" check t.csv --model slow.mjs`;
    const options = { cwd, encoding: "utf8", env: { ...process.env, TERM: "xterm", ...env } };
    return spawnSync("script", ["-qec", command, "/dev/null"], options).stdout;
  }

  test("there is progress and colour, unless NO_COLOR is set", () => {
    const coloured = onTerminal({ NO_COLOR: "" });
    expect(coloured).toMatch(/ rows {2}[\d,]+\/s/);
    expect(coloured).toContain("\u001B[32mValid");
    expect(onTerminal({ NO_COLOR: "1" })).toContain("\u001B[KValid");
  });
});

test("a missing temporary folder is named, with its cure", async () => {
  const cwd = scratch();
  const env = { TMPDIR: "missing", TEMP: "missing" };
  const { code, stderr } = await tablift(["load", "-", "--to", "t.db", "--table", "t"], {
    cwd,
    env,
    input: numbers(2),
  });
  expect(code).toBe(3);
  expect(stderr).toMatch(/missing.*\[system-failed\]\s+Set TMPDIR/);
});
