import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { load } from "tablift";
import { expect, test } from "vitest";
import { scratch, tablift } from "../support/cli.js";
import { afterLoad, MODEL, onEveryDatabase, toCsv } from "./databases.js";

const OLD = [1, 2, 3].map((id) => [id, "old"]);

/** Low ids clash with the table's rows and with one another. Runs of good rows carry the rest across batches. */
const piece = fc.oneof(
  fc.record({ kind: fc.constantFrom("low id", "bad id", "no label"), id: fc.integer({ min: 1, max: 8 }) }),
  fc.record({ kind: fc.constant("run"), length: fc.constantFrom(1, 5, 1500) }),
);

const scenario = fc.record({
  pieces: fc.array(piece, { minLength: 1, maxLength: 20, size: "max" }),
  mode: fc.constantFrom("append", "replace", "upsert"),
  onDuplicate: fc.constantFrom("reject", "first", "last"),
  maxRejects: fc.constantFrom("all", "all", 2),
});

/** Each label is unique, so that a stored row shows which line it came from. */
function rowsOf(pieces) {
  const rows = [[100, "line 2"]];
  const add = (id, label = `line ${rows.length + 2}`) => rows.push([id, label]);
  for (const { kind, id, length } of pieces) {
    if (kind === "run") for (let count = 0; count < length; count++) add(rows.length + 100);
    else if (kind === "no label") add(-rows.length, "");
    else add(kind === "bad id" ? "x" : id);
  }
  return rows;
}

/** What must become of the rows, worked out without tablift. */
function expected(rows, { mode, onDuplicate }) {
  const valid = rows.filter(([id, label]) => id !== "x" && label !== "");
  const chosen = [...new Map(onDuplicate === "last" ? valid : valid.toReversed())];
  const loaded = chosen.filter(([id]) => mode !== "append" || id > OLD.length);
  const skipped = onDuplicate === "reject" ? 0 : valid.length - chosen.length;
  return { loaded, skipped, rejected: rows.length - loaded.length - skipped };
}

async function loadByCli(input, options) {
  const flagOf = (name) => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
  const flags = Object.entries(options).flatMap(([name, value]) => [flagOf(name), String(value)]);
  return JSON.parse((await tablift(["load", input, "--json", ...flags])).stdout);
}

onEveryDatabase("Accounting", (db) => {
  // The flags mean the same for every store, so one store is enough to pay for starting the CLI.
  const run = db.name === "SQLite" ? loadByCli : load;

  test("read = loaded + rejected + skipped, and the table holds just the loaded rows", async () => {
    const property = fc.asyncProperty(scenario, async ({ pieces, mode, onDuplicate, maxRejects }) => {
      const old = OLD.map(([id, label]) => ({ id, label }));
      await load(old, { model: MODEL, to: db.url, table: "counted", mode: "replace" });
      const rows = rowsOf(pieces);
      const folder = scratch({ "rows.csv": toCsv(rows), "model.json": JSON.stringify(MODEL) });
      const [input, model, rejects] = ["rows.csv", "model.json", "rejects.ndjson"].map((name) => join(folder, name));
      const options = { model, to: db.url, table: "counted", mode, onDuplicate, maxRejects, rejects };
      const result = await run(input, options);

      const { loaded, skipped, rejected } = expected(rows, { mode, onDuplicate });
      const refused = rejected > Number(maxRejects);
      const counts = refused
        ? { status: "refused", loaded: 0, skipped: rows.length - rejected }
        : { status: "loaded", loaded: loaded.length, skipped };
      expect(result).toMatchObject({ read: rows.length, rejected, ...counts });
      expect(await db.labels("counted")).toEqual(refused ? OLD : afterLoad(OLD, loaded, mode));
      expect(existsSync(rejects) ? readFileSync(rejects, "utf8").trim().split("\n").length : 0).toBe(rejected);
    });
    await fc.assert(property, { seed: 20260503, numRuns: 12, endOnFailure: true });
  });
});
