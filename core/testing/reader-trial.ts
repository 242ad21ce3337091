import assert from "node:assert/strict";
import type { OptionValue } from "../contracts/plugin.js";
import type { Part, ReadContext, Reader, ReadSettings } from "../contracts/reader.js";
import { arraysOf } from "../contracts/rows.js";
import type { Source } from "../contracts/source.js";
import type { ValueRecord } from "../contracts/values.js";
import { DataError, messageOf } from "../errors.js";
import { toJson } from "../json.js";
import { pluginOptions, resolveLimits } from "../plugin-options.js";
import { type SourceBatch, toRowBatches } from "../reading/row-batches.js";
import { Scope } from "../source/scope.js";
import { BufferSource } from "../source/sources.js";

/** A small, sound file, and what a reader must find in it. */
export interface ReaderSample {
  /** A file name, such as `places.csv`. */
  readonly name: string;
  readonly content: string | Uint8Array;
  /** With their keys in column order. They are compared as JSON, so a date may be given as its ISO text. */
  readonly records: readonly ValueRecord[];
  /** The files beside it, by extension: `{ ".dbf": bytes }`. */
  readonly sidecars?: Readonly<Record<string, string | Uint8Array>>;
  /** The part that holds the records, from 1. The default is the first. */
  readonly part?: number;
  readonly settings?: ReadSettings;
  readonly options?: Readonly<Record<string, OptionValue>>;
  /** The format shows where a file ends, as JSON does and CSV does not, so one that is cut short must be refused. */
  readonly marksItsEnd?: boolean;
}

export interface Changes {
  readonly content?: Uint8Array;
  readonly chunkSize?: number;
}

export async function withTrial(
  reader: Reader,
  sample: ReaderSample,
  changes: Changes,
  use: (trial: Trial) => Promise<void>,
): Promise<void> {
  const trial = new Trial(reader, sample, changes);
  try {
    await use(trial);
  } finally {
    await trial.scope.close();
  }
}

/** One reader at work on one file. */
export class Trial {
  readonly controller = new AbortController();
  readonly scope: Scope;
  readonly source: SampleSource;
  readonly #context: ReadContext;
  #parts: readonly Part[] | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly sample: ReaderSample,
    { content = Buffer.from(sample.content), chunkSize = content.length }: Changes,
  ) {
    this.scope = new Scope(resolveLimits(sample.options), this.controller.signal);
    this.source = new SampleSource(sample, content, chunkSize, this.scope);
    const { limits, signal } = this.scope;
    const options = pluginOptions(reader, sample.options);
    this.#context = { settings: sample.settings ?? {}, options, limits, signal, warn(): void {}, detected(): void {} };
  }

  async part(): Promise<Part | undefined> {
    this.#parts ??= await this.reader.open(this.source, this.#context);
    return this.#parts[(this.sample.part ?? 1) - 1];
  }

  async *batches(): AsyncGenerator<SourceBatch> {
    yield* toRowBatches((await this.part())?.read(this.#context) ?? [], this.scope.limits);
  }

  /** Each record as JSON, and a note for each one that could not be read. */
  async records(): Promise<string[]> {
    const records: string[] = [];
    for await (const { columns, rows, unreadable } of this.batches()) {
      records.push(
        ...arraysOf(rows).map((row) => toJson(new Map(columns.map((column, index) => [column, row[index]])))),
      );
      records.push(...unreadable.map(({ code, message }) => `unreadable (${code}): ${message}`));
    }
    return records;
  }

  async assertRecords(): Promise<void> {
    assert.deepEqual(await this.records(), this.sample.records.map(toJson));
  }

  async recordsUnlessRefused(change: string): Promise<string[] | undefined> {
    try {
      return await this.records();
    } catch (thrown) {
      if (thrown instanceof DataError && /^[a-z][a-z\d-]*$/.test(thrown.code)) return undefined;
      throw new Error(`when ${change}, the error is not a DataError with a code: ${messageOf(thrown)}`, {
        cause: thrown,
      });
    }
  }
}

class SampleSource extends BufferSource {
  /** How many iterators over the chunks have begun and not ended. */
  unfinished = 0;

  constructor(
    private readonly sample: Pick<ReaderSample, "name" | "sidecars">,
    content: Uint8Array,
    private readonly chunkSize: number,
    scope: Scope,
  ) {
    super(sample.name, content, scope);
  }

  override async *chunks(): AsyncGenerator<Buffer> {
    this.unfinished++;
    try {
      for (let start = 0; start < this.size; start += this.chunkSize) {
        this.scope.signal.throwIfAborted();
        yield await this.slice(start, start + this.chunkSize);
      }
    } finally {
      this.unfinished--;
    }
  }

  override async sibling(extension: string): Promise<Source | undefined> {
    const content = this.sample.sidecars?.[extension];
    if (content === undefined) return undefined;
    const name = this.name.replace(/\.[^.]*$/, extension);
    return new SampleSource({ ...this.sample, name }, Buffer.from(content), Math.max(1, this.chunkSize), this.scope);
  }
}
