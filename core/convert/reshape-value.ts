// The keys `extract` and `map`, which change a value before its type reads it.
import type { Value } from "../contracts/values.js";
import { toText } from "../json.js";
import type { Field } from "../model/model.js";
import { didYouMean } from "../names.js";
import { ValueProblem } from "./converter.js";
import { modelCell } from "./model-values.js";

export type ValueStep = (value: Value) => Value | ValueProblem;

const MOST_LISTED = 8;

export async function compileValueSteps(field: Field): Promise<ValueStep[]> {
  const { extract, map } = field;
  return [...(extract === undefined ? [] : [await extraction(extract)]), ...(map ? [mapping(field, map)] : [])];
}

async function extraction(pattern: string): Promise<ValueStep> {
  const firstGroup = (await import("./pattern.js")).compileExtraction(pattern);
  const noMatch = new ValueProblem("no-match", `does not match ${pattern}`);
  return (value) => {
    const text = toText(value);
    const found = firstGroup(text);
    if (found === undefined) return noMatch;
    // A typed number or date that is taken whole owes nothing to the spelling of the file's text.
    return found === text ? value : found;
  };
}

/** What a text is looked up by in a map, or among labels. */
export function foldText(text: string): string {
  return text.trim().normalize().toLowerCase();
}

function mapping(field: Field, map: NonNullable<Field["map"]>): ValueStep {
  const keys = Object.keys(map);
  const exact = new Map<Value, Value | ValueProblem>(keys.map((key) => [key, modelCell(field, map[key] ?? null)]));
  const folded = new Map(keys.map((key) => [foldText(key), exact.get(key) ?? null]));
  const listed = keys.slice(0, MOST_LISTED).join(", ") + (keys.length > MOST_LISTED ? " and others" : "");
  return (value) => {
    let cell = exact.get(value);
    if (cell === undefined) cell = folded.get(foldText(toText(value)));
    if (cell !== undefined) return cell;
    // A blank cell of a text field is as good as empty, and has no meaning to be mapped.
    if (foldText(toText(value)) === "") return null;
    return new ValueProblem(
      "unmapped",
      `is not in the field's map, which has ${listed}.${didYouMean(toText(value), keys)}`,
    );
  };
}
