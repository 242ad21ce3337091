import { ValueProblem } from "../convert/converter.js";
import { wrongType } from "../convert/parser.js";
import { typedNumeral } from "../convert/typed-values.js";
import { didYouMean } from "../names.js";
import { asDouble, asFraction, ENDLESS, OVERFLOW, unify } from "./coercion.js";
import { absolute, fromInteger, fromNumeral, round, toDouble, toPaddedDecimal } from "./fraction.js";
import { ExpressionError, MAX_EXPONENT, refuseOperatorWords } from "./parse.js";
import { type Evaluate, NULL, type Result, type Term, typed, withOne } from "./term.js";

const NOT_A_POINT = wrongType("comes from a shape that is not a point; x and y take only points");

interface Definition {
  /** The least and the most arguments. */
  readonly count: readonly [number, number];
  readonly example: string;
  compile(terms: readonly Term[], name: string): Term;
}

function placesOf(term: Term | undefined): number {
  if (term === undefined) return 0;
  const places = term.type === "integer" ? Number(term.literal) : Number.NaN;
  if (Math.abs(places) <= MAX_EXPONENT) return places;
  throw new ExpressionError(
    `"round" needs its places written as a whole number from -${MAX_EXPONENT} to ${MAX_EXPONENT}, as in round(a, 2).`,
  );
}

function compileRound([term = NULL, second]: readonly Term[], name: string): Term {
  const places = placesOf(second);
  const unit = fromNumeral(`1e${-places}`);
  if (term.type !== "number") {
    const evaluate = withOne(asFraction(term, name), (fraction) => round(fraction, unit));
    return { type: places > 0 ? "decimal" : "integer", evaluate };
  }
  // A float is rounded by the digits that it prints as, so 1.005 gives 1.01 though its double is a little less.
  function roundDouble(double: number): Result<number> {
    if (!Number.isFinite(double)) return double;
    const rounded = toDouble(round(fromNumeral(String(double)), unit));
    return Number.isFinite(rounded) ? rounded : OVERFLOW;
  }
  return { type: "number", evaluate: withOne(asDouble(term, name), roundDouble) };
}

function compileAbs([term = NULL]: readonly Term[], name: string): Term {
  const { type } = term;
  if (type === "number") return { type, evaluate: withOne(asDouble(term, name), Math.abs) };
  return { type, evaluate: withOne(asFraction(term, name), absolute) };
}

function asText(term: Term, name: string): Evaluate<string> {
  if (term.type === "integer" || term.type === "decimal") {
    return withOne(asFraction(term, name), (fraction) => toPaddedDecimal(fraction) ?? ENDLESS);
  }
  const types = ["string", "number", "boolean", "date", "time", "datetime"] as const;
  const scalar = typed(term, types, `"${name}" needs text, numbers, booleans, dates or times`);
  return withOne(scalar, (value) => typedNumeral(value, false) ?? String(value));
}

function compileConcat(terms: readonly Term[], name: string): Term {
  const parts = terms.map((term) => asText(term, name));
  const evaluate: Evaluate<string> = (cells, row) => {
    let text = "";
    for (const part of parts) {
      const value = part(cells, row);
      if (value instanceof ValueProblem) return value;
      text += value ?? "";
    }
    return text;
  };
  return { type: "string", evaluate };
}

function compileCoalesce(choices: readonly Term[], name: string): Term {
  const { type, terms } = unify(choices, name);
  const evaluate: Term["evaluate"] = (cells, row) => {
    for (const term of terms) {
      const value = term.evaluate(cells, row);
      if (value !== null) return value;
    }
    return null;
  };
  return { type, evaluate };
}

function compileYear([term = NULL]: readonly Term[], name: string): Term {
  const date = typed(term, ["date", "datetime"], `"${name}" needs a date or a datetime`);
  return { type: "integer", evaluate: withOne(date, (text) => fromInteger(Number(text.slice(0, 4)))) };
}

function textFunction(change: (text: string) => string): Definition["compile"] {
  return ([term = NULL], name) => {
    const text = typed(term, ["string"], `"${name}" needs text`, "concat(a) makes text of a number or a date.");
    return { type: "string", evaluate: withOne(text, change) };
  };
}

function coordinate(axis: number): Definition["compile"] {
  return ([term = NULL], name) => ({
    type: "number",
    evaluate: withOne(typed(term, ["geometry"], `"${name}" needs a point`), (shape) =>
      shape.type === "Point" ? (shape.coordinates[axis] ?? null) : NOT_A_POINT,
    ),
  });
}

const MANY = Number.POSITIVE_INFINITY;
const FUNCTIONS: ReadonlyMap<string, Definition> = new Map([
  ["round", { count: [1, 2], example: "price, 2", compile: compileRound }],
  ["abs", { count: [1, 1], example: "balance", compile: compileAbs }],
  ["concat", { count: [1, MANY], example: 'number, " ", street', compile: compileConcat }],
  ["upper", { count: [1, 1], example: "name", compile: textFunction((text) => text.toUpperCase()) }],
  ["lower", { count: [1, 1], example: "name", compile: textFunction((text) => text.toLowerCase()) }],
  ["trim", { count: [1, 1], example: "name", compile: textFunction((text) => text.trim()) }],
  ["coalesce", { count: [2, MANY], example: "discount, 0", compile: compileCoalesce }],
  ["year", { count: [1, 1], example: "inspected", compile: compileYear }],
  ["x", { count: [1, 1], example: "location", compile: coordinate(0) }],
  ["y", { count: [1, 1], example: "location", compile: coordinate(1) }],
]);

/**
 * Checks a function's name and its count of arguments, whose own mistakes would only mislead if these are wrong.
 * @returns What compiles the call.
 */
export function functionNamed(name: string, count: number): (terms: readonly Term[]) => Term {
  const definition = FUNCTIONS.get(name);
  if (definition === undefined) {
    refuseOperatorWords(name);
    const names = [...FUNCTIONS.keys()];
    const cure =
      name.toLowerCase() === "if"
        ? " Write condition ? a : b."
        : `${didYouMean(name, names)} The functions are ${names.join(", ")}; field("Area (ha)") names any field.`;
    throw new ExpressionError(`There is no function "${name}".${cure}`);
  }
  const [least, most] = definition.count;
  if (count >= least && count <= most) return (terms) => definition.compile(terms, name);
  const wanted = least === most ? `${least} argument` : `${least} or ${most === MANY ? "more" : most} arguments`;
  throw new ExpressionError(`"${name}" takes ${wanted}, not ${count}. Write it as ${name}(${definition.example}).`);
}
