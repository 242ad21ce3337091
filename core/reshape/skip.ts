import type { SourceRow } from "../contracts/rows.js";
import { toText } from "../json.js";
import type { CheckedModel } from "../model/model.js";
import { columnNamed } from "../plan/reshaped-header.js";
import { lacksColumn, type Stage } from "./stage.js";

export async function skipRows({ skip = [] }: CheckedModel, file: string): Promise<Stage> {
  if (skip.length === 0) return (batch) => [batch];
  const { compilePattern } = await import("../convert/pattern.js");
  const rules = skip.map(({ column, matches }) => ({ name: column, pattern: compilePattern(matches) }));
  return (batch) => {
    if (batch.isReshaped || batch.awaitsFill || batch.columns.length === 0) return [batch];
    const tests = rules.map(({ name, pattern }) => {
      const column = columnNamed(batch.columns, name);
      if (column < 0 && !batch.growing) throw lacksColumn("skip", name, batch, file);
      return { column, pattern };
    });
    const [rows, positions] = [[] as SourceRow[], [] as number[]];
    const skippedRows: { position: number; row: SourceRow }[] = [];
    for (const [index, row] of batch.rows.entries()) {
      const position = batch.positions[index] ?? 0;
      const matched = tests.flatMap(({ column, pattern }) => (pattern.testExact(toText(row[column])) ? column : []));
      if (matched.length > 0) {
        skippedRows.push({ position, row: row.map((value, column) => (matched.includes(column) ? null : value)) });
      } else {
        rows.push(row);
        positions.push(position);
      }
    }
    return [{ ...batch, rows, positions, skippedRows, skipped: skippedRows.length }];
  };
}
