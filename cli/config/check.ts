import { didYouMean, type Problem, UsageError } from "#library";
import type { Config, DaemonOptions, Route } from "./config.js";
import { isMapping, type Mapping } from "./file.js";

const VARIABLE = /\$(\$?)\{([^}]*)\}/g;
const SYNONYMS = new Map(Object.entries({ target: "to", glob: "match", files: "match", pattern: "match" }));
/** A timer holds no more than this. */
const MOST_SECONDS = 2_000_000;

interface Kind {
  readonly expected: string;
  /** Gives undefined for a value that is not of this kind. A variable is always text, so text may spell anything. */
  read(value: unknown): unknown;
}

export const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const isScalar = (value: unknown): boolean => ["string", "number", "boolean"].includes(typeof value);

function kind(expected: string, fits: (value: unknown) => boolean): Kind {
  return { expected, read: (value) => (fits(value) ? value : undefined) };
}

function amount(expected: string, least: number): Kind {
  return {
    expected,
    read(value): number | undefined {
      const number = isText(value) ? Number(value) : value;
      return typeof number === "number" && number >= least && number <= MOST_SECONDS ? number : undefined;
    },
  };
}

const TEXT = kind("text", isText);
const TEXT_OR_NUMBER = kind("text or a number", (value) => isText(value) || typeof value === "number");
const LIST = kind("a list", Array.isArray);
const MODEL = kind("a path or a model", (value) => isText(value) || isMapping(value));
const SECONDS = amount("a number of seconds", 0);
const SOME_SECONDS = amount("a number of seconds above 0", 0.001);
const BOOLEAN: Kind = {
  expected: "true or false",
  read: (value) => [true, false].find((choice) => String(choice) === String(value)),
};
const TEXTS: Kind = {
  expected: "text, or a list of one or more texts",
  read(value): string[] | undefined {
    const list = [value].flat();
    return list.length > 0 && list.every(isText) ? list : undefined;
  },
};

const DAEMON_KEYS: Readonly<Record<keyof DaemonOptions, Kind>> = {
  settle: SECONDS,
  readyMarker: kind("an ending such as .ready", (value) => isText(value) && /^\.[^/\\]+$/.test(value)),
  sidecarWait: SECONDS,
  rescan: SOME_SECONDS,
  timeout: SOME_SECONDS,
  maxMemory: amount("a number of megabytes, 128 or more", 128),
  listen: TEXT_OR_NUMBER,
  queue: kind(
    "a redis:// or rediss:// URL",
    (value) => isText(value) && /^rediss?:/.test(value) && URL.canParse(value),
  ),
};

/** The library checks the choices and the models, as it does for `load`. */
const ROUTE_KEYS: Readonly<Record<keyof Route, Kind>> = {
  match: TEXTS,
  to: TEXT,
  model: MODEL,
  table: TEXT,
  mode: TEXT,
  maxRejects: TEXT_OR_NUMBER,
  onDuplicate: TEXT,
  select: TEXTS,
  evolve: BOOLEAN,
  provenance: BOOLEAN,
  format: TEXT,
  part: TEXT_OR_NUMBER,
  encoding: TEXT,
  delimiter: TEXT,
  headerRow: amount("a number, counted from 1", 1),
  header: BOOLEAN,
  records: TEXT,
  dateOrder: TEXT,
  decimal: TEXT,
  sourceCrs: TEXT,
  options: kind("a mapping of plain values", (value) => isMapping(value) && Object.values(value).every(isScalar)),
};

/** Those of the options that belong in a route. */
export function routeOptionsOf(options: object): Partial<Route> {
  return pick(options, ROUTE_KEYS);
}

/** Those of the options that govern the daemon itself. */
export function daemonOptionsOf(options: object): DaemonOptions {
  return pick(options, DAEMON_KEYS);
}

function pick(options: object, kinds: object): Mapping {
  return Object.fromEntries(Object.entries(options).filter(([key, value]) => key in kinds && value !== undefined));
}

/**
 * Checks a configuration. One error lists every mistake, and quotes no value, since any may be a secret.
 * @param file Where it is from. Variables are filled in only for a file.
 */
export function checkConfig(content: Mapping, file?: string): Config {
  const problems: Problem[] = [];
  const fault = (at: string, message: string): void => void problems.push({ code: "bad-config", file, at, message });

  function checkValue(given: unknown, wanted: Kind, at: string): unknown {
    const known = problems.length;
    const isAsWritten = file === undefined || wanted === LIST || (wanted === MODEL && !isText(given));
    const value = wanted.read(isAsWritten ? given : withVariables(given, (message) => fault(at, message)));
    if (value === undefined && problems.length === known) fault(at, `must be ${wanted.expected}`);
    return value;
  }

  function checkKeys(mapping: Mapping, kinds: Readonly<Record<string, Kind>>, prefix: string): Mapping {
    const checked: Record<string, unknown> = {};
    for (const [key, given] of Object.entries(mapping)) {
      const wanted = Object.hasOwn(kinds, key) ? kinds[key] : undefined;
      const meant = SYNONYMS.get(key) ?? key;
      if (!wanted) fault(prefix + key, `is not a setting.${didYouMean(meant, Object.keys(kinds))}`);
      else if (given !== undefined) checked[key] = checkValue(given, wanted, prefix + key);
    }
    return checked;
  }

  const top = checkKeys(content, { ...DAEMON_KEYS, plugins: LIST, routes: LIST }, "");
  const routes = (Array.isArray(top.routes) ? top.routes : []).map((route: unknown, index) => {
    if (!isMapping(route) || route.to === undefined) fault(`route ${index + 1}`, "needs a target, under the key to");
    return isMapping(route) ? checkKeys(route, ROUTE_KEYS, `route ${index + 1}, `) : {};
  });
  if (problems.length === 0) return { ...top, routes } as unknown as Config;
  const message = `the ${file === undefined ? "options are" : "configuration is"} not valid`;
  throw new UsageError("bad-config", message, { file, problems, hint: "`tablift watch --help` shows an example." });
}

/** Fills in the environment's variables. Two dollar signs stand for one that begins no variable. */
export function withVariables(value: unknown, fault: (message: string) => void): unknown {
  if (Array.isArray(value)) return value.map((item) => withVariables(item, fault));
  if (isMapping(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withVariables(member, fault)]));
  }
  if (typeof value !== "string") return value;
  return value.replace(VARIABLE, (whole, escaped: string, name: string) => {
    if (escaped) return whole.slice(1);
    // A shell's forms, as with a default value, would otherwise become part of a target's name.
    if (!/^\w+$/.test(name)) fault("has more than a variable's name in its braces; write $$ for a dollar sign");
    else if (process.env[name] === undefined) fault(`needs the environment variable ${name}, which is not set`);
    return process.env[name] ?? "";
  });
}
