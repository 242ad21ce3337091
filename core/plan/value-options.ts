import { columnTypeOf } from "../convert/types.js";
import type { CheckedModel, Field } from "../model/model.js";
import type { CheckOptions } from "./options.js";

/**
 * The model with `missing` added to each field's missing values, `timezone` given to those that state none, and `z` and
 * `m` given to those of shapes.
 */
export function withValueOptions(model: CheckedModel, { missing = [], timezone, z, m }: CheckOptions): CheckedModel {
  const fields = model.fields.map((field) => ({
    ...field,
    missingValues: [...new Set([...field.missingValues, ...missing])],
    ...(timezone !== undefined && holdsDatetimes(field) && { timezone: field.timezone ?? timezone }),
    ...(columnTypeOf(field) === "geometry" && { z: z ?? field.z, m: m ?? field.m }),
  }));
  return { ...model, fields };
}

function holdsDatetimes(field: Field): boolean {
  return columnTypeOf(field) === "datetime" || field.itemType === "datetime";
}
