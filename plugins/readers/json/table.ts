import {
  type DeclaredType,
  distinctNames,
  emptyRow,
  isSparse,
  limitExceeded,
  type ReadContext,
  type RowBatch,
  type ShapeColumn,
  type UnreadableRecord,
  type Value,
} from "#core";
import type { Members } from "./objects.js";

const BATCH_RECORDS = 500;
const BATCH_CHARACTERS = 256 * 1024;

type Row = (Value | undefined)[];

export interface NamedRow extends Pick<Members, "names"> {
  readonly values: Row;
}

const lineNumber = (position: number): string => `line ${position}`;
const recordNumber = (position: number): string => `record ${position}`;

/** Gathers records that name their own values into batches of rows, giving each name a column when it is first seen. */
export class Table {
  shape: ShapeColumn | undefined;
  readonly types = new Map<string, DeclaredType | undefined>();
  /** The rows are arrays whose header is still to be found. */
  isGrid = false;
  /** Whether places are lines or record numbers. Unless it is set, the first batch decides. */
  byLine: boolean | undefined;
  readonly #names: string[] = [];
  /** The names as the last batch had them. */
  #columns: readonly string[] = [];
  readonly #indexes = new Map<string, number>();
  #lastNames: readonly string[] = [];
  /** Where the values with those names go; undefined when they are in column order already. */
  #targets: number[] | undefined;
  #rows: Row[] = [];
  #lines: number[] = [];
  #unreadable: (UnreadableRecord & { readonly count: number })[] = [];
  #counts: number[] = [];
  #count = 0;
  #characters = 0;
  #lastLine = 0;
  #sharesLines = false;
  #ready: RowBatch[] = [];
  #toldOfRepeats = false;

  constructor(protected readonly context: ReadContext) {}

  /** @param size The characters that the record takes up in the file. */
  add({ names, values }: NamedRow, line: number, size: number): void {
    if (names !== this.#lastNames) this.#match(names, line);
    this.#rows.push(this.#targets ? this.#arrange(values, this.#targets) : values);
    this.#lines.push(line);
    this.#counts.push(this.#count + 1);
    // Unless a row is sparse, it takes room for all the columns.
    const width = this.#names.length;
    this.#counted(line, size + (isSparse(width, values.length) ? values.length : width));
  }

  /** @param record Its position is its line. */
  reject(record: UnreadableRecord, size: number): void {
    this.#unreadable.push({ ...record, count: this.#count + 1 });
    this.#counted(record.position, size);
  }

  /** The batches that are full. */
  take(): RowBatch[] {
    return this.#ready.splice(0);
  }

  /** The batches that are left. */
  finish(): RowBatch[] {
    if (this.#rows.length + this.#unreadable.length > 0 || this.#count === 0) this.#cut();
    return this.take();
  }

  /** Makes columns of names that are known before any record has them. */
  declare(names: readonly string[]): void {
    this.#match(names, 1);
  }

  warnOfRepeat(key: string, name: string, line: number): void {
    if (this.#toldOfRepeats) return;
    this.#toldOfRepeats = true;
    const message = `"${key}" is there twice in one record; the later value is named "${name}"`;
    this.context.warn({ code: "repeated-key", message, at: lineNumber(line) });
  }

  #match(names: readonly string[], line: number): void {
    const targets = this.#withoutRepeats(names, line).map((name) => this.#indexOf(name, line));
    this.#lastNames = names;
    this.#targets = targets.every((target, index) => target === index) ? undefined : targets;
  }

  #withoutRepeats(names: readonly string[], line: number): readonly string[] {
    if (names.every((name, index) => name === this.#names[index]) || new Set(names).size === names.length) {
      return names;
    }
    const distinct = distinctNames(names);
    const index = names.findIndex((name, at) => name !== distinct[at]);
    this.warnOfRepeat(names[index] ?? "", distinct[index] ?? "", line);
    return distinct;
  }

  #indexOf(name: string, line: number): number {
    const known = this.#indexes.get(name);
    if (known !== undefined) return known;
    const { limits } = this.context;
    const index = this.#names.length;
    if (index >= limits["max-columns"]) throw limitExceeded(limits, "max-columns", lineNumber(line));
    this.#indexes.set(name, index);
    this.#names.push(name);
    return index;
  }

  #arrange(values: Row, targets: readonly number[]): Row {
    const row = emptyRow(this.#names.length, targets.length);
    for (let index = 0; index < targets.length; index++) row[targets[index] ?? 0] = values[index];
    return row;
  }

  #counted(line: number, size: number): void {
    if (line === this.#lastLine) this.#sharesLines = true;
    this.#lastLine = line;
    this.#count++;
    this.#characters += size;
    const isFull = this.#rows.length + this.#unreadable.length >= BATCH_RECORDS;
    if (isFull || this.#characters >= BATCH_CHARACTERS) this.#cut();
  }

  #cut(): void {
    // A line number finds a record only in a file that gives each one a line of its own.
    this.byLine ??= !this.#sharesLines && !this.isGrid;
    const { byLine } = this;
    if (this.#columns.length < this.#names.length) this.#columns = [...this.#names];
    this.#ready.push({
      columns: this.#columns,
      rows: this.#rows,
      positions: byLine ? this.#lines : this.#counts,
      place: byLine ? lineNumber : recordNumber,
      unreadable: this.#unreadable.map(({ count, ...record }) => (byLine ? record : { ...record, position: count })),
      shape: this.shape,
      types: this.types,
      growing: true,
    });
    this.#rows = [];
    this.#lines = [];
    this.#counts = [];
    this.#unreadable = [];
    this.#characters = 0;
  }
}
