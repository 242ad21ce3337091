// CREATE and ALTER commit at once, so a load makes its changes out of sight: a new table under a draft's name, and new
// columns as invisible ones. The commit reveals them. An abort, or the next load after a kill, clears them away.

import { type LoadPlan, type StoreContext, StoreError } from "#core";
import { isDenied } from "../../shared/sql/index.js";
import { describeColumns, hasRows, PENDING, type TableColumn } from "./catalog.js";
import { addedColumnSql, createTableSql } from "./ddl.js";
import { ifTableExists } from "./errors.js";
import { fingerprint, type TableName, tableName, tryLock, unlock } from "./names.js";
import { Session } from "./session.js";
import { literal, quote } from "./syntax.js";

const DRAFT_PREFIX = "_tablift_draft_";
/** How long an abort waits for its own rollback, or for others' transactions, before it leaves a draft behind. */
const PATIENCE_SECONDS = 15;

export function draftOf(table: TableName): TableName {
  return tableName(table.database, DRAFT_PREFIX + fingerprint(table));
}

/** Gives the statements that reveal a draft. They note which kind of datetime a column holds, for later loads. */
export type Reveal = (kinds: ReadonlyMap<TableColumn, string>) => string[];

export async function draftTable(session: Session, table: TableName, plan: LoadPlan): Promise<Reveal> {
  const draft = draftOf(table);
  const rename = `RENAME TABLE ${draft.sql} TO ${table.sql}`;
  // Tried on nothing, these show whether the user could reveal the draft or remove it.
  await ifTableExists(session.execute(`DROP TABLE IF EXISTS ${draft.sql}; ${rename}`)).catch((error: unknown) => {
    throw isDenied(error) ? mayNotCreate(table, error) : error;
  });
  await session.execute(await createTableSql(session, draft, plan));
  return (kinds) => {
    const notes = [...kinds].map(([{ name, definition, required }, kind]) => {
      const column = `${quote(name)} ${definition} ${required ? "NOT NULL" : "NULL"}`;
      return `ALTER TABLE ${draft.sql} MODIFY COLUMN ${column} COMMENT ${literal(kind)}`;
    });
    return [...notes, rename];
  };
}

function mayNotCreate({ database, name }: TableName, cause: StoreError): StoreError {
  const message = `you may use no table named ${name} in ${database}, nor make one`;
  const hint = "Check the name. A new table needs the rights CREATE, INSERT, ALTER and DROP on its database.";
  return new StoreError(cause.code, message, { hint, cause });
}

export async function draftColumns(session: Session, table: TableName, plan: LoadPlan): Promise<Reveal> {
  const columns = await Promise.all(plan.addColumns.map((column) => addedColumnSql(column, session.server)));
  const hidden = columns.map((column) => `ADD COLUMN ${column} INVISIBLE COMMENT ${literal(PENDING)}`);
  await session.execute(`ALTER TABLE ${table.sql} ${hidden}`);
  return (kinds) => {
    const changes = plan.addColumns.map(({ name }, index) => {
      const [, kind = ""] = [...kinds].find(([column]) => column.name === name) ?? [];
      return `MODIFY COLUMN ${columns[index]} COMMENT ${literal(kind)}`;
    });
    return [`ALTER TABLE ${table.sql} ${changes}`];
  };
}

/** Clears away the drafts in the table's database that no load is working on. The caller holds the table's lock. */
export async function clearDrafts(session: Session, table: TableName): Promise<void> {
  const drafts = await session.query<{ name: string }>(
    `SELECT TABLE_NAME AS name FROM information_schema.TABLES
     WHERE TABLE_SCHEMA = ${literal(table.database)} AND TABLE_NAME REGEXP '^${DRAFT_PREFIX}[0-9a-f]{24}$'`,
  );
  for (const { name } of drafts) {
    const print = name.slice(DRAFT_PREFIX.length);
    if (!(await tryLock(session, print, 0))) continue;
    await session.execute(`DROP TABLE IF EXISTS ${tableName(table.database, name).sql}`);
    await unlock(session, print);
  }
  for (const { name, definition, comment } of await describeColumns(session, table)) {
    if (comment !== PENDING) continue;
    // Values show that the rows were committed, and that the server stopped before it revealed the column.
    const committed = await hasRows(session, table, `${quote(name)} IS NOT NULL`);
    const change = committed ? `MODIFY COLUMN ${quote(name)} ${definition}` : `DROP COLUMN ${quote(name)}`;
    await session.execute(`ALTER TABLE ${table.sql} ${change}`);
  }
}

/** Uses a connection of its own, since the load's may be lost. If that fails too, the next load does the work. */
export async function withdrawDrafts(context: StoreContext, table: TableName): Promise<void> {
  let session: Session | undefined;
  try {
    session = await Session.open({ ...context, signal: new AbortController().signal });
    await session.execute(`SET SESSION lock_wait_timeout = ${PATIENCE_SECONDS}`);
    if (await tryLock(session, fingerprint(table), PATIENCE_SECONDS)) await clearDrafts(session, table);
  } catch {
    const message = `the hidden draft of this load stays in ${table.database} until the next load of ${table.name}`;
    context.warn({ code: "draft-left", message });
  } finally {
    await session?.close();
  }
}
