import type { Command } from "commander";
import { type CheckOptions, entriesIn, type LoadResult, OPTIONS, type Problem, UsageError } from "#library";
import { EXIT, failedResult } from "./failure.js";
import { addFlags, addReadingFlags, type Flags, inputFrom, optionsFrom } from "./flags.js";
import { type Action, withReport } from "./load.js";
import { printJson } from "./terminal/output.js";
import { ProblemList, sayWarning } from "./terminal/problems.js";
import { ProgressBar } from "./terminal/progress.js";
import { saySummary } from "./terminal/summary.js";

export function addLoadFlags(command: Command): Command {
  addFlags(command, entriesIn(OPTIONS, "load")).option("--json", "print the result as one JSON object");
  return addReadingFlags(command);
}

/** What `load` and `check` share: progress, the problems, the report, the summary and the exit code. */
export async function runLoad<Options extends CheckOptions>(
  action: Action<Options>,
  files: readonly string[],
  flags: Flags<Options>,
): Promise<void> {
  if (flags.json && flags.to === "-") throw new UsageError("bad-option", "--json and --to - both need standard output");
  const warnings: Problem[] = [];
  const problems = new ProblemList();
  const progress = new ProgressBar();
  const listeners: CheckOptions = {
    onWarning(warning): void {
      warnings.push(warning);
      sayWarning(warning);
    },
    onReject: (rejection) => problems.add(rejection),
    onProgress: (state) => progress.update(state),
  };
  // The plugins are loaded within the report's reach, so that it is written even if one of them fails.
  const run: Action<Flags<Options>> = async (input, given) => action(input, await optionsFrom<Options>(given));
  let result: LoadResult;
  try {
    result = await withReport(run, inputFrom(files), { ...flags, ...listeners });
  } catch (error) {
    if (flags.json) await printJson(failedResult(error, warnings));
    throw error;
  } finally {
    progress.clear();
  }
  problems.say();
  saySummary(result, flags.to);
  if (flags.json) await printJson(result);
  if (result.status === "refused") process.exitCode = EXIT.data;
}
