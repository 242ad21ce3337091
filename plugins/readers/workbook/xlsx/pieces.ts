import { type Limits, limitExceeded } from "#core";
import { damaged } from "../errors.js";
import { Tags } from "./tags.js";
import type { Bytes } from "./unpacked.js";

/** In bytes. The text of a longer element is not decoded until its end has come, which it may never do. */
const LONG_ELEMENT = 1024 * 1024;

/** A stretch of a part. Whoever scans it sets `done` to the end of the last whole element; the rest comes again. */
export interface Piece {
  readonly tags: Tags;
  done: number;
}

/** All pieces lie in one buffer, so each is valid only until the next. */
export async function* piecesOf(part: Bytes, limits: Limits): AsyncGenerator<Piece> {
  const most = limits["max-record-size"];
  let buffer = Buffer.alloc(0);
  let size = 0;
  let carried = 0;
  for await (const chunk of utf8Chunks(part)) {
    const needed = size + chunk.length;
    if (needed > buffer.length) buffer = enlarge(buffer.subarray(0, size), needed, most);
    size += chunk.copy(buffer, size);
    // Waiting for four times as much keeps a very long row from being scanned over and over.
    if (size < 4 * carried && size <= most) continue;
    const piece = { tags: new Tags(buffer.subarray(0, size)), done: 0 };
    if (carried < LONG_ELEMENT || holdsWholeElement(piece.tags.bytes)) yield piece;
    carried = buffer.copy(buffer, 0, piece.done, size);
    size = carried;
    if (carried > most) throw limitExceeded(limits, "max-record-size");
  }
  yield { tags: new Tags(buffer.subarray(0, size)), done: 0 };
}

function holdsWholeElement(bytes: Buffer): boolean {
  const tags = new Tags(bytes);
  if (!tags.next()) return false;
  const { name } = tags;
  while (tags.name !== name || !tags.closes) if (!tags.next()) return false;
  return true;
}

/** The new room is not filled, so it takes no memory until it is used. */
function enlarge(bytes: Buffer, needed: number, most: number): Buffer<ArrayBuffer> {
  const buffer = Buffer.allocUnsafe(Math.min(8 * needed, needed + most));
  bytes.copy(buffer);
  return buffer;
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
