import type { Refusal } from "#core";
import { quoteName } from "../sql/index.js";
import { BROKEN_KEY, type Reference } from "./foreign-keys.js";
import type { SqliteError } from "./thread/row-writer.js";

/** Puts SQLite's reason for refusing a row into words, and finds the column that it is about. */
export function explainRefusal(
  { code, message }: SqliteError,
  table: string,
  names: readonly string[],
): Omit<Refusal, "row"> {
  const detail = message.replace(/^[A-Z ]+ constraint failed: /, "");
  const listed = detail.startsWith(`${table}.`) ? detail.slice(table.length + 1).split(`, ${table}.`) : [];
  const [first] = listed;

  if (/^SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|ROWID)$/.test(code)) {
    const reason = first === undefined ? message : `the table already has a row with this ${listed.join(" and ")}`;
    return { code: "duplicate-key", message: reason, column: first };
  }
  if (message.startsWith(BROKEN_KEY)) {
    const { columns, parent, references }: Reference = JSON.parse(message.slice(BROKEN_KEY.length));
    const reason = `the table "${parent}" has no row with this ${references.join(" and ")}`;
    return { code: "foreign-key", message: reason, column: columns[0] };
  }
  switch (code) {
    case "SQLITE_CONSTRAINT_FOREIGNKEY":
      return { code: "foreign-key", message: "the row would break a foreign key" };
    case "SQLITE_CONSTRAINT_NOTNULL":
      return { code: "store-refused", message: `the table needs a value for ${first ?? detail}`, column: first };
    case "SQLITE_CONSTRAINT_CHECK":
      return { code: "store-refused", message: `it fails the table's check ${detail}`, column: onlyIn(detail, names) };
    case "SQLITE_CONSTRAINT_TRIGGER":
      return { code: "store-refused", message: `a trigger on the table refused the row: ${message}` };
    default:
      return { code: "store-refused", message };
  }
}

/** The column that an expression is about, if it is about one alone. */
function onlyIn(expression: string, names: readonly string[]): string | undefined {
  const words = expression.split(/[^\p{L}\p{N}_]+/u);
  const found = names.filter((name) => words.includes(name) || expression.includes(quoteName(name)));
  return found.length === 1 ? found[0] : undefined;
}
