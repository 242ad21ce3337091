// Writers put a million rows or more in a row group. Decoding one page of each column at a time keeps memory flat.

import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { ColumnMetaData, Compressors, SchemaTree } from "hyparquet";
import { readPage } from "hyparquet/src/column.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { getTreePath } from "hyparquet/src/schema.js";
import type { ColumnDecoder } from "hyparquet/src/types.js";
import { compressors } from "hyparquet-compressors";
import { type Limits, limitExceeded, type Value } from "#core";
import { damaged, unsupported } from "./errors.js";
import type { Page } from "./pages.js";
import { type Decode, decoderOf, type Raw } from "./values.js";

/** Node's own are faster, and notice damage that can send the package's into an endless loop. */
const DECOMPRESSORS: Compressors = {
  ...compressors,
  GZIP: (input, size) => new Uint8Array(gunzipSync(input, { maxOutputLength: size + 1 })),
  BROTLI: (input, size) => new Uint8Array(brotliDecompressSync(input, { maxOutputLength: size + 1 })),
};

/** A leaf column's entry for one row. Below a list or a group it is nested in arrays, for `assembleNested`. */
type Entry = Value | undefined;

/** The values of one leaf column in one row group. */
export class ColumnValues {
  readonly path: string;
  readonly #decoder: ColumnDecoder;
  readonly #decode: Decode;
  /** A flat column's values are converted as a page is read, and so its dictionary's only once. Others wait for `take`. */
  readonly #isFlat: boolean;
  #dictionary: Entry[] | undefined;
  #entries: Entry[] = [];
  #taken = 0;

  constructor(
    private readonly pages: AsyncIterator<Page>,
    chunk: ColumnMetaData,
    schema: SchemaTree,
    private readonly limits: Limits,
  ) {
    if (chunk.codec === "LZO") throw unsupported("LZO compression");
    const schemaPath = getTreePath(schema, chunk.path_in_schema);
    const { element } = schemaPath.at(-1) ?? schema;
    if (element.type !== chunk.type) throw damaged(`the column "${element.name}" is not of its stated type`);
    this.path = chunk.path_in_schema.join(".");
    this.#isFlat = chunk.path_in_schema.length === 1 && element.repetition_type !== "REPEATED";
    this.#decode = decoderOf(element);
    this.#decoder = {
      pathInSchema: chunk.path_in_schema,
      type: chunk.type,
      codec: chunk.codec,
      // With these annotations hyparquet hands over the values as they are stored.
      element: { ...element, logical_type: undefined, converted_type: "INT_64" },
      utf8: false,
      schemaPath,
      parsers: DEFAULT_PARSERS,
      compressors: DECOMPRESSORS,
    };
  }

  get isUsedUp(): boolean {
    return this.#taken === this.#entries.length;
  }

  async take(count: number): Promise<Value[]> {
    // A row of a nested column may go on in the next page, so a page's last row waits until that has been read.
    while (this.#entries.length - this.#taken <= count) {
      const page = await this.pages.next();
      if (page.done) break;
      this.#addPage(page.value);
    }
    const entries = this.#entries.slice(this.#taken, this.#taken + count);
    if (entries.length < count) throw damaged(`the column "${this.path}" ends early`);
    this.#taken += count;
    return entries.map((entry) => (this.#isFlat ? (entry ?? null) : this.#toValue(entry)));
  }

  #toValue(entry: Entry): Value {
    if (entry === null || entry === undefined) return null;
    if (Array.isArray(entry)) return entry.map((item) => this.#toValue(item));
    if (entry instanceof Uint8Array && entry.length > this.limits["max-cell-size"]) {
      throw limitExceeded(this.limits, "max-cell-size");
    }
    return this.#decode(entry as Raw);
  }

  #addPage({ header, body }: Page): void {
    const waiting = this.#entries.slice(this.#taken);
    const unfinished = this.#isFlat ? undefined : waiting;
    const page: Entry[] = Array.from(readPage(body, header, this.#decoder, this.#dictionary, unfinished, 0).data ?? []);
    // A null is null; undefined comes of an index beyond the dictionary.
    if (this.#isFlat && page.includes(undefined)) throw damaged(`the column "${this.path}" lacks values`);
    const isLookedUp = (header.data_page_header ?? header.data_page_header_v2)?.encoding.endsWith("_DICTIONARY");
    const entries = this.#isFlat && !isLookedUp ? page.map((entry) => this.#toValue(entry)) : page;
    if (header.type === "DICTIONARY_PAGE") {
      this.#dictionary = entries;
      return;
    }
    this.#entries = this.#isFlat ? waiting.concat(entries) : entries;
    this.#taken = 0;
  }
}
