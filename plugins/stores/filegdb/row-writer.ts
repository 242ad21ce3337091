import { type Cell, type Problem, type Refusal, ValueProblem, type WriteBatch } from "#core";
import { type Layout, type Reason, refusalOf } from "../../shared/sql/index.js";
import { type Field, type Layer, valueFields } from "./layer.js";
import type { Stage } from "./stage.js";
import { type Encoder, encoderFor, type Stored } from "./values.js";

export type Key = readonly Field[];

export interface Destination {
  readonly stage: Stage;
  readonly layer: Layer;
  /** The keys that no two rows may share. */
  readonly keys: readonly Key[];
  /** One of `keys`, in an upsert. */
  readonly upsertKey: Key | undefined;
  warn(warning: Problem): void;
}

/** A row on its way, with a value for each of the layer's fields. */
type Values = Stored[];

/** Puts rows that have the same columns on the stage. It keeps the keys, which the format cannot. */
export class RowWriter {
  readonly #fields: readonly Field[];
  readonly #slots: readonly { readonly slot: number; readonly name: string; readonly encode: Encoder }[];
  readonly #defaults: Values;
  readonly #needed: Field | undefined;
  readonly #insert: (values: Values) => void;
  readonly #update: (id: number, values: Values) => void;
  readonly #match: ((values: Values) => number[]) | undefined;
  readonly #isWritten: (id: number) => boolean;
  readonly #upsertColumn: string | undefined;
  readonly #checks: readonly ((values: Values, id: number | undefined) => Reason | undefined)[];

  constructor({ stage, layer, keys, upsertKey, warn }: Destination, { columns, updates }: Layout) {
    const fields = [layer.fields[0], ...valueFields(layer)];
    this.#fields = fields;
    this.#slots = columns.map(({ name, type }) => {
      const field = fieldFor(layer, name);
      return { slot: fields.indexOf(field), name, encode: encoderFor(field, type, warn) };
    });
    const isAbsent = ({ column }: Field): boolean => !columns.some(({ name }) => name === column.name);
    this.#defaults = fields.map((field) => (isAbsent(field) ? deproblemOf(field, warn) : null));
    this.#needed = fields.find((field) => isAbsent(field) && field.column.required && !field.column.hasDefault);

    const updated = fields.slice(1).filter(({ column }) => updates.includes(column.name));
    const [insert, update, pickUpdated] = [stage.inserter(), stage.updater(updated), this.#picker(updated)];
    this.#insert = (values): void => insert(values[0] ?? null, values.slice(1));
    this.#update = (id, values): void => update(id, pickUpdated(values));
    const [find, pickKey] = upsertKey ? [stage.finder(upsertKey), this.#picker(upsertKey)] : [];
    this.#match = find && pickKey && ((values): number[] => find(pickKey(values)));
    this.#isWritten = stage.writtenTest();
    this.#upsertColumn = upsertKey?.[0]?.column.name;
    this.#checks = keys.filter((key) => key !== upsertKey).map((key) => this.#keyCheck(stage, key, updated));
  }

  write(rows: WriteBatch["rows"]): Refusal[] {
    return rows.flatMap((cells, row) => {
      const values = [...this.#defaults];
      const refused = this.#encode(cells, values, row);
      const reason = refused.length === 0 && this.#place(values);
      return reason ? [{ ...reason, row }] : refused;
    });
  }

  #encode(cells: readonly Cell[], values: Values, row: number): Refusal[] {
    const refusals: Refusal[] = [];
    for (const [index, { slot, name, encode }] of this.#slots.entries()) {
      const cell = cells[index] ?? null;
      const value = cell === null ? null : encode(cell);
      if (value instanceof ValueProblem) refusals.push(refusalOf(value, row, name));
      else values[slot] = value;
    }
    return refusals;
  }

  #place(values: Values): Reason | undefined {
    const [id, twin] = this.#match?.(values) ?? [];
    if (twin !== undefined) {
      return { code: "duplicate-key", message: `its key matches several rows, such as objects ${id} and ${twin}` };
    }
    // The core lets two spellings of one key pass, as of a GUID, and the second must not overwrite the first.
    if (id !== undefined && this.#isWritten(id)) {
      return { code: "duplicate-key", column: this.#upsertColumn, message: "repeats the key of an earlier row" };
    }
    if (id === undefined && this.#needed) {
      return { code: "store-refused", column: this.#needed.column.name, message: "needs a value in a new row" };
    }
    if (id !== undefined && (values[0] ?? id) !== id) {
      const column = this.#fields[0]?.column.name;
      return { code: "store-refused", column, message: "is not the object id of the row that has this key" };
    }
    for (const check of this.#checks) {
      const reason = check(values, id);
      if (reason) return reason;
    }
    if (id === undefined) this.#insert(values);
    else this.#update(id, values);
    return undefined;
  }

  /** In a row that is updated, a part of the key may stay as it is. */
  #keyCheck(stage: Stage, key: Key, updated: readonly Field[]): (values: Values, id?: number) => Reason | undefined {
    const [find, read, pick] = [stage.finder(key), stage.reader(key), this.#picker(key)];
    const changes = key.map((field) => updated.includes(field));
    const names = key.map(({ column }) => column.name);
    const reason = {
      code: "duplicate-key",
      column: names[0],
      message: `the table already has a row with this ${names.join(" and ")}`,
    };
    return (values, id): Reason | undefined => {
      if (id !== undefined && !changes.includes(true)) return undefined;
      const given = pick(values);
      const next = id === undefined ? given : read(id).map((kept, at) => (changes[at] ? (given[at] ?? null) : kept));
      return find(next).some((other) => other !== id) ? reason : undefined;
    };
  }

  #picker(fields: readonly Field[]): (values: Values) => Stored[] {
    const slots = fields.map((field) => this.#fields.indexOf(field));
    return (values): Stored[] => slots.map((slot) => values[slot] ?? null);
  }
}

export function fieldFor(layer: Layer, column: string): Field {
  const field = layer.fields.find((candidate) => candidate.column.name === column);
  if (!field) throw new Error(`the table "${layer.name}" has no column "${column}"`);
  return field;
}

function deproblemOf(field: Field, warn: Destination["warn"]): Stored {
  const { default: cell = null, name } = field.column;
  const value = cell === null ? null : encoderFor(field, "string", warn)(cell);
  if (value instanceof ValueProblem) throw new Error(`the default of "${name}" ${value.message}`);
  return value;
}
