import type { Cell, Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { compileConstraints } from "./constraints.js";
import { type ConvertContext, type Converter, converterWith, REQUIRED, ValueProblem } from "./converter.js";
import { modelCell } from "./model-values.js";
import { compilePreparation } from "./prepare.js";
import { foldText } from "./reshape-value.js";
import { parserOf } from "./types.js";

function emptyCell(field: Field): Cell | ValueProblem {
  const cell = modelCell(field, field.default ?? null);
  return cell === null && field.constraints.required ? REQUIRED : cell;
}

/** The cell of each category, by its label. A label that two categories share stands for neither. */
function cellsByLabel(field: Field): Map<string, Cell | ValueProblem | undefined> {
  const cells = new Map<string, Cell | ValueProblem | undefined>();
  for (const category of field.categories ?? []) {
    if (typeof category !== "object" || category.label === undefined) continue;
    const label = foldText(category.label);
    cells.set(label, cells.has(label) ? undefined : modelCell(field, category.value));
  }
  return cells;
}

/** The converter that takes every value through every step. */
export async function generalConverter(field: Field, context: ConvertContext): Promise<Converter> {
  const prepare = compilePreparation(field);
  const { parse, spelling, assumeSpelling } = parserOf(field, context);
  const check = await compileConstraints(field);
  const empty = emptyCell(field);

  const labelled = cellsByLabel(field);
  const checked = (cell: Cell | ValueProblem): Cell | ValueProblem => {
    if (cell === null) return empty;
    return cell instanceof ValueProblem ? cell : (check(cell) ?? cell);
  };

  function convert(value: Value | undefined): Cell | ValueProblem {
    const prepared = prepare(value);
    const cell = checked(prepared === null || prepared instanceof ValueProblem ? prepared : parse(prepared));
    if (labelled.size === 0 || !(cell instanceof ValueProblem) || typeof prepared !== "string") return cell;
    return checked(labelled.get(foldText(prepared)) ?? cell);
  }

  return spelling === undefined ? { convert } : { ...converterWith(convert, spelling), assumeSpelling };
}
