import { PackedRows } from "../contracts/packed-rows.js";
import type { UnreadableRecord } from "../contracts/reader.js";
import { rowIn, type SourceRows } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import { bareRow, isBlank } from "./cells.js";
import type { LeftOut } from "./notices.js";

/** A chunk of a grid, or a batch of records. */
interface Rows {
  readonly rows: SourceRows;
  readonly positions: readonly number[];
  readonly unreadable?: readonly UnreadableRecord[];
}

/** The rows whose positions lie from `from` to `to`. The others go to `leftOut`. */
export function within<Chunk extends Rows>(chunk: Chunk, from: number, to: number, leftOut: LeftOut): Chunk {
  const { rows, positions, unreadable = [] } = chunk;
  const isInside = (position: number): boolean => position >= from && position <= to;
  if (positions.every(isInside) && unreadable.every(({ position }) => isInside(position))) return chunk;
  const kept: number[] = [];
  for (const [index, position] of positions.entries()) {
    if (isInside(position)) kept.push(index);
    else if (!isEmpty(rows, index)) leftOut.add(bareRow([...rowIn(rows, index)] as Value[], position));
  }
  for (const { position, content } of unreadable) {
    if (!isInside(position)) leftOut.add(bareRow([content].flat(), position));
  }
  return {
    ...chunk,
    rows: rows instanceof PackedRows ? rows.pick(kept) : kept.map((index) => rows[index]),
    positions: positions.filter(isInside),
    unreadable: unreadable.filter(({ position }) => isInside(position)),
  };
}

/** The rows up to position `to`. If that is negative, all but so many of the last rows that are not empty. */
export async function* upTo<Chunk extends Rows>(
  chunks: AsyncIterable<Chunk> | Iterable<Chunk>,
  to: number,
  leftOut: LeftOut,
): AsyncGenerator<Chunk> {
  if (to >= 0) {
    for await (const chunk of chunks) yield within(chunk, 0, to, leftOut);
    return;
  }
  // A chunk waits until enough rows have followed it.
  const waiting: { chunk: Chunk; last: number[] }[] = [];
  let count = 0;
  for await (const chunk of chunks) {
    const last = lastPositions(chunk, -to);
    waiting.push({ chunk, last });
    count += last.length;
    for (let first = waiting[0]; first && count - first.last.length >= -to; first = waiting[0]) {
      count -= first.last.length;
      waiting.shift();
      yield first.chunk;
    }
  }
  const firstLeftOut = waiting.flatMap(({ last }) => last).at(to) ?? 0;
  for (const { chunk } of waiting) yield within(chunk, 0, firstLeftOut - 1, leftOut);
}

/** The positions of a chunk's last rows that are not empty, in order. */
function lastPositions({ rows, positions, unreadable = [] }: Rows, count: number): number[] {
  const last: number[] = [];
  for (let index = rows.length - 1; index >= 0 && last.length < count; index--) {
    if (!isEmpty(rows, index)) last.push(positions[index] ?? 0);
  }
  return [...last, ...unreadable.map(({ position }) => position)].sort((a, b) => a - b).slice(-count);
}

function isEmpty(rows: SourceRows, index: number): boolean {
  return rowIn(rows, index).every(isBlank);
}
