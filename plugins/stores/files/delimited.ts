import { stringify } from "csv-stringify/sync";
import { guardFormula, type Refusal } from "#core";
import { cellText } from "../../shared/files/cells.js";
import type { Encoder, FileFormat, Row } from "../../shared/files/file-load.js";

/** Empty text is quoted to tell it from null, and so is text whose spaces or separators a reader might take for layout. */
const NEEDS_QUOTES = /^$|^\s|\s$|[\r\n\t;|,]/;

export function delimited(delimiter: string): FileFormat {
  return async (columns, output, { options, warn }): Promise<Encoder> => {
    const format = { delimiter, quoted_match: NEEDS_QUOTES };
    const guarded = new Map<string, number>();
    function guard(text: string, column: string): string {
      const safe = options["guard-formulas"] === false ? text : guardFormula(text);
      if (safe !== text) guarded.set(column, (guarded.get(column) ?? 0) + 1);
      return safe;
    }
    function toFields(row: Row): (string | null)[] {
      // Readers pass over a line with nothing on it but separators, so a row of nulls starts with quotes.
      const isEmpty = row.every((cell) => cell === null);
      return columns.map((column, index) => {
        const cell = row[index] ?? null;
        if (cell === null) return isEmpty && index === 0 ? "" : null;
        const isText = typeof cell === "string" && (column.type === "string" || column.type === "json");
        return isText ? guard(cell, column.name) : cellText(cell, column);
      });
    }

    await output.write(stringify([columns.map(({ name }) => guard(name, name))], format));
    return {
      async write(rows): Promise<Refusal[]> {
        await output.write(stringify(rows.map(toFields), format));
        return [];
      },
      async finish(): Promise<void> {
        for (const [field, count] of guarded) {
          const what = `text that a spreadsheet would run as a formula got a leading apostrophe (${count} in all)`;
          warn({ code: "formula-guarded", field, message: `${what}; -o guard-formulas=false leaves it as it is` });
        }
      },
    };
  };
}
