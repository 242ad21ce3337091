// Reasons to keep a row as a record, although it is labelled as a total and adds up.

import { type GridRow, hasGaps, isBlank, labelOf } from "./cells.js";
import { isAmount, typeOf } from "./figures.js";
import type { ColumnSum } from "./sums.js";
import { totalLabelOf } from "./total-labels.js";

/**
 * Whether a table's only total may be a record, such as a payment to `Total Gas` that equals the two before it. That
 * takes a sum in no more than one column, and a row that is placed or filled in as records are.
 */
export function mayBeChance(
  rows: readonly GridRow[],
  index: number,
  columns: readonly number[],
  sums: readonly ColumnSum[],
): boolean {
  const [row, above] = [rows[index], rows.slice(0, index)];
  const label = row && totalLabelOf(row, columns);
  if (!label || label.isSubtotal || (label.kind !== "none" && hasGaps(row, columns))) return false;
  const filled = sums.filter((sum) => sum.amountIn(row.cells) !== 0);
  const agreeing = filled.filter((sum) => {
    const total = above.reduce((soFar, { cells }) => soFar + sum.amountIn(cells), 0);
    return Math.abs(total - sum.amountIn(row.cells)) < 0.005;
  });
  if (agreeing.length !== 1) return false;

  const isOwnValue = (column: number): boolean => {
    const cell = row.cells[column];
    if (column === label.column || isAmount(cell) || !typeOf(cell)) return false;
    return labelOf(cell) !== labelOf(above.at(-1)?.cells[column]);
  };
  const hasOwnValues = columns.some(isOwnValue);
  const next = rows[index + 1];
  const isAmongRecords = next && !next.afterGap && filled.every(({ column }) => isAmount(next.cells[column]));
  if (label.kind === "plain") return Boolean(isAmongRecords) && (hasOwnValues || filled.length > 1);
  return isAmongRecords || hasOwnValues;
}

/** Whether the last of the totals at these indexes was given before, under other rows: by sex, say, and then by age. */
export function hasBreakdowns(
  rows: readonly GridRow[],
  totals: readonly number[],
  sums: readonly ColumnSum[],
): boolean {
  const last = totals.at(-1) ?? 0;
  const figuresAt = (index: number): string => String(sums.map((sum) => sum.amountIn(rows[index]?.cells ?? [])));
  const wordsAt = (index: number): string =>
    String(rows[index]?.cells.filter((cell) => !isBlank(cell) && typeOf(cell) === "word").map(labelOf));
  const isSameTotal = (index: number): boolean =>
    figuresAt(index) === figuresAt(last) && wordsAt(index) === wordsAt(last);
  const isOtherBreakdown = (index: number): boolean =>
    figuresAt(index - 1) !== figuresAt(last - 1) && wordsAt(index - 1) !== wordsAt(last - 1);
  // One column may agree by chance, and a total right under its only subtotal breaks nothing down.
  return sums.length > 1 && totals.some((index) => index < last - 1 && isSameTotal(index) && isOtherBreakdown(index));
}
