import type { Cell, Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import type { ValueProblem } from "./converter.js";
import { type Parser, wrongType } from "./parser.js";
import { scalarText } from "./typed-values.js";

const TRUE_WORDS = new Set(["true", "t", "yes", "y", "1", "1.0"]);
const FALSE_WORDS = new Set(["false", "f", "no", "n", "0", "0.0"]);
const STANDARD_TRUE = ["true", "True", "TRUE", "1"];
const STANDARD_FALSE = ["false", "False", "FALSE", "0"];

/** Reads the words that people use, in any letter case. */
function readBoolean(text: string): boolean | undefined {
  const word = text.toLowerCase();
  if (TRUE_WORDS.has(word)) return true;
  return FALSE_WORDS.has(word) ? false : undefined;
}

function parserOfWords(read: (text: string) => boolean | undefined, words: string): Parser {
  const unknown = wrongType(`is not ${words}`);
  return {
    parse: (value: Value): Cell | ValueProblem =>
      typeof value === "boolean" ? value : (read(scalarText(value) ?? "") ?? unknown),
  };
}

export function booleanParser({ trueValues, falseValues }: Field): Parser {
  if (trueValues === undefined && falseValues === undefined) return parserOfWords(readBoolean, "true or false");
  const meanings = new Map<string, boolean>();
  for (const word of trueValues ?? STANDARD_TRUE) meanings.set(String(word).trim(), true);
  for (const word of falseValues ?? STANDARD_FALSE.filter((standard) => !meanings.has(standard))) {
    meanings.set(String(word).trim(), false);
  }
  return parserOfWords((text) => meanings.get(text), `one of ${[...meanings.keys()].join(", ")}`);
}
