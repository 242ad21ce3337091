import type { Geometry } from "../contracts/geometry.js";
import type { PackedRows } from "../contracts/packed-rows.js";
import type { ColumnType } from "../contracts/table.js";
import type { Value } from "../contracts/values.js";
import { ValueProblem } from "../convert/converter.js";
import type { Fraction } from "./fraction.js";
import { ExpressionError } from "./parse.js";

export type Type = ColumnType | "null";

/** How a value of each type is held while an expression is evaluated. */
interface Operands {
  string: string;
  integer: Fraction;
  decimal: Fraction;
  number: number;
  boolean: boolean;
  date: string;
  time: string;
  datetime: string;
  binary: Value;
  json: Value;
  geometry: Geometry;
  null: never;
}

export type Operand = Operands[Type];
export type Result<Output> = Output | null | ValueProblem;
export type Evaluate<Output> = (cells: PackedRows, row: number) => Result<Output>;

/** A compiled part of an expression. */
export interface Term {
  readonly type: Type;
  readonly evaluate: Evaluate<Operand>;
  /** The name, if the term is just a field. */
  readonly field?: string;
  /** The text or the numeral, if the term is just a literal. */
  readonly literal?: string;
}

export const NULL: Term = { type: "null", evaluate: () => null };

const NOUNS: Readonly<Record<Type, string>> = {
  string: "text",
  integer: "an integer",
  decimal: "a decimal",
  number: "a number",
  boolean: "a boolean",
  date: "a date",
  time: "a time",
  datetime: "a datetime",
  binary: "binary data",
  json: "JSON",
  geometry: "a shape",
  null: "null",
};

/** `text`, or `text (the field "name")`. */
export function describe({ type, field }: Term): string {
  return field === undefined ? NOUNS[type] : `${NOUNS[type]} (the field "${field}")`;
}

/**
 * The term's function, once its type is known to be one of `types`, or null.
 * @param need Starts the message if it is not: `"upper" needs text`.
 */
export function typed<Wanted extends Type>(
  term: Term,
  types: readonly Wanted[],
  need: string,
  cure = "Check the types of the fields.",
): Evaluate<Operands[Wanted]> {
  const isWanted = term.type === "null" || types.some((type) => type === term.type);
  if (!isWanted) throw new ExpressionError(`${need}, but is given ${describe(term)}. ${cure}`);
  return term.evaluate as Evaluate<Operands[Wanted]>;
}

/** Applies a function to an operand, unless that is null or a problem. */
export function withOne<Input, Output>(
  operand: Evaluate<Input>,
  apply: (value: Input) => Result<Output>,
): Evaluate<Output> {
  return (cells, row) => {
    const value = operand(cells, row);
    if (value === null) return null;
    return value instanceof ValueProblem ? value : apply(value);
  };
}

/** Applies a function to two operands. A problem in either comes first, and then a null. */
export function withTwo<Input, Output>(
  left: Evaluate<Input>,
  right: Evaluate<Input>,
  apply: (a: Input, b: Input) => Result<Output>,
  ifNull: (areBothNull: boolean) => Output | null = () => null,
): Evaluate<Output> {
  return (cells, row) => {
    const a = left(cells, row);
    if (a instanceof ValueProblem) return a;
    const b = right(cells, row);
    if (b instanceof ValueProblem) return b;
    return a === null || b === null ? ifNull(a === b) : apply(a, b);
  };
}
