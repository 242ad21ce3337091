import type { ColumnType, ExistingColumn, ExistingTable } from "#core";
import type { Grid } from "./grid.js";

/** The format's field types, as ArcGIS names them. */
export type Kind =
  "Object ID" | "Geometry" | "Short" | "Long" | "Float" | "Double" | "Text" | "Date" | "Blob" | "Guid" | "Global ID";

export interface Field {
  /** The name in the geodatabase. The column's differs if the format does not allow it. */
  readonly name: string;
  readonly kind: Kind;
  readonly column: ExistingColumn;
  readonly grid?: Grid;
  /** Whether a Date field holds UTC or times without a zone. In a new field, its first datetime decides that. */
  zone?: "utc" | "local";
  /** A Date field that may hold fractions of a second, which GDAL rounds as it reads. */
  readonly hasFractions?: boolean;
}

/** A table or a feature class. Its keys are by column name. */
export interface Layer extends Omit<ExistingTable, "columns"> {
  readonly name: string;
  readonly alias?: string;
  /** The object id is the first. */
  readonly fields: readonly [Field, ...Field[]];
  readonly count: number;
  /** It is marked as holding its dates in UTC. */
  readonly isUtc: boolean;
}

/** The length that GDAL gives to text of no stated length, and does not report. */
export const DEFAULT_TEXT_LENGTH = 65_536;
export const MOST_LONG = 2 ** 31 - 1;

const NUMERIC: readonly ColumnType[] = ["integer", "number", "decimal", "boolean"];

/** What a field of each kind holds, if nothing more is known of it. */
const NATIVE: Readonly<Record<Kind, Omit<ExistingColumn, "name" | "nativeType">>> = {
  "Object ID": { type: "integer", generated: true, hasDefault: true, minimum: 1, maximum: MOST_LONG },
  Geometry: { type: "geometry" },
  Short: { type: "integer", accepts: NUMERIC },
  Long: { type: "integer", accepts: NUMERIC },
  Float: { type: "number", accepts: NUMERIC },
  Double: { type: "number", accepts: NUMERIC },
  Text: { type: "string", accepts: ["string", "integer", "decimal", "date", "time", "datetime", "json"] },
  Date: { type: "datetime", accepts: ["date", "datetime"] },
  Blob: { type: "binary" },
  Guid: { type: "string" },
  "Global ID": { type: "string", required: true, hasDefault: true },
};

export function nativeColumn(name: string, kind: Kind): ExistingColumn {
  return { ...NATIVE[kind], name, nativeType: kind };
}

export function tableOf({ fields, primaryKey, uniqueKeys }: Layer): ExistingTable {
  return { columns: fields.map(({ column }) => column), primaryKey, uniqueKeys, checksKeys: true };
}

/** The fields that hold a value of their own in each row: all but the object id and those that GDAL computes. */
export function valueFields({ fields }: Layer): Field[] {
  return fields.slice(1).filter(({ column }) => !column.readOnly);
}
