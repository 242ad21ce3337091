import { type Cell, type Column, PackedRows, UsageError } from "#core";
import { quoteName } from "../sql/index.js";
import { encodersOf } from "./batch-writer.js";
import type { Connection } from "./connection.js";
import { describeTable } from "./describe.js";
import { encodeRows } from "./encoding.js";
import type { Flavor } from "./flavor.js";
import { Packer } from "./packer.js";
import { findEntry, matching, sameName } from "./sql.js";

interface KeyQuery {
  readonly table: string;
  readonly columns: readonly string[];
  readonly keys: readonly (readonly Cell[])[];
}

/** For each key, whether the table has a row with it. A key is looked for in the form in which it would be stored. */
export async function findKeys(connection: Connection, flavor: Flavor, query: KeyQuery): Promise<boolean[]> {
  const { table, keys } = query;
  const hint = "Load that table first, or correct the model's foreignKeys.";
  const entry = await findEntry(connection, table);
  if (!entry)
    throw new UsageError("bad-name", `a foreign key refers to "${table}", and there is no such table`, { hint });
  const described = await describeTable(connection, entry, flavor);

  const columns = query.columns.map((name, index): Column => {
    const target = described.columns.find((column) => sameName(column.name, name));
    if (!target) throw new UsageError("bad-name", `the table "${table}" has no column "${name}"`, { hint });
    return { name: target.name, type: typeOfCell(keys[0]?.[index], target) };
  });
  const { rows, refusals } = encodeRows(PackedRows.from(keys, columns.length), encodersOf(columns, described, flavor));
  const sql = `SELECT 1 FROM main.${quoteName(table)} WHERE ${matching(query.columns)}`;
  const found = await connection.call("finds", [sql, new Packer().pack(rows)]);
  // No row can have a key that the column could not hold.
  for (const { row } of refusals) found.splice(row, 0, false);
  return found;
}

/** Keys come without their types, and need not have those of the columns that they refer to. */
function typeOfCell(cell: Cell | undefined, target: Column): Column["type"] {
  if (typeof cell === "boolean") return "boolean";
  if (typeof cell === "string") return target.type === "datetime" || target.type === "decimal" ? target.type : "string";
  return typeof cell === "number" || typeof cell === "bigint" ? "integer" : target.type;
}
