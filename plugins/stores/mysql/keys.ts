import type { Cell, ColumnType } from "#core";
import type { TableColumn } from "./catalog.js";
import { codecFor, toSql } from "./codecs.js";
import { databaseError, FOREIGN_CHARACTER } from "./errors.js";
import type { TableName } from "./names.js";
import type { Session } from "./session.js";
import { quote } from "./syntax.js";

const KEYS_IN_A_QUERY = 250;
const NUMERIC = new Set<ColumnType>(["integer", "number", "decimal"]);

/** For each key, whether the table has it. A value that its column cannot hold is not there. */
export async function findKeys(
  session: Session,
  table: TableName,
  columns: readonly TableColumn[],
  keys: readonly (readonly Cell[])[],
): Promise<boolean[]> {
  const matchers = columns.map((column) => matcher(session, column));
  const found: boolean[] = [];
  for (let at = 0; at < keys.length; at += KEYS_IN_A_QUERY) {
    const tests = keys.slice(at, at + KEYS_IN_A_QUERY).map((key) => {
      const matches = matchers.map((match, index) => match(key[index] ?? null));
      return `EXISTS (SELECT 1 FROM ${table.sql} WHERE ${matches.join(" AND ")})`;
    });
    found.push(...(await answers(session, tests)));
  }
  return found;
}

async function answers(session: Session, tests: readonly string[]): Promise<boolean[]> {
  try {
    const [row] = await session.query(`SELECT CONCAT('', ${tests}) AS answers`);
    return Array.from(String(row?.answers), (answer) => answer === "1");
  } catch (error) {
    if (databaseError(error)?.errno !== FOREIGN_CHARACTER) throw error;
  }
  if (tests.length === 1) return [false];
  const half = Math.ceil(tests.length / 2);
  return [...(await answers(session, tests.slice(0, half))), ...(await answers(session, tests.slice(half)))];
}

/** The cells have the type of the field that refers to the column, which may not be the column's own. */
function matcher({ server }: Session, column: TableColumn): (cell: Cell) => string {
  const codec = codecFor(column, column, { srid: 0, isMariadb: server.isMariadb, warn: () => {} });
  const spell = (cell: Cell): unknown => {
    if (NUMERIC.has(column.type)) return /^-?\d+(\.\d+)?(e[+-]\d+)?$/.test(String(cell)) ? String(cell) : undefined;
    if (column.type === "boolean") return typeof cell === "boolean" ? codec.spell(cell) : undefined;
    if (column.type === "binary") return cell instanceof Uint8Array ? codec.spell(cell) : undefined;
    return codec.spell(String(cell));
  };
  return (cell) => {
    const field = cell === null ? undefined : spell(cell);
    return typeof field === "string" ? `${quote(column.name)} = ${toSql(field, codec)}` : "FALSE";
  };
}
