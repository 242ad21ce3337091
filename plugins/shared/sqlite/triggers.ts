import { quoteName } from "../sql/index.js";
import type { Connection } from "./connection.js";
import { foldCase, type Queryable, replaceKeywords, sameName } from "./sql.js";

export interface Trigger {
  readonly name: string;
  readonly table: string;
  readonly sql: string;
}

/** In the order of their creation, which decides the order in which they fire. */
export async function listTriggers(database: Queryable): Promise<Trigger[]> {
  const rows = await database.all("SELECT * FROM sqlite_master WHERE type = 'trigger' ORDER BY rowid");
  return rows.map((row) => ({ name: String(row.name), table: String(row.tbl_name), sql: String(row.sql) }));
}

/** Takes away the triggers `old` and makes those in `fresh`. Like all else, it is undone if the load is not committed. */
export async function swapTriggers(
  connection: Connection,
  old: readonly Trigger[],
  fresh: readonly Trigger[],
): Promise<void> {
  const drops = old.map(({ name }) => `DROP TRIGGER main.${quoteName(name)}`);
  const statements = [...drops, ...fresh.map(({ sql }) => sql)];
  if (statements.length > 0) await connection.exec(statements.join(";\n"));
}

/**
 * RAISE(ROLLBACK) would end the load's transaction over one row. Until the returned function is called, such triggers
 * abort their statement instead, which refuses the row alone.
 */
export async function softenTriggers(connection: Connection, table: string): Promise<() => Promise<void>> {
  const all = await listTriggers(connection);
  const soften = ({ sql }: Trigger): string =>
    replaceKeywords(sql, /\b(RAISE\s*\(|OR\s)\s*ROLLBACK\b/gi, (words) => words.replace(/ROLLBACK/i, "ABORT"));
  const fires = all.some((trigger) => sameName(trigger.table, table));
  const harsh = fires ? all.filter((trigger) => soften(trigger) !== trigger.sql) : [];
  const tables = new Set(harsh.map((trigger) => foldCase(trigger.table)));
  const originals = all.filter((trigger) => tables.has(foldCase(trigger.table)));
  const softened = originals.map((trigger) => ({ ...trigger, sql: soften(trigger) }));
  await swapTriggers(connection, originals, softened);
  return () => swapTriggers(connection, softened, originals);
}
