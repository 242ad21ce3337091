import { distance } from "fastest-levenshtein";
import { type Problem, UsageError } from "../errors.js";
import { didYouMean } from "../names.js";
import { isMapping } from "../option-types.js";
import { redact } from "../redact.js";
import type { OptionEntry, OptionTable } from "./option-table.js";

/** A name this long is still a slip for another at two edits. Shorter ones are that close by chance. */
const LONG_NAME = 10;

/** A value as the code takes it, or else what is wrong with it. That quotes only `shown`, as a value may be a secret. */
export function checkOption(
  given: unknown,
  { type }: OptionEntry,
  shown?: string,
): { value: unknown } | { problem: string } {
  const value = type.read(given);
  if (value !== undefined && type.allows?.(value) !== false) return { value };
  const suggestion = didYouMean(String(value), type.choices ?? []);
  return { problem: `must be ${type.expected}${shown === undefined ? "" : `, not ${shown}`}.${suggestion}` };
}

/**
 * Checks the options of a call, since types do not bind a JavaScript caller and a mistake must never mean the default.
 * An option that is undefined or null is not given.
 * @param others The names of further options, which are checked elsewhere.
 */
export function validOptions<Options extends object>(
  given: Options,
  table: OptionTable,
  others: readonly string[] = [],
): { options: Options; warnings: Problem[] } {
  if (!isMapping(given)) throw new UsageError("bad-option", "the options must be an object");
  const isGiven = (name: string): boolean => given[name] !== undefined && given[name] !== null;
  const options: Record<string, unknown> = {};
  for (const [name, entry] of Object.entries(table).filter(([name]) => isGiven(name))) {
    const value = given[name];
    const checked = checkOption(value, entry, typeof value === "string" ? `"${redact(value)}"` : undefined);
    if ("problem" in checked) throw new UsageError("bad-option", `${labelOf(name, entry)} ${checked.problem}`);
    // A callback may be a method of the caller's own object.
    options[name] = typeof checked.value === "function" ? checked.value.bind(given) : checked.value;
  }
  const names = [...Object.keys(table), ...others];
  const unknown = Object.keys(given).filter((name) => isGiven(name) && !names.includes(name));
  return { options: options as Options, warnings: unknown.map((name) => warningOf(name, names)) };
}

function labelOf(name: string, { flag = "" }: OptionEntry): string {
  return `the option ${[name, ...(flag.match(/--[\w-]+/) ?? [])].join(" or ")}`;
}

/** A program may keep values of its own among the options, so only a slip for a real name is refused. */
function warningOf(name: string, names: readonly string[]): Problem {
  const meant = names.find((real) => isSlipFor(name, real));
  if (meant) throw new UsageError("bad-option", `there is no option "${name}". Did you mean "${meant}"?`);
  return { code: "option-ignored", message: `"${name}" is not an option of this function, and has no effect` };
}

function isSlipFor(name: string, real: string): boolean {
  const [given = "", wanted = ""] = [name, real].map((text) => text.toLowerCase().replace(/[\s_-]/g, ""));
  // People seldom mistype the first letter, whereas `reader` is a word of its own and not a slip for `header`.
  if (given[0] !== wanted[0]) return false;
  const edits = distance(given, wanted);
  const isSwap = edits === 2 && [...given].sort().join() === [...wanted].sort().join();
  if (edits === 0 || isSwap) return true;
  // Among words of up to four letters, even one edit gives another word, as `port` is to `part`.
  return Math.max(given.length, wanted.length) > 4 && edits <= (given.length < LONG_NAME ? 1 : 2);
}
