// The parts that the grammar of models is built from. A schema library would take longer to load than a small file does.

import { ExactNumber, isValueRecord, TemporalValue, type Value, type ValueRecord } from "../contracts/values.js";
import { toJson } from "../json.js";
import { didYouMean } from "../names.js";
import type { ModelProblems, Path } from "./problems.js";

/** A number or boolean in a model file. Only its key tells whether `00731` means that text or the number 731. */
export class Unquoted {
  constructor(
    readonly text: string,
    readonly value: Value,
  ) {}
}

/** Gives the value in its proper form, or else reports it and gives undefined. */
export type Rule<Result> = (given: unknown, path: Path, problems: ModelProblems) => Result | undefined;

/** A rule for each key, so that the compiler keeps the grammar in step with the types. */
export type Rules<Result> = { readonly [Key in keyof Result]-?: Rule<Result[Key]> };

export function describe(given: unknown): string {
  if (given instanceof Unquoted) return given.text;
  if (Array.isArray(given)) return "a list";
  if (typeof given === "function") return "a function";
  if (isValueRecord(given)) return "a mapping";
  if (typeof given === "object" && given !== null) return `a ${given.constructor.name}`;
  return given === undefined ? "undefined" : toJson(given);
}

/** The same value, with each `Unquoted` in it read as YAML reads it. */
export function plain(given: unknown): unknown {
  if (given instanceof Unquoted) return given.value;
  if (Array.isArray(given)) return given.map(plain);
  if (!isValueRecord(given)) return given;
  return Object.fromEntries(Object.entries(given).map(([key, member]) => [key, plain(member)]));
}

export const text: Rule<string> = (given, path, problems) => {
  if (typeof given === "string") return given;
  if (given instanceof Unquoted) return given.text;
  if (typeof given === "boolean" || typeof given === "bigint" || Number.isSafeInteger(given)) return String(given);
  return problems.fail(path, `must be text, not ${describe(given)}. If it is meant as text, put it in quotes.`);
};

export const name: Rule<string> = (given, path, problems) =>
  given === "" ? problems.fail(path, "must not be empty.") : text(given, path, problems);

export const flag: Rule<boolean> = (given, path, problems) => {
  const value = plain(given);
  return typeof value === "boolean" ? value : problems.fail(path, `must be true or false, not ${describe(given)}.`);
};

export function count(least: number): Rule<number> {
  return (given, path, problems) => {
    const value = plain(given);
    if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
    return problems.fail(path, `must be a whole number from ${least} up, not ${describe(given)}.`);
  };
}

export const number: Rule<number> = (given, path, problems) => {
  const value = plain(given);
  const double = value instanceof ExactNumber ? Number(value.text) : value;
  if (typeof double === "number" && Number.isFinite(double)) return double;
  return problems.fail(path, `must be a number, not ${describe(given)}.`);
};

export const value: Rule<Value> = (given, path, problems) => {
  const result = plain(given);
  return isValue(result) ? result : problems.fail(path, `cannot be ${describe(given)}. Write the value as text.`);
};

function isValue(given: unknown): given is Value {
  if (typeof given !== "object") return ["string", "number", "bigint", "boolean"].includes(typeof given);
  if (given === null || Array.isArray(given) || isValueRecord(given)) return true;
  return given instanceof Uint8Array || given instanceof ExactNumber || given instanceof TemporalValue;
}

/** @param aliases What other tools call some of the choices. */
export function oneOf<const Choice extends string>(
  choices: readonly Choice[],
  aliases: ReadonlyMap<string, string> = new Map(),
): Rule<Choice> {
  return (given, path, problems) => {
    const choice = choices.find((candidate) => candidate === given);
    if (choice !== undefined) return choice;
    const word = typeof given === "string" ? given.toLowerCase() : "";
    const suggestion = didYouMean(aliases.get(word) ?? word, choices) || ` The choices are ${choices.join(", ")}.`;
    return problems.fail(path, `cannot be ${describe(given)}.${suggestion}`);
  };
}

export function list<Item>(item: Rule<Item>): Rule<readonly Item[]> {
  return (given, path, problems) => {
    if (!Array.isArray(given)) return problems.fail(path, `must be a list, such as [a, b], not ${describe(given)}.`);
    const items = Array.from(given, (member, index) => item(member, [...path, index], problems));
    return items.every((member) => member !== undefined) ? items : undefined;
  };
}

export function filledList<Item>(item: Rule<Item>): Rule<readonly Item[]> {
  return (given, path, problems) =>
    Array.isArray(given) && given.length === 0
      ? problems.fail(path, "must not be an empty list.")
      : list(item)(given, path, problems);
}

/** Takes the first rule for what passes the test, and the second for the rest. */
export function either<First, Second>(
  test: (given: unknown) => boolean,
  first: Rule<First>,
  second: Rule<Second>,
): Rule<First | Second> {
  return (given, path, problems) => (test(given) ? first : second)(given, path, problems);
}

export function oneOrMany<Item>(item: Rule<Item>): Rule<Item | readonly Item[]> {
  return either(Array.isArray, list(item), item);
}

interface MappingOptions<Result> {
  readonly required?: readonly (keyof Result & string)[];
  /** Lets keys that have no rule stay, and gives the warning for one, if any. Without this, such a key fails. */
  adviceOn?(key: string, known: readonly string[]): string | undefined;
}

/** Leaves out the keys that are null or bad, so that the rest can still be checked. */
export function mapping<Result>(rules: Rules<Result>, options: MappingOptions<Result> = {}): Rule<Result> {
  const ruleOf = new Map<string, Rule<unknown>>(Object.entries(rules));
  const known = [...ruleOf.keys()];
  const { required = [], adviceOn } = options;

  function reportUnknown(key: string, path: Path, problems: ModelProblems): void {
    const advice = adviceOn?.(key, known);
    if (advice !== undefined) problems.warn(path, `is ignored. ${advice}`);
    if (adviceOn) return;
    problems.fail(path, `is not a known key.${didYouMean(key, known) || ` The keys here are ${known.join(", ")}.`}`);
  }

  function soundMembers(given: ValueRecord, path: Path, problems: ModelProblems): Map<string, unknown> {
    const members = new Map<string, unknown>();
    for (const [key, member] of Object.entries(given)) {
      if (!ruleOf.has(key)) reportUnknown(key, [...path, key], problems);
      if (member === null || member === undefined) continue;
      const checked = (ruleOf.get(key) ?? plain)(member, [...path, key], problems);
      if (checked !== undefined) members.set(key, checked);
    }
    return members;
  }

  return (given, path, problems) => {
    if (!isValueRecord(given)) {
      const example = `{ ${required[0] ?? known[0]}: ... }`;
      return problems.fail(path, `must be a mapping, such as ${example}, not ${describe(given)}.`);
    }
    const members = soundMembers(given, path, problems);
    const lacking = required.filter((key) => !members.has(key));
    for (const key of lacking) {
      if (!problems.hasFailed([...path, key])) problems.fail(path, `needs the key "${key}".`);
    }
    return lacking.length === 0 ? (Object.fromEntries(members) as Result) : undefined;
  };
}
