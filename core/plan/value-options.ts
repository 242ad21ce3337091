import { columnTypeOf } from "../convert/types.js";
import type { CheckedModel, Field } from "../model/model.js";
import type { ReadOptions } from "./options.js";

/** The model with `missing` added to each field's missing values, and `timezone` given to those that state none. */
export function withValueOptions(model: CheckedModel, { missing = [], timezone }: ReadOptions): CheckedModel {
  const fields = model.fields.map((field) => ({
    ...field,
    missingValues: [...new Set([...field.missingValues, ...missing])],
    ...(timezone !== undefined && holdsDatetimes(field) && { timezone: field.timezone ?? timezone }),
  }));
  return { ...model, fields };
}

function holdsDatetimes(field: Field): boolean {
  return columnTypeOf(field) === "datetime" || field.itemType === "datetime";
}
