import { UsageError } from "#core";
import { quoteText } from "../../shared/sql/index.js";
import { meaningOf } from "./field-types.js";
import type { Attribute, Attributes, LayerField } from "./layer.js";

export type Key = readonly LayerField[];

/** A query's timestamps are read in the layer's own zone, which is less than this far from UTC. */
const WIDEST_ZONE_MS = 15 * 3600 * 1000;
const TIMESTAMP_RANGE = [Date.parse("0001-01-01T00:00:00Z"), Date.parse("9999-12-31T23:59:59Z")] as const;

const isInstant = ({ type }: LayerField): boolean =>
  type === "esriFieldTypeDate" || type === "esriFieldTypeTimestampOffset";

export function namesOf(key: Key): string[] {
  return key.map(({ name }) => name);
}

/** The same text for features that are equal in these fields. */
export function identityOf(attributes: Attributes, fields: Key): string {
  return JSON.stringify(fields.map((field) => meaningOf(attributes[field.name], field)));
}

export function assertSearchable(key: Key): void {
  const single = key.find(({ type }) => type === "esriFieldTypeSingle");
  if (!single) return;
  throw new UsageError("no-key", `"${single.name}" is a Single field, whose values cannot be looked up exactly`, {
    hint: "Give the model a key of other fields.",
  });
}

/** A clause that finds every feature with one of these keys. It may find others too. */
export function whereKeyIn(key: Key, rows: readonly Attributes[], host: string): string {
  const [only, ...more] = key;
  if (only && more.length === 0 && !isInstant(only)) {
    return `${only.name} IN (${rows.map((row) => literalOf(row[only.name], only, host)).join(",")})`;
  }
  const conditionOf = (row: Attributes, field: LayerField): string =>
    isInstant(field) ? around(row[field.name], field) : `${field.name} = ${literalOf(row[field.name], field, host)}`;
  return rows.map((row) => `(${key.map((field) => conditionOf(row, field)).join(" AND ")})`).join(" OR ");
}

function literalOf(value: Attribute | undefined, { type, sqlType }: LayerField, host: string): string {
  if (typeof value !== "string") return String(value);
  if (type === "esriFieldTypeDateOnly") return `DATE ${quoteText(value)}`;
  if (type === "esriFieldTypeTimeOnly") return `TIME ${quoteText(value)}`;
  // ArcGIS Online runs on SQL Server, where a literal without N loses the letters that its code page lacks.
  const isSqlServer = sqlType === "sqlTypeNVarchar" || host.endsWith(".arcgis.com");
  return (isSqlServer && /\P{ASCII}/u.test(value) ? "N" : "") + quoteText(value);
}

function around(value: Attribute | undefined, field: LayerField): string {
  const instant = Number(meaningOf(value, field));
  const [from, to] = [
    Math.max(instant - WIDEST_ZONE_MS, TIMESTAMP_RANGE[0]),
    Math.min(instant + WIDEST_ZONE_MS, TIMESTAMP_RANGE[1]),
  ].map((bound) => `TIMESTAMP '${new Date(bound).toISOString().slice(0, 19).replace("T", " ")}'`);
  return `${field.name} >= ${from} AND ${field.name} <= ${to}`;
}
