// Plugins that go wrong on cue. A cue is a file in the working folder.

import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createRegistry, DataError, defineReader, defineStore, StoreError } from "tablift";

const hoard = [];
const DEEDS = {
  exit: () => process.exit(7),
  throw: () => new Promise(() => setTimeout(() => null.boom)),
  spin() {
    writeFileSync("spinning", String(process.pid));
    for (;;);
  },
  sour() {
    if (!existsSync("soured")) writeFileSync("soured", String(process.pid));
    if (readFileSync("soured", "utf8") === String(process.pid)) throw new Error("this process cannot read it");
    return [{ read: () => [{ records: [{ id: "1", name: "a" }], positions: [1] }] }];
  },
  waver() {
    throw new DataError("source-changed", "it changed");
  },
  stall: () => new Promise(() => {}),
  hoard() {
    while (hoard.length < 200) hoard.push(Buffer.alloc(2 ** 23, 1));
    for (;;);
  },
};

/** Does what the file says. */
const trap = defineReader({
  name: "trap",
  extensions: [".trap"],
  open: async (source) => DEEDS[String(await source.slice(0, source.size))](),
});

/** Stops at the named moment for as long as the file `pause-MOMENT` is there, and says so with `at-MOMENT`. */
async function moment(name, signal) {
  if (!existsSync(`pause-${name}`)) return;
  writeFileSync(`at-${name}`, String(process.pid));
  while (existsSync(`pause-${name}`)) await sleep(10, undefined, { signal });
  rmSync(`at-${name}`, { force: true });
}

const sqlite = createRegistry().stores.find(({ name }) => name === "sqlite");

const pausingSqlite = defineStore({
  ...sqlite,
  async begin(request) {
    if (existsSync(`${request.target}.down`)) {
      throw new StoreError("store-unreachable", "the store is down", { passing: true });
    }
    const load = await sqlite.begin(request);
    const [prepare, commit] = [load.prepare.bind(load), load.commit.bind(load)];
    return Object.assign(load, {
      prepare: (plan) => moment("prepare", request.signal).then(() => prepare(plan)),
      commit: (entries) => commit(entries).then(() => moment("committed")),
    });
  },
});

/** Has no ledger and no transaction: rows land in lines.txt at once. */
const lines = defineStore({
  name: "lines",
  schemes: ["lines"],
  async begin({ target }) {
    const cue = existsSync("fault") ? readFileSync("fault", "utf8") : "";
    if (cue === "denied") throw new Error(`${new URL(target).password} is wrong for ${target}`);
    return {
      async prepare() {},
      async write({ rows }) {
        if (cue === "chokes") throw new Error("the row is too large");
        appendFileSync("lines.txt", rows.map((row) => `${row}\n`).join(""));
        if (cue === "landed") throw new StoreError("store-failed", "cut off", { passing: true, landed: rows.length });
        await moment("written");
        return [];
      },
      async commit() {},
      async abort() {},
    };
  },
});

export default [trap, pausingSqlite, lines];
