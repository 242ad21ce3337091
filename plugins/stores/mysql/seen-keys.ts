// The core finds the keys that repeat in a load by their text. But some of MariaDB's types take two texts for one
// value, and in an upsert the second row would overwrite the first. So such keys are noted in a temporary table.

import type { TableColumn } from "./catalog.js";
import { fingerprint, type TableName, tableName } from "./names.js";
import { quote } from "./syntax.js";

export const SEEN_INDEX = "of an earlier row";

const RESPELLED_TYPES = new Set(["uuid", "inet4", "inet6"]);

const seenKeysOf = (table: TableName): string => tableName(table.database, `_tablift_seen_${fingerprint(table)}`).sql;

export function needsSeenKeys(key: readonly TableColumn[]): boolean {
  return key.some(({ native }) => RESPELLED_TYPES.has(native.name));
}

/** SQL that commits nothing. The table lasts through all the files of a load, and its index is named in a refusal. */
export function createSeenKeys(table: TableName, key: readonly TableColumn[]): string {
  const columns = key.map(({ name, definition }) => `${quote(name)} ${definition}`);
  const index = `UNIQUE ${quote(SEEN_INDEX)} (${key.map(({ name }) => quote(name))})`;
  return `CREATE TEMPORARY TABLE IF NOT EXISTS ${seenKeysOf(table)} (${columns}, ${index}) ENGINE = InnoDB`;
}

/**
 * SQL that fails if one of the keys has been seen. Rolling a row back frees its key.
 * @param keys Their values, as SQL.
 */
export function noteKeys(table: TableName, key: readonly TableColumn[], keys: readonly (readonly string[])[]): string {
  const names = key.map(({ name }) => quote(name));
  return `INSERT INTO ${seenKeysOf(table)} (${names}) VALUES ${keys.map((values) => `(${values})`)}`;
}
