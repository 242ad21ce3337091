import { type Cell, toText } from "#core";
import { hasOffset, quoteName } from "../../shared/sql/index.js";
import type { TableColumn } from "./catalog.js";
import { isAboutRows } from "./errors.js";
import type { TableName } from "./names.js";
import type { Session } from "./session.js";

/** For each key, whether the table has it. A value that its column cannot hold is not there. */
export async function findKeys(
  session: Session,
  table: TableName,
  columns: readonly TableColumn[],
  keys: readonly (readonly Cell[])[],
): Promise<boolean[]> {
  const matches = columns.map(({ name, native }, index) => `t.${quoteName(name)} = k.c${index}::${native.bare}`);
  const sql = `
    SELECT EXISTS (SELECT FROM ${table.sql} t WHERE ${matches.join(" AND ")}) AS found
    FROM unnest(${columns.map((_, index) => `$${index + 1}::text[]`)})
      WITH ORDINALITY AS k(${columns.map((_, index) => `c${index}`)}, n)
    ORDER BY n`;
  const values = columns.map((column, index) => keys.map((key) => keyText(key[index] ?? null, column)));

  await session.query("SAVEPOINT keys");
  try {
    const rows = await session.query<{ found: boolean }>(sql, values);
    await session.query("RELEASE keys");
    return rows.map((row) => row.found);
  } catch (error) {
    if (!isAboutRows(error)) throw error;
  }
  await session.query("ROLLBACK TO keys; RELEASE keys");
  if (keys.length === 1) return [false];
  const half = Math.ceil(keys.length / 2);
  const first = await findKeys(session, table, columns, keys.slice(0, half));
  return [...first, ...(await findKeys(session, table, columns, keys.slice(half)))];
}

function keyText(cell: Cell, { type, native }: TableColumn): string | null {
  if (cell === null) return null;
  if (cell instanceof Uint8Array) return `\\x${Buffer.from(cell).toString("hex")}`;
  const text = toText(cell);
  // The server would drop the offset, or supply its own.
  const otherKind = (type === "time" || type === "datetime") && hasOffset(text) !== native.name.endsWith("tz");
  return otherKind ? null : text;
}
