// What the two fast paths know of a field: which plainly spelled values are sure to be good.

import type { Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import type { Converter } from "./converter.js";
import { patternsOf } from "./dates.js";
import { BOUNDS, type BoundName, boundOf, choicesOf } from "./model-values.js";
import { NO_MARK } from "./plain-text.js";
import { SHEET_LIMIT } from "./typed-values.js";
import { keepsBlanks } from "./types.js";

export const MARK_CODES = { point: 46, comma: 44 } as const;
/** Comparing with this many words is quicker than hashing the value. */
export const MAX_SEARCHED_WORDS = 8;
const COMMON_BOOLEANS = ["false", "true", "0", "1", "FALSE", "TRUE", "False", "True"];

/** Ends included. */
export interface Range {
  readonly low: number;
  readonly high: number;
}

type PlainRule =
  /** The values that the field is likely to hold. The general converter says what they mean. */
  | { readonly kind: "words"; readonly words: readonly Value[] }
  /** Text that is its own cell unless it is `missing`. */
  | { readonly kind: "text"; readonly missing: readonly string[] }
  | ({ readonly kind: "integer" | "number" | "decimal" } & Range)
  | { readonly kind: "date" | "datetime" };

/** Undefined for a field whose every value needs the general converter. */
export function plainRuleOf(field: Field): PlainRule | undefined {
  if (field.transform.length > 0) return undefined;
  if (field.type === "boolean") {
    const stated = [...(field.falseValues ?? []), ...(field.trueValues ?? [])];
    return { kind: "words", words: stated.length > 0 ? stated : COMMON_BOOLEANS };
  }
  const choices = choicesOf(field);
  if (choices !== undefined) {
    if (field.type === "integer") return { kind: "words", words: [...choices.map(String), ...choices] };
    return field.type === "string" ? { kind: "words", words: choices } : undefined;
  }
  return field.constraints.pattern === undefined ? ruleByType(field) : undefined;
}

function ruleByType(field: Field): PlainRule | undefined {
  const { type } = field;
  const missing = field.missingValues.filter((text) => text !== "");
  if (type === "string" || type === "any") return keepsBlanks(field) ? { kind: "text", missing } : undefined;
  // Such a missing value could pass for a number or a date.
  if (missing.some((text) => /\d/.test(text))) return undefined;
  if (type === "integer" || type === "number" || type === "decimal") return { kind: type, ...safeRange(field) };
  const isFree = patternsOf(field).length === 0 && BOUNDS.every((name) => field.constraints[name] === undefined);
  if (type === "date" && isFree) return { kind: type };
  return type === "datetime" && isFree && field.timezone === undefined ? { kind: type } : undefined;
}

/** A range within which a number meets all of the field's bounds. It may be a little too narrow. */
function safeRange(field: Field): Range {
  const bound = (name: BoundName, inward: number): number[] => {
    if (field.constraints[name] === undefined) return [];
    const number = Number(boundOf(field, name));
    // A double stands only roughly for a decimal, so one that is close to a bound could be on either side of it.
    const isExact = !name.startsWith("exclusive") && field.type !== "decimal";
    return [isExact ? number : number + inward * (Math.abs(number) * 1e-12 + Number.MIN_VALUE)];
  };
  return {
    low: Math.max(1 - SHEET_LIMIT, ...bound("minimum", 1), ...bound("exclusiveMinimum", 1)),
    high: Math.min(SHEET_LIMIT - 1, ...bound("maximum", -1), ...bound("exclusiveMaximum", -1)),
  };
}

/** The lengths, in units of an encoding, of text that meets the field's bounds however many a character takes. */
export function safeLengths({ constraints }: Field, mostUnits: number): Range {
  const { minLength = 0, maxLength = 2 ** 30 - 1 } = constraints;
  return { low: Math.max(1, (minLength - 1) * mostUnits + 1), high: maxLength };
}

/** The char code of the decimal mark that a converter has learned so far. */
export function markOf({ spelling }: Converter): number {
  const decimal = spelling?.().decimal;
  return decimal === undefined ? NO_MARK : MARK_CODES[decimal];
}
