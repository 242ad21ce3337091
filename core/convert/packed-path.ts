// The fast path for packed cells. Like the one for values, it takes only good ones in their plainest spelling.

import { PackedRows } from "../contracts/packed-rows.js";
import type { Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { type ConvertContext, type Converter, Fault, type TakePacked } from "./converter.js";
import { isDateIn, isDatetimeIn, numberIn } from "./plain-bytes.js";
import { MAX_SEARCHED_WORDS, markOf, plainRuleOf, type Range, safeLengths } from "./plain-rules.js";
import { NO_MARK } from "./plain-text.js";
import { isFreeOfNoise } from "./typed-values.js";

const { NUMBER, ASCII, UTF8 } = PackedRows;
const MOST_UTF8_BYTES = 4;

function numberAt({ kinds, numbers, bounds, bytes }: PackedRows, at: number, mark: number): number {
  if (kinds[at] === ASCII) return numberIn(bytes, bounds[2 * at] ?? 0, bounds[2 * at + 1] ?? 0, mark);
  return kinds[at] === NUMBER ? (numbers[at] ?? Number.NaN) : Number.NaN;
}

function takeInteger({ low, high }: Range): TakePacked {
  return (source, at, cells, into) => {
    const number = numberAt(source, at, NO_MARK);
    if (!(number >= low && number <= high && Number.isInteger(number))) return false;
    cells.kinds[into] = NUMBER;
    // Adding zero turns -0 into 0.
    cells.numbers[into] = number + 0;
    return true;
  };
}

function takeNumber({ low, high }: Range, general: Converter, noisy: boolean): TakePacked {
  let mark = markOf(general);
  return (source, at, cells, into) => {
    const number = numberAt(source, at, mark);
    if (!(number >= low && number <= high)) {
      if (mark === NO_MARK) mark = markOf(general);
      return false;
    }
    if (noisy && source.kinds[at] === NUMBER && !isFreeOfNoise(number)) return false;
    cells.kinds[into] = NUMBER;
    cells.numbers[into] = number;
    return true;
  };
}

function takeText(field: Field, missing: readonly string[]): TakePacked {
  const ascii = safeLengths(field, 1);
  const other = safeLengths(field, MOST_UTF8_BYTES);
  const excepted = missing.map((text) => Buffer.from(text));
  return (source, at, cells, into) => {
    const kind = source.kinds[at];
    if (kind !== ASCII && kind !== UTF8) return false;
    const { low, high } = kind === ASCII ? ascii : other;
    const length = (source.bounds[2 * at + 1] ?? 0) - (source.bounds[2 * at] ?? 0);
    if (length < low || length > high || findWord(source, at, excepted) >= 0) return false;
    cells.copy(into, source, at);
    return true;
  };
}

function takeSpelled(isCell: typeof isDateIn): TakePacked {
  return (source, at, cells, into) => {
    const { kinds, bounds, bytes } = source;
    if (kinds[at] !== ASCII || !isCell(bytes, bounds[2 * at] ?? 0, bounds[2 * at + 1] ?? 0)) return false;
    cells.copy(into, source, at);
    return true;
  };
}

function takeWord(likely: readonly Value[], general: Converter): TakePacked | undefined {
  const known = likely.flatMap((word) => {
    const cell = general.convert(word);
    return typeof word === "string" && word.isWellFormed() && !(cell instanceof Fault) ? [{ word, cell }] : [];
  });
  if (known.length > MAX_SEARCHED_WORDS) return undefined;
  const words = known.map(({ word }) => Buffer.from(word));
  const areOwnCells = known.every(({ word, cell }) => word === cell);
  return (source, at, cells, into) => {
    const kind = source.kinds[at];
    const found = kind === ASCII || kind === UTF8 ? findWord(source, at, words) : -1;
    if (found < 0) return false;
    if (areOwnCells) cells.copy(into, source, at);
    else cells.set(into, known[found]?.cell ?? null);
    return true;
  };
}

/** The index of the word that a cell's text is, or -1. */
function findWord({ bytes, bounds }: PackedRows, at: number, words: readonly Uint8Array[]): number {
  const start = bounds[2 * at] ?? 0;
  const length = (bounds[2 * at + 1] ?? 0) - start;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (word?.length !== length) continue;
    let same = 0;
    while (same < length && word[same] === bytes[start + same]) same++;
    if (same === length) return index;
  }
  return -1;
}

/** A function that makes of some packed cells what `general.convert` makes of their values, if the field allows one. */
export function packedPath(field: Field, context: ConvertContext, general: Converter): TakePacked | undefined {
  const rule = plainRuleOf(field);
  switch (rule?.kind) {
    case "words":
      return takeWord(rule.words, general);
    case "text":
      return takeText(field, rule.missing);
    case "integer":
      return takeInteger(rule);
    case "number":
      return takeNumber(rule, general, context.noisyNumbers === true);
    case "date":
      return takeSpelled(isDateIn);
    case "datetime":
      return takeSpelled(isDatetimeIn);
    default:
      return undefined;
  }
}
