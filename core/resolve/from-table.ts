import type { ColumnType, ExistingColumn, ExistingTable } from "../contracts/table.js";
import type { Cell, Value } from "../contracts/values.js";
import { toJson } from "../json.js";
import type { Constraints, FieldDefinition, ModelDefinition } from "../model/definition.js";
import { foldName } from "../names.js";

/** The model that an existing table amounts to. */
export function modelOfTable({ columns, primaryKey, uniqueKeys }: ExistingTable): ModelDefinition {
  const writable = columns.filter((column) => !column.readOnly);
  const folded = writable.map(({ name }) => foldName(name));
  const fields = writable.map((column) => {
    const hasTwin = folded.indexOf(foldName(column.name)) !== folded.lastIndexOf(foldName(column.name));
    // Names that fold together need to say which column is whose.
    return { ...fieldOf(column), ...(hasTwin && { from: column.name }) };
  });
  const isWritable = (key: readonly string[]): boolean =>
    key.every((name) => fields.some((field) => field.name === name));
  return { fields, primaryKey: isWritable(primaryKey) ? primaryKey : [], uniqueKeys: uniqueKeys.filter(isWritable) };
}

function fieldOf(column: ExistingColumn): FieldDefinition {
  const { name, type, generated, default: fallback = null } = column;
  if (generated) return { name, type: "integer", generated: "increment" };
  return {
    name,
    ...typingOf(column),
    constraints: constraintsOf(column),
    default: fallback === null ? undefined : asWritten(fallback, type),
  };
}

/** A cell as a model's file can hold it. */
function asWritten(cell: Cell, type: ColumnType): Value {
  if (type === "json") return toJson(cell);
  return cell instanceof Uint8Array ? Buffer.from(cell).toString("base64") : cell;
}

function typingOf({ type, precision, scale, geometry }: ExistingColumn): Omit<FieldDefinition, "name"> {
  switch (type) {
    case "binary":
      return { type: "string", format: "binary" };
    case "decimal":
      // PostgreSQL also allows scales that a model has no word for. The store holds values to those.
      return (scale ?? 0) >= 0 && (scale ?? 0) <= (precision ?? Infinity) ? { type, precision, scale } : { type };
    case "geometry": {
      const geometryType = geometry && geometry.type + (geometry.dimensions ?? "XY").slice(2);
      return { type, geometryType, crs: geometry?.crs };
    }
    default:
      return { type };
  }
}

function constraintsOf(column: ExistingColumn): Constraints {
  const { type, required, minLength, maxLength, minimum, maximum } = column;
  const choices = column.enum?.length ? column.enum : undefined;
  if (type === "geometry" || type === "json" || type === "boolean") return { required };
  if (type === "string" || type === "binary") return { required, enum: choices, minLength, maxLength };
  return { required, enum: choices, minimum, maximum };
}
