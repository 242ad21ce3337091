import { PackedRows } from "../contracts/packed-rows.js";
import type { SourceBatch } from "../reading/row-batches.js";
import { Spooled } from "../source/spool.js";
import type { TemporaryFile } from "../source/temporary-file.js";
import { type BatchOrigin, CheckedBatch, type Outcome } from "./checked-batch.js";

/** A checked batch that waits on disk. Its cells are apart from the rest, as they cost the most to read back. */
export class SpooledBatch {
  readonly #origin: BatchOrigin;
  readonly #length: number;
  readonly #source: Spooled<SourceBatch>;
  readonly #cells: Spooled<PackedRows>;
  #outcomes: Spooled<[number, Outcome][]>;

  constructor(
    { table, rowPlan, offset, firstRow, length, source, cells, outcomes }: CheckedBatch,
    private readonly disk: TemporaryFile,
  ) {
    this.#origin = { table, rowPlan, offset, firstRow };
    this.#length = length;
    this.#source = new Spooled(disk, source);
    this.#cells = new Spooled(disk, cells);
    this.#outcomes = new Spooled(disk, [...outcomes]);
  }

  get file(): string {
    return this.#origin.table.file;
  }

  read(withCells: boolean): CheckedBatch {
    const cells = withCells ? this.#cells.read() : new PackedRows(0, 0);
    return new CheckedBatch(this.#origin, this.#source.read(), cells, new Map(this.#outcomes.read()));
  }

  /** Keeps the outcomes that the batch has gained since it was read. */
  update({ outcomes }: CheckedBatch): void {
    this.#outcomes = new Spooled(this.disk, [...outcomes]);
  }

  /** @param test Takes a row's number in the load. */
  indexesWhere(test: (row: number) => boolean): number[] {
    const indexes: number[] = [];
    for (let index = 0; index < this.#length; index++) if (test(this.#origin.firstRow + index)) indexes.push(index);
    return indexes;
  }
}
