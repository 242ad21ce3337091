import type { SourceRow } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import { UsageError } from "../errors.js";
import type { CheckedModel } from "../model/model.js";
import { matchColumns } from "../plan/match.js";
import { type ArrayBatch, isBlank, type Stage, unreadableRow } from "./stage.js";

/** The last cell of a column that had a value. Its value is undefined if it is in a record that could not be read. */
interface Above {
  readonly position: number;
  readonly value: Value | undefined;
}

/** Gives each empty cell of the columns with `fill: down` the last value above it. */
export function fillDown(model: CheckedModel, file: string): Stage {
  if (!model.fields.some(({ fill }) => fill)) return (batch) => [batch];
  const above = new Map<number, Above>();

  function filledColumns(batch: ArrayBatch): number[] {
    const { origins } = matchColumns(model, batch);
    return model.fields.flatMap(({ name, fill }) =>
      (fill ? (origins.get(name) ?? []) : []).map(({ column, path }) => {
        if (path.length === 0) return column;
        const hint = "Remove its fill, or read it from a column of its own.";
        throw new UsageError("bad-model", `"${name}" is inside a nested value, and cannot be filled down`, {
          file,
          hint,
        });
      }),
    );
  }

  /** Gives the filled row, or else the position of the unreadable record that it would be filled from. */
  function fill(
    row: SourceRow,
    position: number,
    columns: readonly number[],
    from: Map<string, number>,
  ): SourceRow | number {
    const filled = [...row];
    let unknown: number | undefined;
    for (const column of columns) {
      const last = above.get(column);
      if (!isBlank(row[column])) above.set(column, { position, value: row[column] });
      else if (last?.value === undefined) unknown ??= last?.position;
      else {
        filled[column] = last.value;
        from.set(`${position} ${column}`, last.position);
      }
    }
    return unknown ?? filled;
  }

  return (batch) => {
    // The rows of a rejects file were filled when they were first read, and are no neighbours.
    if (batch.isOfRejects) return [batch];
    const columns = filledColumns(batch);
    // The rows that are not loaded count as much as the others, so they are passed in the order of the file.
    const gaps: { position: number; row?: SourceRow }[] = [...batch.unreadable, ...(batch.skippedRows ?? [])];
    gaps.sort((a, b) => b.position - a.position);
    const passGaps = (before: number): void => {
      for (let gap = gaps.at(-1); gap !== undefined && gap.position < before; gap = gaps.at(-1)) {
        const { position, row } = gap;
        for (const column of columns) {
          if (!row || !isBlank(row[column])) above.set(column, { position, value: row?.[column] });
        }
        gaps.pop();
      }
    };
    const from = new Map<string, number>();
    const [rows, positions, unreadable] = [[] as SourceRow[], [] as number[], [...batch.unreadable]];
    for (const [index, position] of batch.positions.entries()) {
      passGaps(position);
      const filled = fill(batch.rows[index] ?? [], position, columns, from);
      if (typeof filled === "number") {
        const message = `has a cell to fill down, but ${batch.place(filled)} above it could not be read`;
        unreadable.push(unreadableRow(batch, index, "fill-unknown", message));
      } else {
        rows.push(filled);
        positions.push(position);
      }
    }
    passGaps(Number.POSITIVE_INFINITY);
    return [{ ...batch, rows, positions, unreadable, place: placeOfOrigin(batch.place, from) }];
  };
}

/** A filled cell's place is that of the cell which it took its value from. */
function placeOfOrigin(place: ArrayBatch["place"], from: ReadonlyMap<string, number>): ArrayBatch["place"] {
  return (position, column) => place(from.get(`${position} ${column}`) ?? position, column);
}
