import type { PackedRows } from "../contracts/packed-rows.js";
import type { ColumnType } from "../contracts/table.js";
import type { Value } from "../contracts/values.js";
import type { ValueProblem } from "../convert/converter.js";
import { didYouMean } from "../names.js";
import { asDouble, asFraction, ENDLESS, isNumeric, isTemporal } from "./coercion.js";
import { fromDecimal, fromInteger, fromNumeral, toDecimal, toInteger } from "./fraction.js";
import { functionNamed } from "./functions.js";
import { compileOperator } from "./operators.js";
import { ExpressionError, parse, type Syntax } from "./parse.js";
import { type Evaluate, NULL, type Term, typed, withOne } from "./term.js";

/** A field that an expression may name. Its index among the variables is its slot in the cells. */
export interface Variable {
  readonly name: string;
  readonly type: ColumnType;
}

export interface Expression {
  readonly type: ColumnType | "null";
  /** The slots that it reads. */
  readonly uses: readonly number[];
  /** A result has the form of a cell, but has yet to be held to a field's scale, precision and bounds. */
  evaluate(cells: PackedRows, row: number): Value | ValueProblem;
}

function slotReader(slot: number, type: ColumnType): Term["evaluate"] {
  if (type !== "integer" && type !== "decimal") return (cells, row) => cells.get(row * cells.width + slot);
  return (cells, row) => {
    const cell = cells.get(row * cells.width + slot);
    if (typeof cell === "string") return fromDecimal(cell);
    return typeof cell === "number" || typeof cell === "bigint" ? fromInteger(cell) : null;
  };
}

function constant(value: string | boolean | null): Term {
  if (typeof value === "string") return { type: "string", evaluate: () => value, literal: value };
  return value === null ? NULL : { type: "boolean", evaluate: () => value };
}

function numeral(text: string): Term {
  const fraction = fromNumeral(text);
  return { type: /^-?\d+$/.test(text) ? "integer" : "decimal", evaluate: () => fraction, literal: text };
}

/** Turns syntax into closures, and notes what it meets on the way. */
class Compiler {
  readonly uses = new Set<number>();
  divides = false;

  constructor(readonly variables: readonly Variable[]) {}

  compile(syntax: Syntax): Term {
    switch (syntax.kind) {
      case "constant":
        return constant(syntax.value);
      case "numeral":
        return numeral(syntax.text);
      case "field":
        return this.#field(syntax.name);
      case "function":
        return functionNamed(syntax.name, syntax.operands.length)(this.#all(syntax.operands));
      case "operator":
        this.divides ||= syntax.name === "/";
        return compileOperator(syntax.name, this.#all(syntax.operands));
    }
  }

  #all(operands: readonly Syntax[]): Term[] {
    return operands.map((operand) => this.compile(operand));
  }

  #field(name: string): Term {
    const names = this.variables.map((variable) => variable.name);
    // An accented letter can be typed as one character or as two.
    const slot = names.includes(name)
      ? names.indexOf(name)
      : names.findIndex((other) => other.normalize() === name.normalize());
    const type = this.variables[slot]?.type;
    if (type === undefined) {
      const cure = didYouMean(name, names) || ` If it is text, put it in quotes. The fields are ${names.join(", ")}.`;
      throw new ExpressionError(`There is no field "${name}".${cure}`);
    }
    this.uses.add(slot);
    return { type, field: name, evaluate: slotReader(slot, type) };
  }
}

/** Gives exact numbers the form of cells. Values of the other types have it already. */
function resultOf(term: Term): Evaluate<Value> {
  const { type } = term;
  if (type === "integer") return withOne(asFraction(term, type), toInteger);
  if (type === "decimal") return withOne(asFraction(term, type), (fraction) => toDecimal(fraction) ?? ENDLESS);
  return typed(term, [type], type);
}

/**
 * Gives the expression, or else a sentence that says what is wrong with it, with a suggestion.
 * @param wanted The type of the field that takes the result. For `number`, a quotient is the nearest float.
 */
export function compileExpression(
  text: string,
  variables: readonly Variable[],
  wanted?: ColumnType,
): Expression | string {
  try {
    const compiler = new Compiler(variables);
    const term = compiler.compile(parse(text));
    const uses = [...compiler.uses].sort((a, b) => a - b);
    if (wanted === "number" && term.type === "decimal" && compiler.divides) {
      return { type: wanted, uses, evaluate: asDouble(term, wanted) };
    }
    return { type: term.type, uses, evaluate: resultOf(term) };
  } catch (error) {
    if (error instanceof ExpressionError) return error.message;
    throw error;
  }
}

/** Whether results of one type can go into a field of another; checked before any data is read. */
export function isAssignable(from: Expression["type"], to: ColumnType): boolean {
  if (from === to || from === "null") return true;
  if (to === "string") return isNumeric(from) || isTemporal(from) || from === "boolean";
  // Text is the only way to write a date or a time, or to put one together from parts.
  if (isTemporal(to)) return from === "string" || (from === "date" && to === "datetime");
  return isNumeric(from) && isNumeric(to);
}
