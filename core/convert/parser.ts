import type { Cell, Value } from "../contracts/values.js";
import { type Spelling, ValueProblem } from "./converter.js";

/** Turns values into cells of one type. It never sees an empty value, and knows nothing of constraints. */
export interface Parser {
  parse(value: Value): Cell | ValueProblem;
  /** Present where values can be written in two ways. It is empty until `parse` has seen a value that decides. */
  spelling?(): Spelling;
  /** See `Converter.assumeSpelling`. */
  assumeSpelling?(): boolean;
}

/** The value is not of the field's type or format. */
export function wrongType(message: string): ValueProblem {
  return new ValueProblem("wrong-type", message);
}

/** The value is of the right kind, but part of it would be lost, or already has been. */
export function inexact(message: string): ValueProblem {
  return new ValueProblem("inexact", message);
}

export const ILL_FORMED = wrongType("holds half of a Unicode character (a lone surrogate)");
