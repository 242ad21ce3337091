import type { ExistingColumn, ExistingTable } from "../contracts/table.js";
import type { ModelDefinition } from "../model/definition.js";
import type { CheckedModel } from "../model/model.js";
import { foldName } from "../names.js";
import type { LoadRun } from "../plan/start-run.js";
import type { SourceTable } from "../reading/source-table.js";
import { modelOfTable } from "../resolve/from-table.js";
import { resolveModel } from "../resolve/resolve.js";
import { headOf, wholeHeaderOf } from "./headers.js";
import { inferModel } from "./inferred-model.js";
import { isHeaderless, matchColumns, OWN_PREFIX } from "./match.js";

/** An existing table as the model, before anything is known of the input. */
export function tableModel(existing: ExistingTable): Promise<CheckedModel> {
  return resolveModel(modelOfTable({ ...existing, columns: dataColumns(existing) }));
}

function dataColumns({ columns }: ExistingTable): ExistingColumn[] {
  return columns.filter(({ name }) => !name.startsWith(OWN_PREFIX));
}

/** An id that the store would generate is taken from an input that has it. `--evolve` adds the input's other columns. */
export async function modelFor(
  existing: ExistingTable,
  tables: readonly SourceTable[],
  run: LoadRun,
): Promise<ModelDefinition> {
  const all = dataColumns(existing);
  const supplied = all.some(({ generated }) => generated) ? await suppliedNames(tables, all) : new Set();
  const columns = all.map((column) => (supplied.has(foldName(column.name)) ? { ...column, generated: false } : column));
  const model = modelOfTable({ ...existing, columns });
  if (!run.options.evolve) return model;

  const checked = await resolveModel(model);
  const unknown = new Set<string>();
  for (const table of tables) {
    const header = await wholeHeaderOf(table, tables);
    if (!header) continue;
    const match = matchColumns(checked, header);
    for (const column of match.unknown) unknown.add(header.columns[column] ?? "");
    if (header.shape && !match.origins.has(header.shape.column) && !match.shapeField) unknown.add(header.shape.column);
  }
  for (const { name } of all) unknown.delete(name);
  if (unknown.size === 0) return model;
  const added = await inferModel(tables, run, false, unknown);
  return { ...model, fields: [...model.fields, ...added.fields] };
}

/** The folded names of the input's columns. A file with no header has all of the table's if it has as many. */
async function suppliedNames(tables: readonly SourceTable[], columns: readonly ExistingColumn[]): Promise<Set<string>> {
  const writable = columns.filter(({ readOnly }) => !readOnly).map(({ name }) => name);
  const supplied = new Set<string>();
  for (const table of tables) {
    const names = (await headOf(table, tables))?.columns.filter((name) => !name.startsWith(OWN_PREFIX)) ?? [];
    const hasAll = isHeaderless(names) && names.length === writable.length;
    for (const name of hasAll ? writable : names) supplied.add(foldName(name));
  }
  return supplied;
}
