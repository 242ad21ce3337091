import { createHash } from "node:crypto";
import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { history } from "tablift";
import { expect, onTestFinished, test } from "vitest";
import { site } from "../daemon/support.js";
import { hasRedis, startRedis } from "../support/redis.js";
import { copyOf, released, restamped } from "./support.js";

const FLAGS = ["--to", "out.db", "--model", "model.yaml", "--max-rejects", "1"];

/** Points the journal at the copied files. Its records are named after the stamps, as the release named them. */
function restampJournal(inbox: string) {
  const work = (name = "") => join(inbox, ".tablift/work", name);
  const names = readdirSync(work());
  for (const name of names.filter((each) => each.endsWith(".progress.json"))) {
    const progress = JSON.parse(readFileSync(work(name), "utf8"));
    const delivery = restamped(progress.delivery, inbox);
    writeFileSync(work(name), JSON.stringify({ ...progress, delivery }));
    const [oldId] = name.split(".");
    const id = createHash("sha256").update(JSON.stringify(delivery.members)).digest("hex").slice(0, 32);
    for (const own of names.filter((each) => each.startsWith(oldId)))
      renameSync(work(own), work(own.replace(oldId, id)));
  }
}

test("a released daemon's folder is taken over, with loads that were killed on each side of the commit", async () => {
  const { folder, path, watch, list, read, result, ids } = site();
  copyOf("daemon", folder);
  restampJournal(path("inbox"));
  const daemon = watch([...FLAGS, "--listen", "0"]);
  for (const file of ["committed.csv", "uncommitted.csv"]) await daemon.logged({ event: "done", file });

  const { url } = await daemon.logged({ event: "listening" });
  const page = await (await fetch(url)).text();
  for (const file of ["loaded.csv", "refused.csv"]) expect(page).toContain(file);
  const report = await fetch(new URL(/reports\/\w+/.exec(page)[0], url));
  expect(await report.text()).toBe(read("inbox/failed/refused.csv.report.html"));
  expect((await daemon.stop()).code).toBe(0);

  expect([list(), list(".tablift/work"), ids()]).toEqual([[], [], [1, 2, 3]]);
  expect(result("done/committed.csv")).toMatchObject({ status: "loaded", loaded: 1, rejected: 1, warnings: [] });
  expect(read("inbox/done/committed.csv.rejects.csv")).toContain("x,bad,");
  expect(result("done/uncommitted.csv")).toMatchObject({ status: "loaded", loaded: 1, rejected: 0 });
  const files = (await history({ to: path("out.db") })).map(({ file }) => file);
  expect(files).toEqual(["loaded.csv", "committed.csv", "uncommitted.csv"]);
});

test("a file that the released daemon loaded is known again, and its result is left alone", async () => {
  const { folder, path, once, list, read, result, write } = site();
  copyOf("daemon", folder);
  restampJournal(path("inbox"));
  write("inbox/again.csv", read("inbox/done/loaded.csv"));
  expect((await once(FLAGS)).code).toBe(0);
  expect([list(), result("done/again.csv").status]).toEqual([[], "already-loaded"]);
  const stored = "inbox/done/loaded.csv.result.json";
  expect(read(stored)).toBe(readFileSync(released(`daemon/${stored}`), "utf8"));
  expect(Object.keys(result("done/committed.csv"))).toEqual(
    expect.arrayContaining(Object.keys(JSON.parse(read(stored)))),
  );
});

test.skipIf(!hasRedis("the released job"))("a job that the release queued is worked", async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.close());
  const { folder, path, read, run, result, ids } = site();
  copyOf("queue", folder);
  for (const command of JSON.parse(read("redis.json"))) await redis.command(...command);
  const [key] = await redis.command("KEYS", "bull:tablift:file-*");
  const job = JSON.parse((await redis.command("HGET", key, "data")).replaceAll("/srv/tablift/queue", folder));
  await redis.command(
    "HSET",
    key,
    "data",
    JSON.stringify({ ...job, delivery: restamped(job.delivery, path("inbox")) }),
  );

  const worker = run(["worker", "--queue", redis.url]);
  await worker.logged({ event: "done", file: "queued.csv" });
  expect([(await worker.stop()).code, ids("queued")]).toEqual([0, [1]]);
  expect(result("done/queued.csv")).toMatchObject({ status: "loaded", loaded: 1, rejected: 1 });
});
