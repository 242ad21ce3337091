import type { Command } from "commander";
import { entriesIn } from "#library";
import { DAEMON_OPTIONS } from "../config/config.js";
import type { WatchOptions } from "../daemon/options.js";
import { addFlags, addPluginFlags, examples } from "../flags.js";
import { daemonOptionsFrom } from "./watch.js";

export function addWorker(program: Command): void {
  const command = program
    .command("worker")
    .description("load the files that `tablift watch --queue` enqueues")
    .option("--queue <url>", "the Redis URL (default: the configuration's)")
    .option("--folder <dir>", "where this machine has the watched folder (default: where the watcher has it)")
    .option("--to <target>", "the target with its password, which no job holds (default: the watcher's)")
    .option("--model <file>", "where this machine has the model (default: where the watcher has it)");
  addPluginFlags(addFlags(command, entriesIn(DAEMON_OPTIONS, "worker")))
    .addHelpText(
      "after",
      examples("worker --queue redis://localhost", "worker --config tablift.config.yaml --folder /mnt/inbox"),
    )
    .action(async (flags: WatchOptions & { folder?: string }) => {
      const options = await daemonOptionsFrom(flags);
      await (await import("../daemon/queue/worker.js")).work(options);
      // A connection that BullMQ is still trying to make would keep the process alive.
      setTimeout(() => process.exit(), 100).unref();
    });
}
