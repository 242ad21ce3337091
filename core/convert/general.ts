import type { Cell, Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { compileConstraints } from "./constraints.js";
import { type ConvertContext, type Converter, converterWith, REQUIRED, ValueProblem } from "./converter.js";
import { modelCell } from "./model-values.js";
import { compilePreparation } from "./prepare.js";
import { parserOf } from "./types.js";

function emptyCell(field: Field): Cell | ValueProblem {
  const cell = modelCell(field, field.default ?? null);
  return cell === null && field.constraints.required ? REQUIRED : cell;
}

/** The converter that takes every value through every step. */
export async function generalConverter(field: Field, context: ConvertContext): Promise<Converter> {
  const prepare = compilePreparation(field);
  const { parse, spelling, assumeSpelling } = parserOf(field, context);
  const check = await compileConstraints(field);
  const empty = emptyCell(field);

  function convert(value: Value | undefined): Cell | ValueProblem {
    const prepared = prepare(value);
    const cell = prepared === null || prepared instanceof ValueProblem ? prepared : parse(prepared);
    if (cell === null) return empty;
    return cell instanceof ValueProblem ? cell : (check(cell) ?? cell);
  }

  return spelling === undefined ? { convert } : { ...converterWith(convert, spelling), assumeSpelling };
}
