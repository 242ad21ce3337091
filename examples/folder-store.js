// A store that keeps each load as one file of JSON lines:  --to folder://data --plugin ./folder-store.js
import { mkdir, open, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { defineStore, toJson, UsageError } from "tablift/plugin";

export default defineStore({
  name: "folder",
  description: "a folder with one file of JSON lines for each load",
  schemes: ["folder"],
  async beginTransaction({ target }) {
    const folder = target.slice("folder://".length);
    const id = `${Date.now()}.${crypto.randomUUID()}`;
    // Rows go to another name until the commit, which makes the load all or nothing.
    const pending = join(folder, `${id}.pending`);
    let path;
    let file;
    return {
      async writer(table) {
        // The files of two tables could not be renamed in one step.
        if (path) throw new UsageError("bad-option", "the folder store takes one table in a load");
        path = join(folder, `${encodeURIComponent(table)}.${id}.ndjson`);
        return {
          async prepare() {
            await mkdir(folder, { recursive: true });
            file = await open(pending, "wx");
          },
          async write({ columns, rows }) {
            const records = rows.map((row) => new Map(columns.map(({ name }, index) => [name, row[index]])));
            await file.writeFile(records.map((record) => `${toJson(record)}\n`).join(""));
            return []; // No row is refused.
          },
        };
      },
      async commit() {
        await file.sync();
        await file.close();
        await rename(pending, path);
      },
      async abort() {
        await file?.close();
        await rm(pending, { force: true });
      },
    };
  },
});
