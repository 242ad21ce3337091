import { type Cell, type Column, type LoadPlan, UsageError } from "#core";
import {
  assertSpellable,
  badName,
  checkClause,
  checkNotLedger,
  type Dialect,
  keyClauses,
  quoteName,
  quoteText,
} from "../sql/index.js";
import { typeNote } from "./column-types.js";
import { modelKeyClause } from "./describe.js";
import type { Flavor } from "./flavor.js";
import { foldCase } from "./sql.js";

const MOST_COLUMNS = 2000;

/** Well within the depth of 1,000 that SQLite allows an expression. */
const MOST_CHOICES = 500;

const dialect: Dialect = { quote: quoteName, table: quoteName, literal, lengthFunction: () => "length" };

/** Decimals and times are stored as text, which does not sort as they do. */
function literal(cell: Cell, { type }: Column): string | undefined {
  if (typeof cell === "string") {
    return (type === "string" || type === "date") && !cell.includes("\0") ? quoteText(cell) : undefined;
  }
  if (type === "boolean") return cell ? "1" : "0";
  const isNumeric = type === "integer" || type === "number";
  return isNumeric && Number.isFinite(Number(cell)) ? String(cell) : undefined;
}

export function assertTableName(table: string): void {
  assertSpellable(table);
  checkNotLedger(table);
  if (foldCase(table).startsWith("sqlite_")) throw badName(table, "is reserved in SQLite");
}

export function assertColumnNames(columns: readonly Column[]): void {
  const hint = "Rename the field in the model, and name its column in `from`.";
  const seen = new Map<string, string>();
  for (const { name } of columns) {
    assertSpellable(name, hint);
    const twin = seen.get(foldCase(name));
    if (twin !== undefined) {
      throw new UsageError("bad-name", `SQLite takes the columns "${twin}" and "${name}" for the same`, { hint });
    }
    seen.set(foldCase(name), name);
  }
  if (columns.length > MOST_COLUMNS) {
    const message = `the table would have ${columns.length} columns, and SQLite allows ${MOST_COLUMNS}`;
    throw new UsageError("unsupported-model", message, { hint: "Load fewer fields, or gather some in a JSON field." });
  }
}

export function createTableSql(table: string, plan: LoadPlan, flavor: Pick<Flavor, "declare">): string {
  const [generated, another] = plan.columns.filter((column) => column.generated);
  if (generated && another) {
    const message = `SQLite generates one id in a table, not both "${generated.name}" and "${another.name}"`;
    throw new UsageError("unsupported-model", message, { hint: "Remove `generated` from one of them." });
  }
  const columns = plan.columns.map((column) => {
    const required = column.required || plan.primaryKey.includes(column.name);
    return columnSql({ ...column, required }, flavor.declare(column, plan));
  });
  const lines = [...columns, ...(generated ? keysBeside(generated, plan, table) : keyClauses(plan, table, dialect))];
  return `CREATE TABLE ${quoteName(table)} (\n  ${lines.join(",\n  ")}\n)`;
}

/** Only the primary key can be generated, so any other that the model has becomes a unique key. */
function keysBeside(generated: Column, plan: LoadPlan, table: string): string[] {
  const isOther = (key: readonly string[]): boolean => key.some((name) => name !== generated.name);
  const others = keyClauses({ ...plan, primaryKey: [], uniqueKeys: plan.uniqueKeys.filter(isOther) }, table, dialect);
  return isOther(plan.primaryKey) ? [modelKeyClause(plan.primaryKey), ...others] : others;
}

export function addColumnSql(table: string, column: Column, sqlType: string): string {
  const nullable = { ...column, required: false, generated: false };
  return `ALTER TABLE ${quoteName(table)} ADD COLUMN ${columnSql(nullable, sqlType)}`;
}

function columnSql(column: Column, sqlType: string): string {
  const name = quoteName(column.name);
  if (column.generated) return `${name} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`;
  const note = typeNote(column);
  const parts = [name, note && `/* ${note} */`, sqlType, column.required && "NOT NULL"];
  const checks = [checkClause({ ...column, enum: undefined }, dialect), choicesClause(column)];
  return [...parts, ...checks].filter(Boolean).join(" ");
}

/** In a check, SQLite builds the list of an IN anew for each row, which takes twenty times as long as this. */
function choicesClause(column: Column): string | undefined {
  const choices = column.enum?.map((choice) => literal(choice, column)) ?? [];
  if (choices.length === 0 || choices.length > MOST_CHOICES || choices.includes(undefined)) return undefined;
  return `CHECK (${choices.map((choice) => `${quoteName(column.name)} = ${choice}`).join(" OR ")})`;
}
