import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { eventually } from "../support/ports.js";
import { sql } from "../support/sqlite.js";
import { csv, INTO_DB, MISHAPS, MODEL, shapefile, site } from "./support.js";

const WITH_MISHAPS = [...INTO_DB, "--plugin", MISHAPS];
const INTO_LINES = ["--to", "lines://host", "--model", "model.yaml", "--plugin", MISHAPS];

test.each([
  ["exit", [], "after 3 tries: the load crashed (exit code 7)"],
  ["throw", [], "TypeError"],
  ["hoard", ["--max-memory", "200"], "ran out of memory"],
  ["spin", ["--timeout", "0.3"], "made no progress"],
  ["stall", ["--timeout", "0.3"], "made no progress"],
])("a file that makes its load %s is failed, and the daemon goes on", async (deed, flags, reason) => {
  const { watch, result, list } = site({ "inbox/a.trap": deed });
  const daemon = watch([...WITH_MISHAPS, ...flags]);
  await daemon.logged({ event: "failed" });
  expect(result("failed/a.trap").errors).toMatchObject([
    { code: "load-crashed", message: expect.stringContaining(reason) },
  ]);
  expect(list("failed")).toContain("a.trap.report.html");
  expect((await daemon.stop()).code).toBe(0);
});

test("a file is not failed for a fault that a new process does not have", async () => {
  const { once, ids } = site({ "inbox/a.trap": "sour" });
  expect([(await once(WITH_MISHAPS)).code, ids()]).toEqual([0, [1]]);
});

test("kills from outside fail a file only at the 25th in a row, and the next file loads", async () => {
  const { inTurn, watch, appears, list, read, write, once, result, ids } = site();
  await inTurn({ "a.trap": "spin", "b.csv": csv(1) });
  const daemon = watch(WITH_MISHAPS);
  await appears("spinning");
  await daemon.stop("SIGKILL");
  const journal = `inbox/.tablift/work/${list(".tablift/work")[0]}`;
  expect(JSON.parse(read(journal))).toMatchObject({ version: 1, kills: 1, faults: 0 });
  write(journal, read(journal).replace('"kills":1', '"kills":25'));
  await once();
  expect([result("failed/a.trap").errors[0].code, ids()]).toEqual(["load-killed", [1]]);
});

test.skipIf(process.platform !== "linux")("a loader in an endless loop does not outlive a killed daemon", async () => {
  const { watch, read } = site({ "inbox/a.trap": "spin" });
  const daemon = watch(WITH_MISHAPS);
  const status = `/proc/${await eventually(() => read("spinning"), "the loop")}/status`;
  daemon.child.kill("SIGKILL");
  expect(await eventually(() => !existsSync(status) || /zombie/.test(readFileSync(status, "utf8")), "its end")).toBe(
    true,
  );
});

test.each(["append", "upsert", "replace"])(
  "a kill between commit and move of an %s keeps its result and rejects, and loads it once",
  async (mode) => {
    const files = { "model.yaml": `${MODEL}primaryKey: [id]`, "inbox/a.csv": csv(1, "x", 2), "pause-committed": "" };
    const { watch, appears, remove, once, result, read, path } = site(files);
    const args = [...WITH_MISHAPS, "--mode", mode, "--max-rejects", "1"];
    const daemon = watch(args);
    await appears("at-committed");
    await daemon.stop("SIGKILL");
    remove("pause-committed");
    // Somebody's later work, which a second run of the file would undo.
    sql(path("out.db"), "update items set name = 'later'");
    expect((await once(args)).code).toBe(0);
    expect(sql(path("out.db"), "select id, name from items")).toEqual([
      [1, "later"],
      [2, "later"],
    ]);
    expect(result("done/a.csv")).toMatchObject({
      status: "loaded",
      read: 3,
      loaded: 2,
      rejected: 1,
      errors: [{ value: "x" }],
    });
    expect(read("inbox/done/a.csv.rejects.csv")).toContain("item x");
  },
);

test("a set that was left half moved is finished, and none of it is loaded again", async () => {
  const { write, watch, appears, remove, once, list, ids, path } = site({ "pause-committed": "" });
  for (const [ending, bytes] of Object.entries(shapefile(7))) write(`inbox/roads${ending}`, bytes);
  // Ends the daemon at the moment that it would move the .dbf.
  write(
    "die.cjs",
    `const fs = require("node:fs"), { renameSync } = fs;
    fs.renameSync = (from, to) => from.endsWith(".dbf") ? process.kill(process.pid, "SIGKILL") : renameSync(from, to);
    require("node:module").syncBuiltinESMExports();`,
  );
  const daemon = watch(WITH_MISHAPS, { NODE_OPTIONS: `--require ${path("die.cjs")}` });
  await appears("at-committed");
  remove("pause-committed");
  await daemon.done;
  expect(list()).toEqual(["roads.dbf", "roads.shp"]);
  expect((await once()).code).toBe(0);
  expect([list(), ids()]).toEqual([[], [7]]);
  expect(list("done")).toEqual(["roads.cpg", "roads.dbf", "roads.shp", "roads.shp.result.json", "roads.shx"]);
});

test("SIGTERM rolls back the current file and exits 0", async () => {
  const { watch, appears, list, path, once, ids } = site({ "inbox/a.csv": csv(1), "pause-prepare": "" });
  const daemon = watch(WITH_MISHAPS);
  await appears("at-prepare");
  expect((await daemon.stop()).code).toBe(0);
  expect([list(), existsSync(path("out.db"))]).toEqual([["a.csv"], false]);
  await once();
  expect(ids()).toEqual([1]);
});

