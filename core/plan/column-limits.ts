import type { Column, ExistingColumn } from "../contracts/table.js";
import { type Converter, ValueProblem } from "../convert/converter.js";
import { compileField } from "../convert/field.js";
import { toJson } from "../json.js";
import { modelOfTable } from "../resolve/from-table.js";
import { resolveModel } from "../resolve/resolve.js";

const LIMITS = ["minLength", "maxLength", "minimum", "maximum", "enum", "precision", "scale"] as const;
const NUMERIC: readonly Column["type"][] = ["integer", "number", "decimal"];

/** Judges cells by what an existing column demands and the model does not. Undefined if that is nothing. */
export async function compileColumnLimits(wanted: Column, found: ExistingColumn): Promise<Converter | undefined> {
  const needsValue = found.required && !found.generated && !wanted.required;
  const isComparable =
    wanted.type === found.type ||
    found.type === "string" ||
    [wanted, found].every(({ type }) => NUMERIC.includes(type));
  const isTighter = LIMITS.some(
    (limit) => found[limit] !== undefined && toJson(found[limit]) !== toJson(wanted[limit]),
  );
  const limits = isComparable && isTighter && wanted.type !== "json" ? await converterFor(found) : undefined;
  if (!needsValue && !limits) return undefined;
  const where = `the table's ${found.nativeType} column`;
  return {
    takePacked: limits?.takePacked,
    convert(cell = null): ValueProblem | null {
      if (cell === null)
        return needsValue ? new ValueProblem("required", `is empty, but ${where} needs a value`) : null;
      const problem = limits?.convert(cell);
      return problem instanceof ValueProblem
        ? new ValueProblem("store-limit", `${problem.message}, for ${where}`)
        : null;
    },
  };
}

async function converterFor(column: ExistingColumn): Promise<Converter | undefined> {
  const plain = { ...column, generated: false, default: undefined };
  const definition = modelOfTable({ columns: [plain], primaryKey: [], uniqueKeys: [] });
  const [field] = (await resolveModel({ ...definition, missingValues: [] })).fields;
  return field && compileField(field, { decimal: "point", warn(): void {} });
}
