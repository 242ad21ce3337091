import type { LoadPlan, Mode, Store, StoreLoad } from "../contracts/store.js";
import type { Column, ExistingColumn, ExistingTable } from "../contracts/table.js";
import type { Converter } from "../convert/converter.js";
import { columnOf } from "../convert/field.js";
import { UsageError } from "../errors.js";
import type { CheckedModel } from "../model/model.js";
import { didYouMean, foldName } from "../names.js";
import type { LoadRun } from "../plan/start-run.js";
import type { SourceTable } from "../reading/source-table.js";
import { compileColumnLimits } from "./column-limits.js";
import { assertTableFits, pairColumns } from "./fit-table.js";
import { type Job, plainJob } from "./job.js";
import type { Destination } from "./send.js";

const PROVENANCE: readonly Column[] = [
  { name: "_tablift_load", type: "string", maxLength: 36 },
  { name: "_tablift_file", type: "string" },
  { name: "_tablift_at", type: "string" },
];

export interface Target {
  readonly store: Store;
  readonly load: StoreLoad;
  readonly table: string;
  readonly mode: Mode;
  readonly loadId: string;
}

/** The fields that `select` names, in its order, or else all of them. */
export function selectedColumns(model: CheckedModel, run: LoadRun): Column[] {
  const columns = model.fields.map(columnOf);
  const names = columns.map(({ name }) => name);
  const selected = run.options.select?.map((wanted) => {
    const column = columns[names.indexOf(wanted)] ?? columns.find(({ name }) => foldName(name) === foldName(wanted));
    if (column) return column;
    const hint = `The fields are ${names.join(", ")}.`;
    throw new UsageError("bad-option", `--select: there is no field "${wanted}".${didYouMean(wanted, names)}`, {
      hint,
    });
  });
  return selected ? [...new Set(selected)] : columns;
}

/** Works out what the store is asked to hold, and what each row must therefore be. */
export async function planLoad(
  model: CheckedModel,
  tables: readonly SourceTable[],
  target: Target,
  run: LoadRun,
): Promise<{ plan: LoadPlan; job: Job; destination: Destination }> {
  const { store, load, table, mode, loadId } = target;
  const { existing } = load;
  const wanted = [...selectedColumns(model, run), ...(run.options.provenance ? PROVENANCE : [])];
  assertStoreHolds(store, wanted);
  if (existing) await assertTableFits(wanted, existing, { table, mode, evolve: run.options.evolve ?? false });

  const pairs = existing ? pairColumns(wanted, existing) : new Map<string, ExistingColumn>();
  const stored = new Map(wanted.map((column) => [column.name, asStored(column, existing, pairs.get(column.name))]));
  const storedNames = (key: readonly string[]): string[] => key.map((name) => stored.get(name)?.name ?? name);
  const isStored = (key: readonly string[]): boolean => key.every((name) => stored.has(name));
  const upsertKey = mode === "upsert" ? chooseUpsertKey(model, wanted, existing, pairs) : [];

  const plan: LoadPlan = {
    columns: [...stored.values()],
    primaryKey: isStored(model.primaryKey) ? storedNames(model.primaryKey) : [],
    uniqueKeys: model.uniqueKeys.filter(isStored).map(storedNames),
    foreignKeys: model.foreignKeys
      .filter((key) => isStored(key.columns) && (key.table !== undefined || isStored(key.references)))
      .map((key) => ({ ...key, columns: storedNames(key.columns) })),
    addColumns: existing ? [...stored].filter(([name]) => !pairs.has(name)).map(([, column]) => column) : [],
    upsertKey: storedNames(upsertKey),
  };
  if (existing && !existing.checksKeys) warnOfLooseKeys(plan, existing, mode, run);

  const base = plainJob(run, requiring(model, upsertKey), tables);
  const job: Job = {
    ...base,
    keys: upsertKey.length > 0 ? [upsertKey, ...base.keys.filter((key) => !isSameKey(key, upsertKey))] : base.keys,
    mayBeAbsent: absentable(wanted, pairs, upsertKey, run),
    columnLimits: await limitsOf(wanted, pairs),
    absenceMatters: mode === "upsert" || [...pairs.values()].some(({ hasDefault }) => hasDefault),
    hasKeys: keyFinder(target, storedNames),
  };
  const destination: Destination = {
    load,
    concurrentWrites: store.concurrentWrites ?? 1,
    columns: model.fields.map(({ name }) => stored.get(name)),
    provenance: run.options.provenance
      ? { loadId, columns: PROVENANCE.map((column) => stored.get(column.name) ?? column) }
      : undefined,
  };
  return { plan, job, destination };
}