test("a second daemon stands by, and takes over from one that is killed", async () => {
  const { watch, write, once, ids } = site();
  const first = watch();
  await first.logged({ event: "watching" });
  const second = watch();
  await second.logged({ event: "standing-by" });
  expect(await once()).toMatchObject({ code: 0, stderr: expect.stringContaining("standing-by") });
  await first.stop("SIGKILL");
  write("inbox/a.csv", csv(1));
  await second.logged({ event: "done" });
  expect(ids()).toEqual([1]);
});

test("a daemon that has lost the folder to one on another host does not commit, and returns when that one is silent", async () => {
  const { watch, write, appears, remove, path, ids } = site({ "inbox/a.csv": csv(1), "pause-prepare": "" });
  const daemon = watch(WITH_MISHAPS);
  await appears("at-prepare");
  let beats = 0;
  const beat = () =>
    write("inbox/.tablift/lease/2", JSON.stringify({ version: 1, machine: "other", pid: 2 ** 30, beats: beats++ }));
  beat();
  remove("pause-prepare");
  await eventually(() => beat() ?? daemon.events().some(({ event }) => event === "standing-by"), "it to stand by");
  expect(existsSync(path("out.db"))).toBe(false);
  await daemon.logged({ event: "done" });
  expect(ids()).toEqual([1]);
});

test("while one store is down its files wait in order, and another's go on", async () => {
  const config = `plugins: [${MISHAPS}]\nroutes: [{match: "a*", to: a.db, model: model.yaml}, {to: b.db, model: model.yaml}]`;
  const { inTurn, watch, once, list, remove, ids } = site({ "tablift.config.yaml": config, "a.db.down": "" });
  await inTurn({ "a3.csv": csv(1), "b.csv": csv(9), "a2.csv": csv(2) });
  expect((await once([])).code).toBe(3);
  expect([list(), ids("items", "b.db")]).toEqual([["a2.csv", "a3.csv"], [9]]);
  const daemon = watch([]);
  await daemon.logged({ event: "retrying", code: "store-unreachable" });
  await inTurn({ "a1.csv": csv(3) });
  remove("a.db.down");
  await daemon.logged({ event: "done", file: "a1.csv" });
  expect([ids("items", "a.db"), list("failed")]).toEqual([[1, 2, 3], []]);
});

test("a table that does not fit holds up its own files only, and a missing sheet fails its file", async () => {
  const config = `routes:
    - {match: a.csv, to: out.db, model: model.yaml}
    - {match: b.csv, to: out.db, table: other, part: Nowhere}
    - {to: out.db, table: other}`;
  const { inTurn, path, watch, list, ids } = site({ "tablift.config.yaml": config });
  sql(path("out.db"), "create table items (id integer)");
  await inTurn({ "a.csv": csv(1), "b.csv": csv(2), "c.csv": csv(3) });
  const daemon = watch([]);
  await daemon.logged({ event: "retrying", code: "table-mismatch" });
  await daemon.logged({ event: "done", file: "c.csv" });
  expect([list(), list("failed")[0]]).toEqual([["a.csv"], "b.csv"]);
  sql(path("out.db"), "alter table items add name text");
  await daemon.logged({ event: "done", file: "a.csv" });
  expect(ids()).toEqual([1]);
});

test("an append that is killed in a target with no ledger is failed as unknown, and not doubled", async () => {
  const { watch, appears, remove, once, result, read } = site({ "inbox/a.csv": csv(1), "pause-written": "" });
  const daemon = watch(INTO_LINES);
  await appears("at-written");
  await daemon.stop("SIGKILL");
  remove("pause-written");
  await once(INTO_LINES);
  expect([result("failed/a.csv").errors[0].code, read("lines.txt")]).toEqual(["outcome-unknown", "1,item 1\n"]);
});

test("rows that stayed in a store are not appended again, though the failure was passing", async () => {
  const { once, result, read } = site({ "inbox/a.csv": csv(1), fault: "landed" });
  await once(INTO_LINES);
  expect([result("failed/a.csv").loaded, read("lines.txt")]).toEqual([1, "1,item 1\n"]);
});

test("a file on which a working store breaks off each time is failed in the end", async () => {
  const { once, list, result } = site({ "inbox/a.csv": csv(1), fault: "chokes" });
  expect([(await once(INTO_LINES)).code, list()]).toEqual([3, ["a.csv"]]);
  expect((await once(INTO_LINES)).code).toBe(1);
  expect(result("failed/a.csv").errors[0].message).toContain("the row is too large");
});

test("a file that only seems to change is failed in the end, and the next one loads", async () => {
  const { inTurn, once, result, ids } = site();
  await inTurn({ "a.trap": "waver", "b.csv": csv(1) });
  expect([(await once(WITH_MISHAPS)).code, (await once(WITH_MISHAPS)).code]).toEqual([3, 1]);
  expect([result("failed/a.trap").errors[0].code, ids()]).toEqual(["source-changed", [1]]);
});

test("state in a later format is not guessed at", async () => {
  const { once, list } = site({ "inbox/a.csv": csv(1), "inbox/.tablift/work/x.progress.json": '{"version":2}' });
  expect(await once()).toMatchObject({ code: 3, stderr: expect.stringContaining("unknown-version") });
  expect(list()).toEqual(["a.csv"]);
});
