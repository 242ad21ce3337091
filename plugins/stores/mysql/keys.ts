import type { Cell, ColumnType } from "#core";
import { findByHalves, type KeyFinder } from "../../shared/sql/index.js";
import { columnNamed, type TableColumn } from "./catalog.js";
import { codecFor, toSql } from "./codecs.js";
import { FOREIGN_CHARACTER, unlessError } from "./errors.js";
import type { TableName } from "./names.js";
import type { Session } from "./session.js";
import { quote } from "./syntax.js";

export const KEYS_IN_A_QUERY = 250;
const NUMERIC = new Set<ColumnType>(["integer", "number", "decimal"]);

export function keyFinder(session: Session, table: TableName, columns: readonly TableColumn[]): KeyFinder {
  return async (names, keys) => {
    const matchers = names.map((name) => matcher(session, columnNamed(columns, name)));
    const found: boolean[] = [];
    for (let at = 0; at < keys.length; at += KEYS_IN_A_QUERY) {
      const tests = keys.slice(at, at + KEYS_IN_A_QUERY).map((key) => {
        const matches = matchers.map((match, index) => match(key[index] ?? null));
        return `EXISTS (SELECT 1 FROM ${table.sql} WHERE ${matches.join(" AND ")})`;
      });
      found.push(...(await findByHalves(tests, (some) => answers(session, some), false)));
    }
    return found;
  };
}

/** Undefined if one of the values has a character that its column cannot hold. */
async function answers(session: Session, tests: readonly string[]): Promise<boolean[] | undefined> {
  const rows = await unlessError(session.query(`SELECT CONCAT('', ${tests}) AS answers`), FOREIGN_CHARACTER);
  return rows && Array.from(String(rows[0]?.answers), (answer) => answer === "1");
}

function matcher(session: Session, column: TableColumn): (cell: Cell) => string {
  const literalOf = keyLiterals(session, column);
  return (cell) => `${quote(column.name)} = ${literalOf(cell)}`;
}

/**
 * Spells keys for SQL. One that the column cannot hold is NULL, which equals nothing.
 * The cells have the type of the field that refers to the column, which may not be the column's own.
 */
export function keyLiterals({ server }: Session, column: TableColumn): (cell: Cell) => string {
  const codec = codecFor(column, column, { srid: 0, isMariadb: server.isMariadb, warn: () => {} });
  const spell = (cell: Cell): unknown => {
    if (NUMERIC.has(column.type)) return /^-?\d+(\.\d+)?(e[+-]\d+)?$/.test(String(cell)) ? String(cell) : undefined;
    if (column.type === "boolean") return typeof cell === "boolean" ? codec.spell(cell) : undefined;
    if (column.type === "binary") return cell instanceof Uint8Array ? codec.spell(cell) : undefined;
    return codec.spell(String(cell));
  };
  return (cell) => {
    const field = cell === null ? undefined : spell(cell);
    return typeof field === "string" ? toSql(field, codec) : "NULL";
  };
}
