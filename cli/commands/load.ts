import { existsSync } from "node:fs";
import { parse } from "node:path";
import type { Command } from "commander";
import { type LoadOptions, load } from "#library";
import { examples, type Flags } from "../flags.js";
import { addLoadFlags, runLoad } from "../run-load.js";

export function addLoad(program: Command): void {
  const command = program
    .command("load")
    .description("check every record and load the target: all or nothing")
    .argument("<file...>", "files, folders or globs, which make one load; - is standard input")
    .requiredOption("--to <target>", "a database file or URL, a file to write, or - for JSON lines");
  addLoadFlags(command)
    .addHelpText(
      "after",
      examples(
        "load places.xlsx --model places.yaml --to places.gpkg",
        "load 'exports/*.csv' --to postgres://localhost/gis --table places --mode upsert",
        "load parcels.zip --to parcels.gdb --max-rejects 1% --rejects bad.csv",
      ),
    )
    .action(async (files: string[], flags: Flags<LoadOptions>) => {
      const rejects = flags.rejects ?? defaultRejectsPath(files, flags);
      await runLoad(load, files, { ...flags, rejects });
    });
}

/** A load that may leave rows behind always keeps them, in the working folder and under a name that is free. */
function defaultRejectsPath([first = ""]: readonly string[], flags: LoadOptions): string | undefined {
  if (flags.dryRun || Number.parseFloat(String(flags.maxRejects ?? 0)) === 0) return undefined;
  const { name } = parse(first);
  const stem = /^[-.]|^$|[*?[{]/.test(name) ? "tablift" : name.replace(/\.rejects(?:-\d+)?$/, "");
  let path = `${stem}.rejects.csv`;
  for (let number = 2; existsSync(path); number++) path = `${stem}.rejects-${number}.csv`;
  return path;
}
