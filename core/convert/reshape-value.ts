// The keys `extract` and `map`, which change a value before its type reads it.
import type { Value } from "../contracts/values.js";
import { toText } from "../json.js";
import type { Field } from "../model/model.js";
import { didYouMean } from "../names.js";
import { ValueProblem } from "./converter.js";
import { modelCell } from "./model-values.js";
import type { Extraction } from "./pattern.js";
import { NUMERIC_TYPES } from "./types.js";

export type ValueStep = (value: Value) => Value | ValueProblem;

const MOST_LISTED = 8;
/** Digits and a separator, or a sign or decimal point that follows no word, unlike those of "E-5" and "No.5". */
const NUMBER_START = /(?:\d[.,'’\u00a0\u202f]|(?:^|[\s(:=])[-−.]|-\.)$/;

export async function compileValueSteps(field: Field): Promise<ValueStep[]> {
  const { extract, map } = field;
  return [...(extract === undefined ? [] : [await extraction(field, extract)]), ...(map ? [mapping(field, map)] : [])];
}

async function extraction({ type, map, lookup }: Field, pattern: string): Promise<ValueStep> {
  const firstGroup = (await import("./pattern.js")).compileExtraction(pattern);
  const noMatch = new ValueProblem("no-match", `does not match ${pattern}`);
  const isNumeric = NUMERIC_TYPES.includes(type) && !map && !lookup;
  const cutNumber = new ValueProblem(
    "no-match",
    `has a number of which ${pattern} takes only a part. Let the pattern match its sign and separators too`,
  );
  return (value) => {
    const text = toText(value);
    const found = firstGroup(text);
    if (found === undefined) return noMatch;
    if (isNumeric && cutsNumber(text, found)) return cutNumber;
    // A typed number or date that is taken whole owes nothing to the spelling of the file's text.
    return found.group === text ? value : found.group;
  };
}

/** Whether the number goes on outside the match, as when `(\d+) gpm` finds 101 in "1,101 gpm" or 5 in "-5 gpm". */
function cutsNumber(text: string, { group, start, end }: Extraction): boolean {
  const opensMatch = start > 0 && /^\d/.test(group) && text.startsWith(group, start);
  if (opensMatch && NUMBER_START.test(text.slice(Math.max(0, start - 2), start))) return true;
  const closesMatch = end < text.length && /\d$/.test(group) && text.endsWith(group, end);
  return closesMatch && /^[.,'’]\d/.test(text.slice(end, end + 2));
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
