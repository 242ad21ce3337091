import type { Command } from "commander";
import { entriesIn, OPTIONS } from "#library";
import { DAEMON_OPTIONS } from "../config/config.js";
import { findConfig } from "../config/file.js";
import type { WatchOptions, WatchSummary } from "../daemon/options.js";
import { EXIT } from "../failure.js";
import { addFlags, addReadingFlags, examples } from "../flags.js";
import { interruptSignal } from "../interrupt.js";

const CONFIG_EXAMPLE = `
With no --to, the routes in tablift.config.yaml say where files go:
  routes:
    - match: "places*.{csv,xlsx}"
      model: places.yaml
      to: \${DATABASE_URL}
      mode: upsert`;

export function addWatch(program: Command): void {
  const command = program
    .command("watch")
    .description("load each file that arrives in a folder, once, and move it to done/ or failed/")
    .argument("<dir>", "the folder")
    .option("--to <target>", "a database file or URL (default: as the configuration's routes say)");
  addFlags(command, entriesIn(entriesIn(OPTIONS, "load"), "route")).optionsGroup("Watching:");
  addFlags(command, { once: DAEMON_OPTIONS.once, ...entriesIn(DAEMON_OPTIONS, "daemon") });
  addReadingFlags(command)
    .addHelpText(
      "after",
      examples(
        "watch inbox --to places.gpkg --model places.yaml",
        "watch inbox --once",
        "watch /mnt/inbox --queue redis://localhost --listen 8080",
      ),
    )
    .addHelpText("after", CONFIG_EXAMPLE)
    .action(async (folder: string, flags: WatchOptions) => {
      const options = await daemonOptionsFrom(flags);
      const summary = await (await import("../daemon/watch.js")).watch(folder, options);
      if (flags.once && !options.signal.aborted) process.exitCode = exitCodeOf(summary);
    });
}

export async function daemonOptionsFrom<Given extends WatchOptions>(
  flags: Given,
): Promise<Given & Required<Pick<WatchOptions, "signal" | "onEvent">>> {
  const signal = interruptSignal();
  const onEvent = await (await import("../daemon/log.js")).openLog();
  return { ...flags, config: findConfig(flags.config)?.path, signal, onEvent };
}

function exitCodeOf({ failed, obstacles }: WatchSummary): number {
  if (obstacles.length > 0) return EXIT.store;
  return failed > 0 ? EXIT.data : EXIT.done;
}
