import type { Value } from "../contracts/values.js";
import { messageOf } from "../errors.js";
import type { Transform } from "../model/definition.js";
import type { Field } from "../model/model.js";
import { isProblem, ValueProblem } from "./converter.js";
import type { ValueStep } from "./reshape-value.js";
import { scalarText } from "./typed-values.js";
import { columnTypeOf, keepsBlanks } from "./types.js";
import { guarded } from "./user-function.js";

const TEXT_TRANSFORMS = {
  trim: (text: string): string => text.trim(),
  upper: (text: string): string => text.toUpperCase(),
  lower: (text: string): string => text.toLowerCase(),
};

/** Tells whether a value, typed or not, is one that the missing values name. */
export function missingTest(missingValues: readonly string[]): (value: Value | undefined) => boolean {
  const texts = new Set<string | undefined>(missingValues.filter((text) => text !== ""));
  // A workbook holds the text "-999.0" as the number -999.
  const numerals = missingValues.filter((text) => /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/.test(text));
  const numbers = new Set<Value>(numerals.map(Number));
  return (value) =>
    texts.size > 0 && value !== undefined && value !== null && (numbers.has(value) || texts.has(scalarText(value)));
}

/** Gives null for an empty value, and drops the blanks that mean nothing to the field's type. */
export function compileEmptying(field: Field): (value: Value | undefined) => Value {
  const missing = new Set(field.missingValues);
  // Most text is longer than any missing value, and then need not be hashed.
  const longest = Math.max(-1, ...field.missingValues.map(({ length }) => length));
  const isMissingText = (text: string): boolean => text.length <= longest && missing.has(text);
  const isMissing = missingTest(field.missingValues);
  const trims = !keepsBlanks(field);
  return (value) => {
    if (value === undefined || value === null) return null;
    if (typeof value !== "string") return isMissing(value) ? null : value;
    if (isMissingText(value)) return null;
    if (!trims) return value;
    const text = value.trim();
    return text === "" || isMissingText(text) ? null : text;
  };
}

/** One transform, after which a value may be empty. */
function stepOf(transform: Transform, field: Field, emptied: (value: Value) => Value): (value: Value) => Value {
  if (typeof transform === "function") {
    // Missing values are taken out before the guard looks, so a model that lists "NaN" among them gets null.
    const call = (value: Value): Value => {
      const output = transform(value);
      return output === undefined ? output : emptied(output);
    };
    return guarded(call, columnTypeOf(field));
  }
  const change = TEXT_TRANSFORMS[transform];
  const step = (value: Value): Value => {
    if (typeof value === "string") return change(value);
    if (typeof value === "boolean" && keepsBlanks(field)) return change(String(value));
    return Array.isArray(value) && field.type === "list" ? value.map(step) : value;
  };
  return (value) => emptied(step(value));
}

/**
 * Compiles what comes before a field's type: missing values and transforms. An empty value becomes null.
 * @param first The steps that go between those two.
 */
export function compilePreparation(
  field: Field,
  first: readonly ValueStep[] = [],
): (value: Value | undefined) => Value | ValueProblem {
  const emptied = compileEmptying(field);
  if (first.length + field.transform.length === 0) return emptied;
  const steps = field.transform.map((transform) => stepOf(transform, field, emptied));
  const mapping = field.map && first.at(-1);
  // The missing values are the file's words, and what a map gives is the model's.
  const resultOf = (step: ValueStep, given: Value): Value =>
    step === mapping && given !== "" ? given : emptied(given);
  return (value) => {
    let current = emptied(value);
    for (const step of first) {
      if (current === null) return null;
      const next = step(current);
      if (isProblem(next)) return next;
      current = resultOf(step, next);
    }
    if (steps.length === 0) return current;
    try {
      for (const step of steps) if (current !== null) current = step(current);
    } catch (error) {
      return new ValueProblem("transform-failed", `could not be transformed: ${messageOf(error)}`);
    }
    return current;
  };
}
