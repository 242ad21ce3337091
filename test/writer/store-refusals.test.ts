import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { createRegistry, defineStore, load } from "tablift";
import { describe, expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { sql } from "../support/sqlite.js";
import { file } from "./support.js";

// A file of this many records is read in many batches, and is large enough for its rows to be packed.
const COUNT = 9000;
const PADDING = "-".repeat(40);

const model = {
  name: "t",
  fields: [
    { name: "id", type: "integer" },
    { name: "verdict", type: "string", transform: "upper" },
    { name: "note", type: "string" },
  ],
  primaryKey: "id",
};

/** Each refused record comes after others that never reach the store, so its place differs at every stage. */
function fateOf(index: number) {
  if (index % 1013 === 3) return "unreadable";
  if (index % 701 === 5) return "invalid";
  if (index % 907 === 11) return "duplicate";
  return index % 499 === 498 || index === COUNT - 1 ? "refused" : "good";
}

/** The ids have leading zeros and the verdicts small letters, which the converted rows lack. */
function recordsOf(name: string, first: number) {
  return Array.from({ length: COUNT }, (_, index) => {
    const verdict = fateOf(index);
    const id = { invalid: "x", duplicate: `0${first}` }[verdict] ?? `0${first + index}`;
    return { id, verdict, note: `${name} ${index} ${PADDING}` };
  });
}

const isUnreadable = ({ verdict }) => verdict === "unreadable";
const lines = (records, lineOf) => records.map((record) => `${lineOf(record)}\n`).join("");

/** Each format gives a file's text, and the place of a record in it. */
const FORMATS = {
  csv: {
    text: (records) =>
      `id,verdict,note\n${lines(records, (record) => `${Object.values(record)}${isUnreadable(record) ? ",extra" : ""}`)}`,
    at: (index) => `line ${index + 2}`,
  },
  ndjson: {
    text: (records) =>
      lines(records, (record) => JSON.stringify(record).slice(0, isUnreadable(record) ? -1 : undefined)),
    at: (index) => `line ${index + 1}`,
  },
  json: {
    text: (records) => JSON.stringify(records.map((record) => (isUnreadable(record) ? 7 : record))),
    at: (index) => `record ${index + 1}`,
  },
};

/** Takes many batches at once, so that the reading is far ahead when a refusal comes. */
const slowStore = defineStore({
  name: "slow",
  schemes: ["slow"],
  concurrentWrites: 8,
  begin: async () => ({
    async prepare() {},
    async write({ rows }) {
      await new Promise(setImmediate);
      return rows.flatMap(([, verdict], row) => (verdict === "REFUSED" ? [{ row, code: "no", message: "no" }] : []));
    },
    async commit() {},
    async abort() {},
  }),
});

const TARGETS = {
  SQLite(folder) {
    const to = join(folder, "t.db");
    sql(to, "create table t (id integer primary key, verdict text check (verdict <> 'REFUSED'), note text)");
    return { to };
  },
  "a store with many writes under way": () => ({ to: "slow://", registry: createRegistry([slowStore]) }),
};

describe.each(Object.entries(TARGETS))("the rejects file has the very records that %s refused", (_name, target) => {
  test.each([[["csv"]], [["json"]], [["csv", "ndjson", "csv"]]])("from %j", async (formats) => {
    const sources = formats.map((format, number) => {
      const name = `part${number}.${format}`;
      return { name, format: FORMATS[format], records: recordsOf(name, number * COUNT + 1) };
    });
    const folder = scratch();
    const rejects = join(folder, "rejects.csv");
    const input = sources.map(({ name, format, records }) => file(name, format.text(records)));
    const result = await load(input, { model, ...target(folder), rejects, maxRejects: "all", onDuplicate: "first" });

    const withVerdict = (...verdicts) =>
      sources.flatMap(({ name, format, records }) =>
        records.flatMap((record, index) =>
          verdicts.includes(record.verdict) ? [{ ...record, _tablift_file: name, _tablift_at: format.at(index) }] : [],
        ),
      );
    const expected = withVerdict("refused", "invalid", "unreadable").map((record) =>
      isUnreadable(record) ? { _tablift_file: record._tablift_file, _tablift_at: record._tablift_at } : record,
    );
    expect(parse(readFileSync(rejects), { bom: true, columns: true })).toMatchObject(expected);
    expect(result).toMatchObject({ loaded: withVerdict("good").length, skipped: withVerdict("duplicate").length });
  });
});
