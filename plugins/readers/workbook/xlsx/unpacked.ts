import type { Source } from "#core";

/** Bytes that can be read again. A chunk is valid only until the next. */
export interface Bytes {
  chunks(): AsyncIterable<Buffer>;
}

const WORTH_A_COPY = 4 * 1024 * 1024;

/** A sheet is read at least twice, and a temporary copy of a large one costs less than unpacking it again. */
export function unpackedOnce(part: Source): Bytes {
  if (part.size < WORTH_A_COPY) return part;
  return {
    async *chunks(): AsyncGenerator<Buffer> {
      await part.path();
      yield* part.chunks({ fleeting: true });
    },
  };
}
