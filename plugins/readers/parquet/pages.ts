import { crc32 } from "node:zlib";
import type { ColumnMetaData } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import type { DataReader, PageHeader } from "hyparquet/src/types.js";
import { type Limits, limitExceeded, type Source } from "#core";
import { damaged } from "./errors.js";

const BYTES_FOR_EACH_VALUE = 32;
const USUAL_HEADER_SIZE = 16 * 1024;

export interface Page {
  readonly header: PageHeader;
  /** Its bytes as they are stored. */
  readonly body: DataReader;
}

/** Fetches and checks the pages of one column in one row group. */
export async function* pagesOf(source: Source, chunk: ColumnMetaData, limits: Limits): AsyncGenerator<Page> {
  let at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const end = at + Number(chunk.total_compressed_size);
  if (!(at >= 0 && at <= end && end <= source.size)) throw damaged("a column lies outside it");
  while (at < end - 1) {
    const room = Math.max(USUAL_HEADER_SIZE, limits["max-record-size"]);
    const { header, bytes, size } = await readHeader(source, at, Math.min(end, at + room));
    checkSizes(header, limits);
    const next = at + size + header.compressed_page_size;
    if (next > end) throw damaged("a page lies outside its column");
    const body = next - at <= bytes.length ? bytes.subarray(size, next - at) : await source.slice(at + size, next);
    if (header.crc !== undefined && (crc32(body) | 0) !== header.crc) throw damaged("a page's checksum is wrong");
    yield { header, body: readerOf(body) };
    at = next;
  }
}

/** A header does not state its own size, and one with statistics of long values can be large. */
async function readHeader(
  source: Source,
  start: number,
  end: number,
): Promise<{ header: PageHeader; size: number; bytes: Buffer }> {
  for (let guess = USUAL_HEADER_SIZE; ; guess *= 8) {
    const bytes = await source.slice(start, Math.min(end, start + guess));
    const reader = readerOf(bytes);
    try {
      const header = parquetHeader(reader);
      return { header, size: reader.offset, bytes };
    } catch (error) {
      if (start + guess >= end) throw error;
    }
  }
}

/** With a size missing from its header, hyparquet would take any bytes of a page for the length of a run. */
function checkSizes(header: PageHeader, limits: Limits): void {
  const { data_page_header: first, data_page_header_v2: second, dictionary_page_header: dictionary } = header;
  const { num_values: count = 0 } = first ?? second ?? dictionary ?? {};
  const sizes = [count * BYTES_FOR_EACH_VALUE, header.compressed_page_size, header.uncompressed_page_size];
  if (second) sizes.push(second.num_nulls, second.definition_levels_byte_length, second.repetition_levels_byte_length);
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0)) throw damaged("a page's header is broken");
  if (Math.max(...sizes) > limits["max-buffered-size"]) throw limitExceeded(limits, "max-buffered-size");
}

function readerOf(bytes: Buffer): DataReader {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}
