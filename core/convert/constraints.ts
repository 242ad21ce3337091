import type { Cell } from "../contracts/values.js";
import { toText } from "../json.js";
import type { Field } from "../model/model.js";
import { ValueProblem } from "./converter.js";
import { BOUNDS, type BoundName, boundOf, choicesOf, isCell } from "./model-values.js";
import { comparisonOf, membership } from "./order.js";
import { countCodePoints } from "./strings.js";
import { columnTypeOf } from "./types.js";

/** Gets each cell that is not null. */
type Constraint = (cell: Cell) => ValueProblem | undefined;

const MAX_LISTED_CHOICES = 10;

const BOUND_RULES: Readonly<Record<BoundName, { holds(order: number): boolean; code: string; breach: string }>> = {
  minimum: { holds: (order) => order >= 0, code: "too-small", breach: "is below the minimum" },
  maximum: { holds: (order) => order <= 0, code: "too-large", breach: "is above the maximum" },
  exclusiveMinimum: { holds: (order) => order > 0, code: "too-small", breach: "is not above the exclusive minimum" },
  exclusiveMaximum: { holds: (order) => order < 0, code: "too-large", breach: "is not below the exclusive maximum" },
};

function boundConstraint(field: Field, name: BoundName): Constraint | undefined {
  const bound = boundOf(field, name);
  const compare = comparisonOf(field);
  if (!isCell(bound) || compare === undefined) return undefined;
  const rule = BOUND_RULES[name];
  const broken = new ValueProblem(rule.code, `${rule.breach} of ${toText(bound)}`);
  const unordered = new ValueProblem(broken.code, `cannot be compared with the bound ${toText(bound)}`);
  return (cell) => {
    const order = compare(cell, bound);
    if (rule.holds(order)) return undefined;
    return Number.isNaN(order) ? unordered : broken;
  };
}

function lengthOf(cell: Cell): number {
  if (typeof cell === "string") return countCodePoints(cell);
  return Array.isArray(cell) || cell instanceof Uint8Array ? cell.length : Object.keys(cell ?? {}).length;
}

function lengthConstraint(field: Field): Constraint | undefined {
  const { minLength = 0, maxLength = Number.POSITIVE_INFINITY } = field.constraints;
  if (minLength === 0 && maxLength === Number.POSITIVE_INFINITY) return undefined;
  const units: Readonly<Record<string, string>> = { string: "character", binary: "byte" };
  const unit = units[columnTypeOf(field)] ?? "item";
  return (cell) => {
    const length = lengthOf(cell);
    if (length >= minLength && length <= maxLength) return undefined;
    const size = `has ${length} ${unit}${length === 1 ? "" : "s"}`;
    if (length < minLength) return new ValueProblem("too-short", `${size}, fewer than the minimum of ${minLength}`);
    return new ValueProblem("too-long", `${size}, more than the maximum of ${maxLength}`);
  };
}

function choiceConstraint(field: Field): Constraint | undefined {
  const choices = choicesOf(field);
  if (choices === undefined) return undefined;
  const isAllowed = membership(field, choices);
  const listed = choices.slice(0, MAX_LISTED_CHOICES).map(toText).join(", ");
  const others = choices.length > MAX_LISTED_CHOICES ? ` and ${choices.length - MAX_LISTED_CHOICES} more` : "";
  const unlisted = new ValueProblem("not-allowed", `is not one of ${listed}${others}`);
  return (cell) => (isAllowed(cell) ? undefined : unlisted);
}

export async function patternConstraint(pattern: string): Promise<Constraint> {
  const { compilePattern } = await import("./pattern.js");
  const compiled = compilePattern(pattern);
  const mismatch = new ValueProblem("pattern-mismatch", `does not match the pattern ${pattern}`);
  return (cell) => (compiled.testExact(toText(cell)) ? undefined : mismatch);
}

export async function schemaConstraint(schema: object): Promise<Constraint> {
  const { compileJsonSchema } = await import("./json-schema.js");
  return compileJsonSchema(schema);
}

/** All that the field asks of a cell, but for `required` and `unique`. */
export async function compileConstraints(field: Field): Promise<Constraint> {
  const { pattern, jsonSchema } = field.constraints;
  const constraints = [
    choiceConstraint(field),
    lengthConstraint(field),
    ...BOUNDS.map((name) => boundConstraint(field, name)),
    pattern === undefined ? undefined : await patternConstraint(pattern),
    jsonSchema === undefined ? undefined : await schemaConstraint(jsonSchema),
  ].filter((constraint) => constraint !== undefined);
  return (cell) => {
    for (const constraint of constraints) {
      const problem = constraint(cell);
      if (problem) return problem;
    }
    return undefined;
  };
}
