import { toText } from "../json.js";
import type { CheckedModel } from "../model/model.js";
import { columnNamed } from "../plan/reshaped-header.js";
import { lacksColumn, type Stage } from "./stage.js";

export async function skipRows({ skip = [] }: CheckedModel, file: string): Promise<Stage> {
  if (skip.length === 0) return (batch) => [batch];
  const { compilePattern } = await import("../convert/pattern.js");
  const rules = skip.map(({ column, matches }) => ({ name: column, pattern: compilePattern(matches) }));
  return (batch) => {
    if (batch.isReshaped || batch.columns.length === 0) return [batch];
    const tests = rules.map(({ name, pattern }) => {
      const column = columnNamed(batch.columns, name);
      if (column < 0 && !batch.growing) throw lacksColumn("skip", name, batch, file);
      return { column, pattern };
    });
    const isKept = batch.rows.map(
      (row) => !tests.some(({ column, pattern }) => pattern.testExact(toText(row[column]))),
    );
    const rows = batch.rows.filter((_row, index) => isKept[index]);
    const positions = batch.positions.filter((_position, index) => isKept[index]);
    return [{ ...batch, rows, positions, skipped: batch.rows.length - rows.length }];
  };
}
