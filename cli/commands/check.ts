import type { Command } from "commander";
import { type CheckOptions, check } from "#library";
import { examples, type Flags } from "../flags.js";
import { addLoadFlags, runLoad } from "../run-load.js";

export function addCheck(program: Command): void {
  const command = program
    .command("check")
    .description("find all that a load would find, and change nothing")
    .argument("<file...>", "files, folders or globs; - is standard input")
    .option("--to <target>", "check against this target's table too");
  addLoadFlags(command)
    .addHelpText(
      "after",
      examples("check places.csv --model places.yaml", "check places.csv --to places.gpkg --rejects bad.csv"),
    )
    .action((files: string[], flags: Flags<CheckOptions>) => runLoad(check, files, flags));
}
