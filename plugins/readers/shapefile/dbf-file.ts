import type { ReadContext, Source } from "#core";
import { type DbfField, type DbfHeader, readDbfHeader } from "./dbf-header.js";
import { isMemo } from "./dbf-values.js";
import { type Memo, openMemos, type ReadMemo } from "./memo.js";
import { Window } from "./window.js";

/** A record's first byte. */
export const DELETED = 0x2a;
const LIVE = 0x20;
/** A batch is also held as one string, and V8 allocates a longer one far more slowly. */
const BATCH_BYTES = 60 * 1024;

/** The bytes of a .dbf file and its memos, by record. */
export class DbfFile {
  readonly #window: Window;

  private constructor(
    readonly source: Source,
    readonly header: DbfHeader,
    readonly readMemo: ReadMemo | undefined,
  ) {
    this.#window = new Window(source, ".dbf");
  }

  static async open(source: Source, context: ReadContext): Promise<DbfFile> {
    const header = await readDbfHeader(source, context);
    return new DbfFile(
      source,
      header,
      header.fields.some(isMemo) ? await openMemos(source, context.limits) : undefined,
    );
  }

  /** How many records to take at a time. Any memo may be large. */
  get batchSize(): number {
    return Math.min(this.readMemo ? 64 : 1024, Math.ceil(BATCH_BYTES / this.header.recordSize));
  }

  /** `first` counts from 0. */
  records(first: number, count: number): Promise<Buffer> {
    const { size, recordSize } = this.header;
    return this.#window.read(size + first * recordSize, count * recordSize);
  }

  /** Whether a record follows the last one that the header counts, as when a writer is stopped before it ends. */
  async hasUncounted(): Promise<boolean> {
    const { size, count, recordSize } = this.header;
    if (size + (count + 1) * recordSize > this.source.size) return false;
    const record = await this.records(count, 1);
    return record[0] === LIVE && record.some((byte) => byte > LIVE);
  }
}

export function holdsText(field: DbfField, memo: Memo): boolean {
  return field.type === "M" && !field.binary && !memo.binary;
}
