import type { PackedRows } from "../contracts/packed-rows.js";
import { type CheckedBatch, type RowProblem, sift, type Verdict } from "./checked-batch.js";
import type { Job } from "./job.js";
import { Key, newKeyIndex } from "./key.js";
import type { KeyIndex } from "./key-index.js";

/** A row's place is kept as one number: its table's index times this, plus its position. */
const TABLE_STRIDE = 2 ** 36;

interface Tracked {
  readonly key: Key;
  /** The place of the row that has each key. */
  readonly taken: KeyIndex;
}

/** Finds the keys that repeat within a load. A repeat of a row that is already in the table is the store's to find. */
export class UniqueKeys {
  /** By the index of the table. */
  readonly #places: CheckedBatch["source"]["place"][] = [];
  #goodRows = 0;

  private constructor(
    private readonly job: Job,
    private readonly tracked: readonly Tracked[],
    private readonly superseded: BitSet | undefined,
  ) {}

  /** @param readAll Gives the same rows that `check` will get. It is called only to find the last of each key. */
  static async prepare(job: Job, readAll: () => AsyncIterable<CheckedBatch>): Promise<UniqueKeys> {
    const keys = job.keys.map((names) => new Key(job.model, names));
    const lastKey = job.run.options.onDuplicate === "last" ? keys.shift() : undefined;
    const superseded = lastKey && (await findSuperseded(job, lastKey, readAll()));
    const tracked: Tracked[] = [];
    for (const key of keys) tracked.push({ key, taken: await newKeyIndex(job.run.scope) });
    return new UniqueKeys(job, tracked, superseded);
  }

  check(batch: CheckedBatch): void {
    const { table, source, cells } = batch;
    const tableIndex = this.job.tables.indexOf(table);
    this.#places[tableIndex] = source.place;
    const keepsFirst = this.job.run.options.onDuplicate === "first";
    const placeOf = (index: number): number => tableIndex * TABLE_STRIDE + (source.positions[index] ?? 0);
    const badBefore = batch.bad.slice();

    sift(batch, (index): Verdict => {
      if (this.superseded?.has(this.#goodRows++)) return "duplicate";
      const repeats = this.#repeats(cells, index, tableIndex, Number.POSITIVE_INFINITY);
      if (repeats) return keepsFirst && repeats[0]?.field === this.job.keys[0]?.join(", ") ? "duplicate" : repeats;
      for (const { key, taken } of this.tracked) {
        const identity = key.identify(cells, index);
        if (identity !== undefined) taken.set(identity, placeOf(index));
      }
      return undefined;
    });
    // A row that is rejected takes no key, but its sender should hear of all its faults at once.
    for (const { index, problems } of keepsFirst ? [] : badBefore) {
      problems.push(...(this.#repeats(cells, index, tableIndex, placeOf(index)) ?? []));
    }
  }

  #repeats(cells: PackedRows, index: number, tableIndex: number, before: number): RowProblem[] | undefined {
    let problems: RowProblem[] | undefined;
    for (const { key, taken } of this.tracked) {
      const identity = key.identify(cells, index);
      const first = identity === undefined ? undefined : taken.get(identity);
      if (first === undefined || first >= before) continue;
      const firstTable = Math.floor(first / TABLE_STRIDE);
      const file = firstTable === tableIndex ? "" : ` in ${this.job.tables[firstTable]?.file}`;
      const message = `repeats the key of ${this.#places[firstTable]?.(first % TABLE_STRIDE)}${file}`;
      problems ??= [];
      problems.push(key.problem(cells, index, "duplicate-key", message));
    }
    return problems;
  }
}

/** The good rows, counted from 0, whose key comes again in a later one. */
async function findSuperseded(job: Job, key: Key, batches: AsyncIterable<CheckedBatch>): Promise<BitSet> {
  const superseded = new BitSet();
  const lastRows = await newKeyIndex(job.run.scope);
  let ordinal = 0;
  for await (const { cells, indexes } of batches) {
    for (const index of indexes) {
      const identity = key.identify(cells, index);
      if (identity !== undefined) {
        const earlier = lastRows.get(identity);
        if (earlier !== undefined) superseded.add(earlier);
        lastRows.set(identity, ordinal);
      }
      ordinal++;
    }
  }
  return superseded;
}

/** A set of row numbers, at a megabyte for eight million rows. */
class BitSet {
  #bytes = new Uint8Array(0);

  add(member: number): void {
    const index = Math.floor(member / 8);
    if (index >= this.#bytes.length) {
      const larger = new Uint8Array(index * 2 + 1);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes[index] = (this.#bytes[index] ?? 0) | (1 << (member % 8));
  }

  has(member: number): boolean {
    return ((this.#bytes[Math.floor(member / 8)] ?? 0) & (1 << (member % 8))) !== 0;
  }
}
