import { createHash, randomUUID } from "node:crypto";
import type { Part, ReadContext, Reader } from "../contracts/reader.js";
import type { Source } from "../contracts/source.js";
import { DataError, messageOf, TabliftError } from "../errors.js";
import { restoreRejects } from "../rejects/restore.js";
import { isSystemFailure, type Run } from "../run.js";
import { type SourceBatch, toRowBatches } from "./row-batches.js";

export type Detected = Record<string, string | number | boolean>;

export interface TableOrigin {
  readonly reader: Reader;
  /** Records that a program hands over have none. */
  readonly source?: Source;
  readonly part: Part;
  /** Among the parts of its own file. Names will not do to tell those apart: they can repeat, or be missing. */
  readonly index?: number;
  /** What `--part` calls it. */
  readonly name?: string;
  /** What the reader found out while it listed the parts. */
  readonly detected?: Detected;
}

export function readContext(run: Run, reader: Reader, file: string, detected: Detected): ReadContext {
  return {
    ...run.contextFor(reader, file),
    settings: run.settings,
    limits: run.scope.limits,
    detected(setting, value): void {
      detected[setting] = value;
    },
  };
}

/** Names the file in a reader's error, and gives a code to one that has none. */
export function readingError(thrown: unknown, file: string): unknown {
  if (thrown instanceof TabliftError) {
    thrown.file ??= file;
    return thrown;
  }
  if (isSystemFailure(thrown)) return thrown;
  return new DataError("unreadable-file", `the file could not be read (${messageOf(thrown)})`, { file, cause: thrown });
}

/** One part of one file, which can be read as often as the writer needs. */
export class SourceTable {
  readonly file: string;
  readonly detected: Detected;
  #begun: { first: SourceBatch | undefined; rest: AsyncGenerator<SourceBatch> } | undefined;

  constructor(
    readonly origin: TableOrigin,
    private readonly run: Run,
  ) {
    this.file = origin.source?.name ?? "records";
    this.detected = { ...origin.detected };
  }

  /** The first batch. The reading stays open for the next `read` to go on with, until `release`. */
  async head(): Promise<SourceBatch | undefined> {
    if (!this.#begun) {
      const rest = this.#batches(false);
      this.run.scope.onClose(() => this.release());
      this.#begun = { first: (await rest.next()).value, rest };
    }
    return this.#begun.first;
  }

  async release(): Promise<void> {
    const begun = this.#begun;
    this.#begun = undefined;
    await begun?.rest.return(undefined);
  }

  async *read(): AsyncGenerator<SourceBatch> {
    const begun = this.#begun;
    this.#begun = undefined;
    const rest = begun?.rest ?? this.#batches(false);
    try {
      if (begun?.first) yield begun.first;
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }

  /** The first batch with records in it, or else the header. It gives no warnings: the part may not be chosen. */
  async glance(): Promise<SourceBatch | undefined> {
    let last: SourceBatch | undefined;
    for await (last of this.#batches(true)) {
      if (last.rows.length + last.unreadable.length > 0) break;
    }
    return last;
  }

  /** The same for the same content, under any name and in any archive. Stored in ledgers, so it must never change. */
  async contentHash(): Promise<string> {
    const { reader, source, index = 0 } = this.origin;
    const hash = createHash("sha256");
    if (!source) return hash.update(randomUUID()).digest("hex");
    // A reader has told the path of its records by the time of its first batch.
    await this.head();
    hash.update(`${JSON.stringify([index, this.detected.records ?? ""])}\n`);
    const { required = [], optional = [] } = reader.sidecars ?? {};
    const sidecars = await Promise.all([...required, ...optional].sort().map((ending) => source.sibling(ending)));
    for (const file of [source, ...sidecars]) {
      if (!file) continue;
      hash.update(`${file.size}\n`);
      for await (const chunk of file.chunks({ fleeting: true })) hash.update(chunk);
    }
    return hash.digest("hex");
  }

  async *#batches(quiet: boolean): AsyncGenerator<SourceBatch> {
    const { reader, source, part } = this.origin;
    const context = readContext(this.run, reader, this.file, this.detected);
    try {
      const batches = part.read(quiet ? { ...context, warn(): void {} } : context);
      for await (const batch of toRowBatches(batches, context.limits)) {
        this.run.signal.throwIfAborted();
        yield* restoreRejects(batch);
      }
    } catch (error) {
      // What a program's own iterable throws goes back to it as it is.
      throw source ? readingError(error, this.file) : error;
    }
  }
}
