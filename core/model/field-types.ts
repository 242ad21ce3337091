import type { ColumnType } from "../contracts/table.js";
import { isValueRecord } from "../contracts/values.js";
import type { CustomFieldType, FieldTypeName } from "./definition.js";
import { either, name, oneOf, type Rule } from "./rules.js";

/** The types that have a column of the same name. */
const STORED_TYPES = [
  "string",
  "integer",
  "number",
  "decimal",
  "boolean",
  "date",
  "time",
  "datetime",
  "geometry",
] as const;

const COLUMN_TYPES: readonly ColumnType[] = [...STORED_TYPES, "binary", "json"];

export const FIELD_TYPES: readonly FieldTypeName[] = [
  ...STORED_TYPES,
  "year",
  "yearmonth",
  "duration",
  "object",
  "array",
  "list",
  "geopoint",
  "geojson",
  "any",
];

/** What SQL and programming languages call our types. */
const ALIASES = new Map(
  Object.entries({
    string: ["text", "str", "varchar", "char", "uuid", "email", "blob", "binary"],
    integer: ["int", "bigint", "smallint", "long", "serial"],
    number: ["float", "double", "real"],
    decimal: ["numeric", "money", "currency"],
    boolean: ["bool", "bit"],
    datetime: ["timestamp", "timestamptz"],
    object: ["json", "jsonb", "dict"],
    geometry: ["point", "linestring", "polygon", "multipolygon", "geography", "shape"],
  }).flatMap(([type, aliases]) => aliases.map((alias) => [alias, type] as const)),
);

function hasParse(given: unknown): given is CustomFieldType {
  return typeof given === "object" && given !== null && "parse" in given && typeof given.parse === "function";
}

/** Keeps the user's own object, whose `parse` may need `this`. */
const customType: Rule<CustomFieldType> = (given, path, problems) => {
  if (!hasParse(given)) return problems.fail(path, "must be the name of a type, or have name, storedAs and parse.");
  name(given.name, [...path, "name"], problems);
  oneOf(COLUMN_TYPES)(given.storedAs, [...path, "storedAs"], problems);
  return problems.hasFailed(path) ? undefined : given;
};

export const fieldType: Rule<FieldTypeName | CustomFieldType> = either(
  (given) => hasParse(given) || isValueRecord(given),
  customType,
  oneOf(FIELD_TYPES, ALIASES),
);
