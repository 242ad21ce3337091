import { DataError } from "#core";
import { quoteName, quoteText } from "../sql/index.js";
import type { Connection } from "./connection.js";
import { findEntry, type Queryable, sameName } from "./sql.js";

/** Starts the message with which a row that breaks a foreign key is refused. The key follows, as JSON. */
export const BROKEN_KEY = "tablift foreign key ";

export interface Reference {
  readonly columns: readonly string[];
  readonly parent: string;
  readonly references: readonly string[];
}

async function referencesOf(database: Queryable, table: string): Promise<Reference[]> {
  const rows = await database.all(
    `SELECT id, "table", "from", coalesce("to", (SELECT name FROM pragma_table_info("table") WHERE pk = seq + 1)) AS "to"
     FROM pragma_foreign_key_list(?) ORDER BY id, seq`,
    table,
  );
  return [...new Set(rows.map((row) => row.id))].map((id) => {
    const key = rows.filter((row) => row.id === id);
    const parent = String(key[0]?.table);
    return { columns: key.map((row) => String(row.from)), parent, references: key.map((row) => String(row.to)) };
  });
}

/** The condition that the row named `row` has no parent. The `+` makes the parent's affinity and collation decide. */
function isOrphan({ columns, parent, references }: Reference, row: string): string {
  const values = columns.map((name) => `${row}.${quoteName(name)}`);
  const equal = references.map((name, index) => `parent.${quoteName(name)} = +${values[index]}`);
  const lookup = `SELECT 1 FROM main.${quoteName(parent)} AS parent WHERE ${equal.join(" AND ")}`;
  return `${values.map((value) => `${value} IS NOT NULL`).join(" AND ")} AND NOT EXISTS (${lookup})`;
}

/**
 * SQLite checks a deferred key only at the commit, and never says which key is broken. So temporary triggers check
 * each row's keys into other tables as it is written. Keys into the table itself must wait for the last row, and
 * so must those of other tables during a replace: the returned function checks these.
 */
export async function watchForeignKeys(
  connection: Connection,
  table: string,
  isReplace: boolean,
): Promise<() => Promise<void>> {
  const own = await referencesOf(connection, table);
  for (const [index, key] of own.entries()) {
    if (!sameName(key.parent, table)) await refuseOrphans(connection, table, key, index);
  }

  const late: LateCheck[] = [];
  for (const child of isReplace ? await childrenOf(connection, table) : [table]) {
    for (const key of await referencesOf(connection, child)) {
      if (!sameName(key.parent, table)) continue;
      const isEmptied = isReplace && sameName(child, table);
      late.push(await noteOrphans(connection, { child, key, known: `tablift_orphans_${late.length}` }, isEmptied));
    }
  }
  if (late.length > 0) await connection.exec("PRAGMA defer_foreign_keys = ON");
  return async () => {
    for (const check of late) await assertNoNewOrphans(connection, check);
  };
}

async function refuseOrphans(connection: Connection, table: string, key: Reference, index: number): Promise<void> {
  if (!(await findEntry(connection, key.parent))) return;
  const raise = `SELECT RAISE(ABORT, ${quoteText(BROKEN_KEY + JSON.stringify(key))})`;
  const events = { insert: "INSERT", update: `UPDATE OF ${key.columns.map(quoteName).join(", ")}` };
  for (const [name, event] of Object.entries(events)) {
    await connection.exec(
      `CREATE TEMP TRIGGER tablift_${name}_${index} AFTER ${event} ON main.${quoteName(table)}
       WHEN ${isOrphan(key, "NEW")} BEGIN ${raise}; END`,
    );
  }
}

async function childrenOf(database: Queryable, table: string): Promise<string[]> {
  const rows = await database.all(
    `SELECT DISTINCT child.name FROM sqlite_master child, pragma_foreign_key_list(child.name) key
     WHERE child.type = 'table' AND key."table" = ? COLLATE NOCASE`,
    table,
  );
  return rows.map((row) => String(row.name));
}

interface LateCheck {
  readonly child: string;
  readonly key: Reference;
  /** A temporary table of the values that had no parent before the load, and so are not its doing. */
  readonly known: string;
}

function selectOrphans({ child, key }: LateCheck): string {
  const value = key.columns.map((name) => `quote(child.${quoteName(name)})`).join(" || ', ' || ");
  return `SELECT ${value} AS value FROM main.${quoteName(child)} AS child WHERE ${isOrphan(key, "child")}`;
}

async function noteOrphans(connection: Connection, check: LateCheck, isEmptied: boolean): Promise<LateCheck> {
  await connection.exec(`CREATE TEMP TABLE ${check.known} AS ${selectOrphans(check)} ${isEmptied ? "LIMIT 0" : ""}`);
  return check;
}

async function assertNoNewOrphans(connection: Connection, check: LateCheck): Promise<void> {
  const { child, key, known } = check;
  const orphans = await connection.all(`${selectOrphans(check)} EXCEPT SELECT value FROM temp.${known} LIMIT 5`);
  if (orphans.length === 0) return;
  const values = orphans.map((row) => row.value).join("; ");
  const message =
    `rows of "${child}" would refer by ${key.columns.join(", ")} to rows that "${key.parent}" ` +
    `would not have, such as ${values}`;
  const hint = sameName(child, key.parent)
    ? "Add the missing rows, or correct the references."
    : `Load with --mode upsert, or first remove those rows from "${child}".`;
  throw new DataError("foreign-key", message, { hint });
}