function asStored(column: Column, existing: ExistingTable | undefined, found: ExistingColumn | undefined): Column {
  if (found) return { ...column, name: found.name };
  return existing ? { ...column, required: false } : column;
}

function assertStoreHolds({ name, types }: Store, columns: readonly Column[]): void {
  const problems = columns
    .filter(({ type }) => types && !types.includes(type))
    .map((column) => ({ code: "unsupported-type", field: column.name, message: `is of type ${column.type}` }));
  if (problems.length === 0) return;
  const hint = "Give these fields another type, or leave them out with --select.";
  throw new UsageError("unsupported-type", `the ${name} store cannot hold every field`, { problems, hint });
}

/** The model's first key that a file can supply, or else the table's. */
function chooseUpsertKey(
  model: CheckedModel,
  wanted: readonly Column[],
  existing: ExistingTable | undefined,
  pairs: ReadonlyMap<string, ExistingColumn>,
): readonly string[] {
  const fieldOf = (column: string): string => [...pairs].find(([, { name }]) => name === column)?.[0] ?? "";
  const tableKeys = existing ? [existing.primaryKey, ...existing.uniqueKeys].map((key) => key.map(fieldOf)) : [];
  const isWritten = (field: string): boolean => wanted.some(({ name, generated }) => name === field && !generated);
  const keys = [model.primaryKey, ...model.uniqueKeys, ...tableKeys];
  const key = keys.find((fields) => fields.length > 0 && fields.every(isWritten));
  if (key) return key;
  throw new UsageError("no-key", "an upsert needs a key to match rows by", {
    hint: "Give the model a primaryKey or a unique field that the file has.",
  });
}

/** A row without its key could never be matched, and would be added again by each upsert. */
function requiring(model: CheckedModel, names: readonly string[]): CheckedModel {
  const fields = model.fields.map((field) =>
    names.includes(field.name) ? { ...field, constraints: { ...field.constraints, required: true } } : field,
  );
  return { ...model, fields };
}

/** A model's own `required` always binds. A table's does not, where the table has a default or the row already. */
function absentable(
  wanted: readonly Column[],
  pairs: ReadonlyMap<string, ExistingColumn>,
  upsertKey: readonly string[],
  run: LoadRun,
): Set<string> {
  const names = new Set<string>();
  for (const { name, required } of wanted) {
    const isBound = upsertKey.includes(name) || (required && run.options.model !== undefined);
    if (!isBound && (pairs.get(name)?.hasDefault || upsertKey.length > 0)) names.add(name);
  }
  return names;
}

async function limitsOf(
  wanted: readonly Column[],
  pairs: ReadonlyMap<string, ExistingColumn>,
): Promise<Map<string, Converter>> {
  const limits = new Map<string, Converter>();
  for (const column of wanted) {
    const found = pairs.get(column.name);
    const converter = found && !column.generated && (await compileColumnLimits(column, found));
    if (converter) limits.set(column.name, converter);
  }
  return limits;
}

function keyFinder({ load, table, mode }: Target, storedNames: (key: readonly string[]) => string[]): Job["hasKeys"] {
  const hasKeys = load.hasKeys?.bind(load);
  if (!hasKeys) return undefined;
  return async (other, columns, keys) => {
    if (other !== undefined) return hasKeys(other, columns, keys);
    return load.existing && mode !== "replace" ? hasKeys(table, storedNames(columns), keys) : [];
  };
}

function warnOfLooseKeys(plan: LoadPlan, existing: ExistingTable, mode: Mode, run: LoadRun): void {
  const enforced = [existing.primaryKey, ...existing.uniqueKeys];
  for (const key of mode === "replace" ? [] : [plan.primaryKey, ...plan.uniqueKeys]) {
    const isKept = [plan.upsertKey, ...enforced].some((other) => isSameKey(key, other));
    if (key.length === 0 || isKept) continue;
    const message =
      "the table has no such key, so it is checked within this load and not against the rows already there";
    run.warn({ code: "key-not-enforced", field: key.join(", "), message });
  }
}

function isSameKey(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name) => b.includes(name));
}
