import { DataError, messageOf, type Problem, redact, StoreError, TabliftError, UsageError } from "#library";
import { Interrupted } from "./interrupt.js";
import { paint, printable, say } from "./terminal/output.js";
import { problemLine } from "./terminal/problems.js";

export const EXIT = { done: 0, data: 1, usage: 2, store: 3 } as const;

const MOST_LINES = 50;

/** The `--json` object for a load that ended in an error. */
export interface FailedResult {
  readonly status: "refused";
  readonly read: number;
  readonly loaded: number;
  readonly rejected: number;
  readonly skipped: number;
  readonly warnings: readonly Problem[];
  readonly errors: readonly Problem[];
  readonly hint?: string;
  readonly fix?: string;
}

export function failedResult(error: unknown, warnings: readonly Problem[]): FailedResult {
  const loaded = error instanceof StoreError ? error.landed : 0;
  const whole = problemOf(error);
  const parts = error instanceof TabliftError ? error.problems : [];
  const { hint, fix } = error instanceof TabliftError ? error : {};
  const errors = parts.length > 0 ? parts : [whole];
  return {
    status: "refused",
    read: loaded,
    loaded,
    rejected: 0,
    skipped: 0,
    warnings,
    errors,
    hint,
    ...(fix && { fix }),
  };
}

export function problemOf(error: unknown): Problem {
  const message = redact(messageOf(error));
  if (error instanceof TabliftError) return { code: error.code, message, file: error.file, at: error.at };
  return error instanceof Interrupted ? { code: "interrupted", message } : { code: "internal-error", message };
}

/** Says what went wrong, where, and what to do about it, and sets the exit code. */
export function fail(error: unknown): void {
  process.exitCode = exitCodeOf(error);
  if (error instanceof Interrupted) {
    say("Interrupted. Nothing was changed.");
    return;
  }
  const problem = problemOf(error);
  say(`${paint("red", "error:")} ${problemLine(problem)} ${paint("dim", `[${problem.code}]`)}`);
  if (!(error instanceof TabliftError)) {
    say(
      process.env.TABLIFT_DEBUG && error instanceof Error ? redact(error.stack ?? "") : "TABLIFT_DEBUG=1 shows where.",
    );
    return;
  }
  const parts = error.problems.filter(({ message }) => error.problems.length > 1 || !error.message.includes(message));
  for (const part of parts.slice(0, MOST_LINES)) {
    say(`  ${problemLine({ ...part, file: part.file === error.file ? undefined : part.file })}`);
  }
  if (parts.length > MOST_LINES) say(`  and ${parts.length - MOST_LINES} more`);
  if (error.hint) say(printable(redact(error.hint)));
  if (error.fix) say(`\n${error.fix.split("\n").map(printable).join("\n")}`);
}

function exitCodeOf(error: unknown): number {
  if (error instanceof Interrupted) return error.exitCode;
  if (error instanceof DataError) return EXIT.data;
  return error instanceof UsageError ? EXIT.usage : EXIT.store;
}
