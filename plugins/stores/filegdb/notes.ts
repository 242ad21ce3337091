// The format has no keys and few types, and forbids many names. What a table's model said of these is kept beside it,
// so that the table can serve as the model of a later load.

import type { Column } from "#core";
import { unsupportedTable } from "./errors.js";
import type { Gdal } from "./gdal.js";
import type { Field, Kind, Layer } from "./layer.js";
import { NOTES_TABLE } from "./names.js";
import { appendRecords, readRecords } from "./records.js";

interface FieldNote {
  readonly name: string;
  readonly kind: Kind;
  readonly zone?: Field["zone"];
  readonly column: Pick<Column, "name" | "type" | "precision" | "scale">;
}

interface Notes extends Pick<Layer, "primaryKey" | "uniqueKeys"> {
  readonly version: number;
  readonly fields: readonly FieldNote[];
}

const VERSION = 1;

/** Rows are only added, and a table's last one counts. */
const COLUMNS: readonly Column[] = [
  { name: "table_name", type: "string", required: true },
  { name: "notes", type: "string", required: true, maxLength: 2 ** 24 },
];

/** A note counts only while its field is there and of the same kind, since other programs may alter the table. */
export async function withNotes(gdal: Gdal, path: string, layer: Layer): Promise<Layer> {
  const row = (await readRecords(gdal, path, NOTES_TABLE)).findLast(({ table_name }) => table_name === layer.name);
  if (!row) return layer;
  const notes: Notes = JSON.parse(String(row.notes));
  if (notes.version > VERSION)
    throw unsupportedTable(layer.name, "was described by a later tablift", "Upgrade tablift.");
  const annotate = (field: Field): Field => {
    const note = notes.fields.find(({ name, kind }) => name === field.name && kind === field.kind);
    if (!note) return field;
    return { ...field, column: { ...field.column, ...note.column }, zone: layer.isUtc ? "utc" : note.zone };
  };
  const [id, ...others] = layer.fields;
  const fields: Layer["fields"] = [annotate(id), ...others.map(annotate)];
  const isThere = (key: readonly string[]): boolean =>
    key.length > 0 && key.every((name) => fields.some(({ column }) => column.name === name));
  const keys = [notes.primaryKey, ...notes.uniqueKeys, [fields[0].column.name], ...layer.uniqueKeys].filter(isThere);
  const [primaryKey = [], ...uniqueKeys] = new Map(keys.map((key) => [JSON.stringify(key), key])).values();
  return { ...layer, fields, primaryKey, uniqueKeys };
}

export function notesOf({ fields, primaryKey, uniqueKeys }: Layer): string {
  const notes = fields.map(({ name, kind, zone, column }): FieldNote => {
    const { type, precision, scale } = column;
    return { name, kind, zone, column: { name: column.name, type, precision, scale } };
  });
  return JSON.stringify({ version: VERSION, fields: notes, primaryKey, uniqueKeys } satisfies Notes);
}

export function writeNotes(gdal: Gdal, path: string, layer: Layer): Promise<void> {
  return appendRecords(gdal, path, { name: NOTES_TABLE, columns: COLUMNS }, [[layer.name, notesOf(layer)]]);
}
