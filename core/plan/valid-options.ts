import { UsageError } from "../errors.js";
import { didYouMean } from "../names.js";
import type { CheckOptions } from "./options.js";

const CHOICES = {
  mode: ["append", "replace", "upsert"],
  onDuplicate: ["reject", "first", "last"],
  dateOrder: ["dmy", "mdy", "ymd"],
  decimal: ["point", "comma"],
} as const satisfies Partial<Record<keyof CheckOptions, readonly string[]>>;

/** Types do not bind a JavaScript caller or a configuration file, and a wrong choice must never mean the default. */
export function assertValidOptions(options: CheckOptions): void {
  for (const [name, choices] of Object.entries<readonly string[]>(CHOICES)) {
    const value = options[name as keyof typeof CHOICES];
    if (value === undefined || choices.includes(value)) continue;
    const suggestion = didYouMean(String(value), choices);
    throw new UsageError("bad-option", `${name} must be one of ${choices.join(", ")}, not "${value}".${suggestion}`);
  }
  const { maxRejects = 0, headerRow, header, table, select } = options;
  if (!/^(?:all|\d+|(?:100|\d\d?(?:\.\d+)?)%)$/.test(String(maxRejects))) {
    throw new UsageError(
      "bad-option",
      `--max-rejects must be a count, a share such as 2%, or all, not "${maxRejects}"`,
    );
  }
  if (headerRow !== undefined && !(Number.isInteger(headerRow) && headerRow >= 1)) {
    throw new UsageError("bad-option", "--header-row must be a whole number, counted from 1");
  }
  if (headerRow !== undefined && header === false) {
    throw new UsageError("bad-option", "--header-row and --no-header contradict each other");
  }
  if (table === "") throw new UsageError("bad-option", "--table must not be empty");
  if (select?.length === 0) throw new UsageError("bad-option", "--select must name a field");
}
