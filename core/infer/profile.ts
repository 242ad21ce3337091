import { arraysOf } from "../contracts/rows.js";
import type { Spelling } from "../convert/converter.js";
import { DataError, type Problem } from "../errors.js";
import { toJson } from "../json.js";
import type { FieldDefinition, ModelDefinition } from "../model/definition.js";
import type { SourceBatch } from "../reading/row-batches.js";
import { type Column, Columns } from "./columns.js";
import { ShapeProfile } from "./shape-profile.js";
import { KeyFinder } from "./suggest-key.js";
import { PointFinder } from "./suggest-point.js";

/** Sees every batch of every source, and gives a model that takes all of their values unchanged. */
export class Profile {
  readonly #columns: Columns;
  readonly #finders: { key: KeyFinder; point: PointFinder } | undefined;
  /** The likely reason, if no column is ever seen. */
  #unreadable: Problem | undefined;

  /** With `suggest`, it also looks for a key and a point, which a load should not add unasked. */
  constructor(options: Spelling & { readonly suggest?: boolean; readonly only?: ReadonlySet<string> }) {
    this.#columns = new Columns(options, options.only);
    this.#finders = options.suggest ? { key: new KeyFinder(), point: new PointFinder() } : undefined;
  }

  add(batch: SourceBatch): void {
    const [bad] = batch.unreadable;
    if (bad) this.#unreadable ??= { code: bad.code, message: bad.message, at: batch.place(bad.position) };
    const columns = this.#columns.of(batch);
    for (const [index, column] of columns.entries()) {
      if (column && batch.shape && batch.columns[index] === batch.shape.column) {
        column.shapes ??= new ShapeProfile();
        column.shapes.add(batch.shape, arraysOf(batch.rows), index);
      } else {
        column?.profile.add(batch, index);
      }
    }
    if (!this.#finders) return;
    const rows = arraysOf(batch.rows);
    this.#finders.key.add(rows, columns);
    this.#finders.point.add(rows, columns);
  }

  async model(): Promise<{ definition: ModelDefinition; warnings: Problem[] }> {
    const fields = new Map<Column, FieldDefinition>();
    const warnings: Problem[] = [];
    for (const [column, { name, ...source }] of this.#columns.named()) {
      const { typing, kept } = column.shapes
        ? { typing: await column.shapes.conclude() }
        : column.profile.conclude(name);
      fields.set(column, { name, ...typing, ...source });
      if (kept === undefined) continue;
      const message = `the column is kept as text, since ${toJson(kept.value)} ${kept.reason}`;
      warnings.push({ code: "kept-as-text", field: name, message });
    }
    if (fields.size === 0) throw noColumns(this.#unreadable);
    const key = this.#finders?.key.suggest(fields);
    const point = this.#finders?.point.suggest(fields);
    const definition = {
      fields: point ? [...fields.values(), point] : [...fields.values()],
      ...(key !== undefined && { primaryKey: [key] }),
    };
    return { definition, warnings };
  }
}

function noColumns(reason: Problem | undefined): DataError {
  const hint = "Check the input with `tablift inspect`, or give a model with --model.";
  return new DataError("no-columns", "the input has no columns to make a table from", {
    hint,
    problems: reason && [reason],
  });
}
