import { isValueRecord, type Value, type ValueRecord } from "#core";
import { isList, type Members } from "./objects.js";

/** Holds a record's key, where records are the members of an object. */
export const KEY_COLUMN = "_key";

/** The records of an object that is a table written column by column, or undefined if it is not one. */
export function fromColumns({ names, values }: Members): Iterable<Members> | undefined {
  if (values.every(isList)) return areColumns(values) ? fromLists(names, values) : undefined;
  if (!values.every(isValueRecord)) return undefined;
  const keys = Object.keys(values[0] ?? {});
  const hasKeys = (column: ValueRecord): boolean =>
    Object.keys(column).length === keys.length && keys.every((key) => Object.hasOwn(column, key));
  const areRowNumbers = keys.length > 0 && keys.every((key) => /^\d+$/.test(key));
  return areRowNumbers && values.every(hasKeys) ? fromKeyed(names, values, keys) : undefined;
}

function areColumns(lists: readonly (readonly Value[])[]): boolean {
  const length = lists[0]?.length ?? 0;
  return lists.length > 1 && length > 1 && lists.every((list) => list.length === length);
}

/** `{"town": ["Aal", "Berg"], "wells": [1, 2]}` */
function* fromLists(names: readonly string[], columns: readonly (readonly Value[])[]): Generator<Members> {
  for (const row of columns[0]?.keys() ?? []) yield { names, values: columns.map((column) => column[row] ?? null) };
}

/** `{"town": {"0": "Aal", "1": "Berg"}}`, as pandas writes. Keys that do more than count the rows are data. */
function* fromKeyed(
  names: readonly string[],
  columns: readonly ValueRecord[],
  keys: readonly string[],
): Generator<Members> {
  const onlyCount = keys.every((key, row) => key === String(row));
  const namesWithKey = [KEY_COLUMN, ...names];
  for (const key of keys) {
    const values = columns.map((column) => column[key] ?? null);
    yield onlyCount ? { names, values } : { names: namesWithKey, values: [key, ...values] };
  }
}
