import { type Limits, limitExceeded } from "#core";
import { damaged } from "../faults.js";
import { Tags } from "./tags.js";
import type { Bytes } from "./unpacked.js";

/** A stretch of a part. Whoever scans it sets `done` to the end of the last whole element; the rest comes again. */
export interface Piece {
  readonly tags: Tags;
  done: number;
}

/** All pieces lie in one buffer, so each is valid only until the next. */
export async function* piecesOf(part: Bytes, limits: Limits): AsyncGenerator<Piece> {
  let buffer = Buffer.alloc(0);
  let size = 0;
  let carried = 0;
  for await (const chunk of utf8Chunks(part)) {
    const needed = size + chunk.length;
    if (needed > buffer.length) buffer = Buffer.concat([buffer.subarray(0, size)], 2 * needed);
    size += chunk.copy(buffer, size);
    // Waiting for twice as much keeps a very long row from being scanned over and over.
    if (size < 2 * carried) continue;
    const piece = { tags: new Tags(buffer.subarray(0, size)), done: 0 };
    yield piece;
    carried = buffer.copy(buffer, 0, piece.done, size);
    size = carried;
    if (carried > limits["max-record-size"]) throw limitExceeded(limits, "max-record-size");
  }
  yield { tags: new Tags(buffer.subarray(0, size)), done: 0 };
}

/** A part is in UTF-8, or else in UTF-16 with a byte-order mark. */
export async function* utf8Chunks(part: Bytes): AsyncGenerator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let isFirst = true;
  for await (const chunk of part.chunks()) {
    if (isFirst && chunk[0] === 0xff) decoder = new TextDecoder("utf-16le", { fatal: true });
    if (isFirst && chunk[0] === 0xfe) decoder = new TextDecoder("utf-16be", { fatal: true });
    isFirst = false;
    yield decoder ? recode(decoder, chunk) : chunk;
  }
}

function recode(decoder: InstanceType<typeof TextDecoder>, chunk: Buffer): Buffer {
  try {
    return Buffer.from(decoder.decode(chunk, { stream: true }));
  } catch {
    throw damaged("its text is not UTF-16");
  }
}
