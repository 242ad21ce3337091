import { LIMIT_OPTIONS, type Limits } from "./contracts/limits.js";
import type { OptionSpec, OptionValue, PluginDescriptor } from "./contracts/plugin.js";
import { UsageError } from "./errors.js";
import { didYouMean } from "./names.js";
import type { Registry } from "./registry.js";

type Given = Readonly<Record<string, OptionValue>>;

/** The options that a plugin declares, in their types. The command line gives every value as text. */
export function pluginOptions(
  plugin: Pick<PluginDescriptor, "options">,
  given: Given = {},
): Record<string, OptionValue | undefined> {
  const values: Record<string, OptionValue | undefined> = {};
  for (const [name, spec] of Object.entries(plugin.options ?? {})) {
    const value = given[name];
    values[name] = value === undefined ? spec.default : parseOption(name, spec, value);
  }
  return values;
}

export function resolveLimits(given: Given = {}): Limits {
  return pluginOptions({ options: LIMIT_OPTIONS }, given) as Limits;
}

export function assertKnownOptions({ readers, stores }: Registry, given: Given = {}): void {
  const known = [{ options: LIMIT_OPTIONS }, ...readers, ...stores].flatMap(({ options = {} }) => Object.keys(options));
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new UsageError("bad-option", `no plugin has an option "${unknown}".${didYouMean(unknown, known)}`, {
    hint: "`tablift plugins` lists the options.",
  });
}

function parseOption(name: string, spec: OptionSpec, value: OptionValue): OptionValue {
  const text = String(value);
  const wrong = (expected: string): UsageError =>
    new UsageError("bad-option", `the option ${name} must be ${expected}, not "${text}"`);
  switch (spec.type) {
    case "number":
      if (text.trim() === "" || !(Number(text) >= 0)) throw wrong("a number, 0 or more");
      return Number(text);
    case "boolean":
      if (text !== "true" && text !== "false") throw wrong("true or false");
      return text === "true";
    case "string":
      if (spec.choices && !spec.choices.includes(text)) throw wrong(`one of ${spec.choices.join(", ")}`);
      return text;
  }
}
