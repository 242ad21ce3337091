import { PackedRows } from "../contracts/packed-rows.js";
import { arraysOf, type SourceRow, valueIn } from "../contracts/rows.js";
import type { Cell, Value } from "../contracts/values.js";
import { type Converter, ValueProblem } from "../convert/converter.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { BadRow } from "./checked-batch.js";
import type { RowPlan, Step } from "./steps.js";

/** Stands for a value that could not be made because of a fault that is reported elsewhere. */
const FOLLOWS = new ValueProblem("follows", "");
const INCOMPLETE_POINT = new ValueProblem("incomplete-point", "has some of its coordinates, but not all");

/** A value that reads in two ways, or that contradicts an earlier one. */
export interface Doubt {
  readonly index: number;
  readonly fault: ValueProblem;
}

/** The cells of one batch while they are made, a column at a time. */
export class Conversion {
  /** A row for each record, and a column for each slot. A value that has a fault leaves its cell null. */
  readonly cells: PackedRows;
  /** By the index of the record, and then in the order of the steps. */
  readonly #faults = new Map<number, Map<Step, ValueProblem>>();
  #arrays: readonly SourceRow[] | undefined;

  constructor(
    private readonly source: SourceBatch,
    { slotCount }: RowPlan,
  ) {
    const { rows } = source;
    this.cells = new PackedRows(rows.length, slotCount, rows instanceof PackedRows ? rows.bytes : undefined);
  }

  /** Converts a column from the record `start` on. It stops at a value that cannot be judged without reading ahead. */
  convert(step: Step, start: number): Doubt | undefined {
    const { rows } = this.source;
    let doubt: Doubt | undefined;
    if (step.read) doubt = this.#convertGathered(step, start);
    else if (rows instanceof PackedRows) doubt = this.#convertPacked(rows, step, start);
    else doubt = this.#convertArrays(rows, step, start);
    if (step.limits && !doubt) this.#holdTo(step.limits, step);
    return doubt;
  }

  /** What a step was given of a record. */
  inputOf(step: Step, index: number): Value {
    const value = this.#read(step, index);
    return value instanceof ValueProblem ? null : (value ?? null);
  }

  goodIndexes(): number[] {
    const indexes = new Array<number>(this.cells.length);
    for (let index = 0; index < indexes.length; index++) indexes[index] = index;
    return this.#faults.size === 0 ? indexes : indexes.filter((index) => !this.#faults.has(index));
  }

  badRows(): BadRow[] {
    return [...this.#faults].map(([index, faults]) => {
      const own = [...faults].filter(([, fault]) => fault !== FOLLOWS);
      const problems = own.map(([step, { code, message }]) => {
        return { code, message, field: step.name, value: this.inputOf(step, index) };
      });
      return { index, problems };
    });
  }

  // These are the hot loops of every load. Apart, each stays compiled for its own kind of rows.

  #convertPacked(rows: PackedRows, step: Step, start: number): Doubt | undefined {
    const { column, slot, converter } = step;
    for (let index = start; index < rows.length; index++) {
      index = converter.takePacked?.(rows, column, this.cells, slot, index) ?? index;
      if (index === rows.length) break;
      const doubt = this.#put(index, step, converter.convert(rows.get(index * rows.width + column)));
      if (doubt) return doubt;
    }
    return undefined;
  }

  #convertArrays(rows: readonly SourceRow[], step: Step, start: number): Doubt | undefined {
    const { column, converter } = step;
    for (let index = start; index < rows.length; index++) {
      const doubt = this.#put(index, step, converter.convert(rows[index]?.[column]));
      if (doubt) return doubt;
    }
    return undefined;
  }

  #convertGathered(step: Step, start: number): Doubt | undefined {
    for (let index = start; index < this.cells.length; index++) {
      const value = this.#read(step, index);
      const doubt = this.#put(index, step, value instanceof ValueProblem ? value : step.converter.convert(value));
      if (doubt) return doubt;
    }
    return undefined;
  }

  #put(index: number, step: Step, cell: Cell | ValueProblem): Doubt | undefined {
    if (typeof cell !== "object" || !(cell instanceof ValueProblem))
      this.cells.set(index * this.cells.width + step.slot, cell);
    else if (cell.scope === "value") this.#reject(index, step, cell);
    else return { index, fault: cell };
    return undefined;
  }

  #read({ column, read, coordinates }: Step, index: number): Value | undefined | ValueProblem {
    if (read === undefined) return valueIn(this.source.rows, index, column);
    const point = coordinates && this.#pointOf(coordinates, index);
    if (point) return point;
    this.#arrays ??= arraysOf(this.source.rows);
    return read(this.#arrays[index] ?? []);
  }

  /** Undefined for a record that has none of the coordinates. */
  #pointOf(slots: readonly number[], index: number): Value | ValueProblem | undefined {
    const coordinates: number[] = [];
    for (const slot of slots) {
      const cell = this.cells.get(index * this.cells.width + slot);
      if (cell !== null) coordinates.push(Number(cell));
    }
    if (coordinates.length === slots.length) return { type: "Point", coordinates };
    const faulty = [...(this.#faults.get(index)?.keys() ?? [])];
    if (faulty.some(({ slot }) => slots.includes(slot))) return FOLLOWS;
    return coordinates.length === 0 ? undefined : INCOMPLETE_POINT;
  }

  #holdTo({ convert, takePacked }: Converter, step: Step): void {
    const { cells } = this;
    // Only the verdict counts: the cell stays as the model made it.
    const spare = new PackedRows(cells.length, 1, cells.bytes);
    for (let index = 0; index < cells.length; index++) {
      if (takePacked) index = takePacked(cells, step.slot, spare, 0, index);
      if (index === cells.length) break;
      const at = index * cells.width + step.slot;
      const verdict = convert(cells.get(at));
      if (!(verdict instanceof ValueProblem) || this.#faults.get(index)?.has(step)) continue;
      cells.set(at, null);
      this.#reject(index, step, verdict);
    }
  }

  #reject(index: number, step: Step, fault: ValueProblem): void {
    const faults = this.#faults.get(index) ?? new Map<Step, ValueProblem>();
    this.#faults.set(index, faults.set(step, fault));
  }
}
