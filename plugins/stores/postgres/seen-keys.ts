// The core finds the keys that repeat in a load by their text. But a type may take two texts for one value, as uuid
// does, and in an upsert the second row would overwrite the first. So such keys are noted in a temporary table.

import { quoteName, quoteText } from "../../shared/sql/index.js";
import type { TableColumn } from "./catalog.js";
import type { TableName } from "./names.js";

const seenKeysOf = ({ oid }: TableName): string => `pg_temp.tablift_seen_${oid}`;

/** The types whose values are equal only if the core finds them so. */
const PLAIN_TYPES = /^(?:text|varchar|bpchar|enum|bytea|bool|int[248]|date|timestamp(?:tz)?)$/;

export function needsSeenKeys(key: readonly TableColumn[]): boolean {
  return key.some(({ native, folds }) => folds || !PLAIN_TYPES.test(native.name));
}

/** SQL for a table with the key's own types and collations. It lasts through all the files of a load. */
export function createSeenKeys(table: TableName, key: readonly string[]): string {
  const names = key.map(quoteName);
  return `
    CREATE TEMP TABLE IF NOT EXISTS ${seenKeysOf(table)} ON COMMIT DROP AS SELECT ${names} FROM ${table.sql} WITH NO DATA;
    CREATE UNIQUE INDEX IF NOT EXISTS tablift_seen_key_${table.oid} ON ${seenKeysOf(table)} (${names});`;
}

/**
 * PL/pgSQL that notes keys, and raises an error if one has been seen. Rolling a row back frees its key.
 * @param select The query for the keys.
 * @param count SQL for how many they are.
 */
export function refuseSeenKeys(table: TableName, key: readonly string[], select: string, count: string): string {
  return `
    DECLARE
      tablift_noted int;
    BEGIN
      INSERT INTO ${seenKeysOf(table)} ${select} ON CONFLICT DO NOTHING;
      GET DIAGNOSTICS tablift_noted = ROW_COUNT;
      IF tablift_noted < ${count} THEN
        RAISE unique_violation USING
          MESSAGE = 'repeats the key of an earlier row, in another spelling', COLUMN = ${quoteText(key[0] ?? "")};
      END IF;
    END;`;
}
