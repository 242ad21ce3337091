import {
  BOOLEAN,
  callback,
  entriesIn,
  OPTIONS,
  type OptionsIn,
  option,
  optionsIn,
  type Problem,
  type Route,
  TEXT,
  validOptions,
} from "#library";
import { type Config, DAEMON_OPTIONS } from "../config/config.js";

/** The options of one call of `watch`, which no configuration holds. */
export const WATCH_OPTIONS = {
  /** The path of a configuration file. The other options override it. */
  config: option(["call"], TEXT, "--config <file>", "the configuration (default: tablift.config.yaml or .ts, if here)"),
  /** Ends when nothing more can be loaded. */
  once: option(["call"], BOOLEAN, "--once", "load what is there, then exit"),
  /** Ends the watch, which then resolves: a load that has not reached its commit is rolled back. */
  signal: option(["call"], OPTIONS.signal.type),
  onEvent: option(["call"], callback<Emit>()),
  dryRun: option(["refused"], {
    ...BOOLEAN,
    expected: "false, since watch always loads. To try a file, use check",
    allows: (isDryRun) => !isDryRun,
  }),
};

/** The load options make one route for every file if they include `to`, and are otherwise defaults for the routes. */
export interface WatchOptions extends Config, Partial<Route>, OptionsIn<typeof WATCH_OPTIONS, "call"> {}

/** Checks all but the daemon's own values, which are checked with the configuration that they override. */
export function validWatchOptions(given: WatchOptions): { options: WatchOptions; warnings: Problem[] } {
  const table = { ...entriesIn(OPTIONS, "route"), ...entriesIn(DAEMON_OPTIONS, "list"), ...WATCH_OPTIONS };
  const { options, warnings } = validOptions(given, table, Object.keys(DAEMON_OPTIONS));
  return { options: { ...optionsIn(DAEMON_OPTIONS, "daemon", given), ...options }, warnings };
}

/** What became of a file. */
export interface FiledFile {
  /** Its path within the watched folder, when it arrived. */
  readonly file: string;
  /** Its path within the watched folder now. */
  readonly movedTo: string;
  readonly status: "loaded" | "already-loaded" | "refused";
  readonly table: string;
  readonly loaded: number;
  readonly rejected: number;
  readonly skipped: number;
  /** The first error, else the first warning. */
  readonly reason?: string;
  /** ISO 8601, in UTC. */
  readonly finishedAt: string;
}

/** One line of the daemon's log. None holds a password. */
export type WatchEvent = { readonly message: string } & (
  | { readonly type: "watching" | "standing-by" | "stopped"; readonly folder?: string }
  | { readonly type: "listening"; readonly url: string }
  | { readonly type: "queued" | "changed" | "left"; readonly file: string }
  | ({ readonly type: "done" | "failed" } & FiledFile)
  | { readonly type: "retrying" | "trouble"; readonly file?: string; readonly code: Problem["code"] }
);

export interface WatchSummary {
  readonly done: number;
  readonly failed: number;
  readonly queued: number;
  /** Files still in the folder, but for those that are queued. */
  readonly waiting: number;
  /** What kept files from loading that was no fault of theirs, such as a store that is down. */
  readonly obstacles: readonly Problem[];
}

export type Emit = (event: WatchEvent) => void;
