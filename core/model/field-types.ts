import type { ColumnType } from "../contracts/table.js";
import { isValueRecord } from "../contracts/values.js";
import type { CustomFieldType, FieldTypeName } from "./definition.js";
import { either, name, oneOf, type Rule } from "./rules.js";

/** The column that holds each type. */
export const COLUMN_OF: Readonly<Record<FieldTypeName, ColumnType>> = {
  string: "string",
  integer: "integer",
  number: "number",
  decimal: "decimal",
  boolean: "boolean",
  date: "date",
  time: "time",
  datetime: "datetime",
  geometry: "geometry",
  year: "integer",
  yearmonth: "string",
  duration: "string",
  object: "json",
  array: "json",
  json: "json",
  list: "json",
  geopoint: "string",
  geojson: "json",
  any: "string",
};

export const FIELD_TYPES = Object.keys(COLUMN_OF) as FieldTypeName[];
const COLUMN_TYPES: readonly ColumnType[] = [...new Set(Object.values(COLUMN_OF)), "binary"];

/** What SQL and programming languages call our types. */
const ALIASES = new Map(
  Object.entries({
    string: ["text", "str", "varchar", "char", "uuid", "email", "blob", "binary"],
    integer: ["int", "bigint", "smallint", "long", "serial"],
    number: ["float", "double", "real"],
    decimal: ["numeric", "money", "currency"],
    boolean: ["bool", "bit"],
    datetime: ["timestamp", "timestamptz"],
    object: ["dict"],
    json: ["jsonb"],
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
