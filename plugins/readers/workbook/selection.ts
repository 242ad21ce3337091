import { bareRow, type GridChunk, quoteRow, type ReadContext, type Value } from "#core";
import { placeIn } from "../../shared/workbook/references.js";
import type { Merge } from "./merges.js";
import type { Area, NamedRange } from "./ranges.js";

const WHOLE_SHEET: Area = { top: 1, bottom: Infinity, left: 0, right: Infinity };
const MOST_QUOTED = 10;

const LEFT_OUT = {
  "total-left-out": { what: "the totals row of a table", cure: "-o keep-rows=true reads it as data" },
  "hidden-rows-left-out": { what: "hidden or filtered out", cure: "-o hidden-rows=keep reads them" },
} as const;

type LeftOutCode = keyof typeof LEFT_OUT;

/** The cells that one pass takes from a sheet: all or those of a range, less the rows that are to be left out. */
export class Selection {
  readonly #area: Area;
  /** By the position of a row, the tables whose totals are in it. */
  readonly #totals = new Map<number, Area[]>();
  readonly #skipsHidden: boolean;
  readonly #leftOut = new Map<LeftOutCode, { position: number; quoted: string[]; count: number }>();
  /** The position of the row under the last hidden one that was left out. */
  #belowHidden = 0;
  #continued: number[] = [];

  constructor(
    readonly sheet: string,
    ranges: readonly NamedRange[],
    private readonly context: ReadContext,
    private readonly range?: NamedRange,
  ) {
    this.#area = range ?? WHOLE_SHEET;
    this.#skipsHidden = context.options["hidden-rows"] === "skip";
    if (context.options["keep-rows"] === true) return;
    for (const table of ranges.filter(({ table }) => table?.hasTotals)) {
      this.#totals.set(table.bottom, [...(this.#totals.get(table.bottom) ?? []), table]);
    }
  }

  /** Whether `pick` would give a visible row back as it is, if it is no wider than those before it. */
  takesAsItIs(position: number): boolean {
    const { top, bottom, left } = this.#area;
    return left === 0 && position >= top && position <= bottom && !this.#isSpecial(position);
  }

  endsAbove(position: number): boolean {
    return position > this.#area.bottom;
  }

  includes(position: number, column: number, hidden: boolean): boolean {
    if (!holds(this.#area, position, column) || (hidden && this.#skipsHidden)) return false;
    return !this.#totals.get(position)?.some((table) => holds(table, position, column));
  }

  /** The selected cells of a row, from the first column of the range to the last that has a value. */
  pick(row: Value[], position: number, hidden: boolean): Value[] {
    const { top, bottom, left, right } = this.#area;
    if (position < top || position > bottom) return [];
    const cells = this.range ? trimEnd(row.slice(left, right + 1)) : row;
    if (hidden && this.#skipsHidden) {
      this.#leaveOut("hidden-rows-left-out", cells, position);
      this.#belowHidden = position + 1;
      return [];
    }
    if (position === this.#belowHidden) this.#continued.push(position);
    if (!this.#totals.has(position)) return cells;
    // Another table, beside the one that ends here, may go on.
    const isKept = (index: number): boolean => this.includes(position, left + index, hidden);
    const totals = cells.map((cell, index) => (isKept(index) ? null : cell));
    this.#leaveOut("total-left-out", totals, position);
    return trimEnd(cells.map((cell, index) => (isKept(index) ? cell : null)));
  }

  /** What the grid step must know about the rows that were picked since the last call. */
  describe(merges: readonly Merge[]): Pick<GridChunk, "spans" | "headerPositions" | "continued"> {
    const { top, left, right } = this.#area;
    const spans = merges
      .filter(({ position, column }) => holds(this.#area, position, column))
      .map((merge) => ({
        ...merge,
        column: merge.column - left,
        columns: Math.min(merge.columns, right + 1 - merge.column),
      }));
    const continued = this.#continued;
    this.#continued = [];
    return { spans, continued, headerPositions: this.range?.table?.hasHeader ? [top] : undefined };
  }

  /** Quotes what was left out. */
  finish(): void {
    for (const [code, { position, quoted, count }] of this.#leftOut) {
      const { what, cure } = LEFT_OUT[code];
      const more = count > quoted.length ? ` and ${(count - quoted.length).toLocaleString("en")} more rows` : "";
      const message = `left out as ${what}: ${quoted.join(", ")}${more}; ${cure}`;
      this.context.warn({ code, at: placeIn(this.sheet, position), message });
    }
  }

  #isSpecial(position: number): boolean {
    return position === this.#belowHidden || this.#totals.has(position);
  }

  #leaveOut(code: LeftOutCode, cells: Value[], position: number): void {
    if (cells.every((cell) => cell === null)) return;
    const leftOut = this.#leftOut.get(code) ?? { position, quoted: [], count: 0 };
    if (leftOut.count++ < MOST_QUOTED) leftOut.quoted.push(quoteRow(bareRow(cells, position)));
    this.#leftOut.set(code, leftOut);
  }
}

function holds({ top, bottom, left, right }: Area, position: number, column: number): boolean {
  return position >= top && position <= bottom && column >= left && column <= right;
}

function trimEnd(cells: Value[]): Value[] {
  return cells.slice(0, cells.findLastIndex((cell) => cell !== null) + 1);
}
