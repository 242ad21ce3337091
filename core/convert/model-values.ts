import type { Cell, Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { unlabelled } from "../model/normalize.js";
import { ValueProblem } from "./converter.js";
import { wrongType } from "./parser.js";
import { keepsBlanks, PLAIN_CONTEXT, parserOf, withoutFormat } from "./types.js";

export const BOUNDS = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"] as const;
export type BoundName = (typeof BOUNDS)[number];

/** A default, bound or choice as a cell. The model may write it in the field's format or in the standard's. */
export function modelCell(field: Field, value: Value): Cell | ValueProblem {
  if (value === null) return null;
  const trimmed = typeof value === "string" && !keepsBlanks(field) ? value.trim() : value;
  const cell = parserOf(field, PLAIN_CONTEXT).parse(trimmed);
  if (!(cell instanceof ValueProblem)) return cell;
  if (cell.scope !== "value")
    return wrongType("can be read in two ways; write it as YYYY-MM-DD or with a decimal point");
  // A string's format limits what it may be, and is not just one way to write it.
  if (field.type === "string") return cell;
  const plain = parserOf(withoutFormat(field), PLAIN_CONTEXT).parse(trimmed);
  return plain instanceof ValueProblem ? cell : plain;
}

/** Undefined if the field has no such bound. A bound need not itself fit a decimal's precision and scale. */
export function boundOf(field: Field, name: BoundName): Cell | ValueProblem | undefined {
  const bound = field.constraints[name];
  if (bound === undefined || bound === null) return undefined;
  return modelCell({ ...field, precision: undefined, scale: undefined }, bound);
}

/** Whether a model's value is there and was read. */
export function isCell(cell: Cell | ValueProblem | undefined): cell is NonNullable<Cell> {
  return cell !== undefined && cell !== null && !(cell instanceof ValueProblem);
}

/** The only cells that the field allows, if it lists them. An enum is a subset of any categories. */
export function choicesOf(field: Field): Cell[] | undefined {
  const cells = (field.constraints.enum ?? field.categories?.map(unlabelled))?.map((choice) =>
    modelCell(field, choice),
  );
  return cells?.filter(isCell);
}
