// A program that copies or downloads a file may give it its full size first. Until it is done, the rest is NUL bytes.

import type { OptionSpec } from "../contracts/plugin.js";
import type { ReadContext } from "../contracts/reader.js";
import { DataError } from "../errors.js";

const PIECE_SIZE = 64 * 1024;

/** For the descriptor of a reader that uses `readText` or `readUtf8`. */
export const TEXT_OPTIONS: Readonly<Record<string, OptionSpec>> = {
  "trim-nuls": { type: "boolean", default: false, description: "read a text file that is padded with NUL bytes" },
};

/** The length of some bytes without the zeros at their end. */
export function unpaddedLength(bytes: Buffer): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return end;
}

/**
 * The chunks of a text without the NUL characters at its end.
 * @param onTail Is given their number of bytes, if there are any.
 */
export async function* withoutNulTail(
  chunks: AsyncIterable<Buffer>,
  encoding: string,
  onTail?: (size: number) => void,
): AsyncGenerator<Buffer> {
  let size = 0;
  let zeros = 0;
  for await (const chunk of chunks) {
    const end = unpaddedLength(chunk);
    if (end > 0) {
      for (; zeros > 0; zeros -= Math.min(zeros, PIECE_SIZE)) yield Buffer.alloc(Math.min(zeros, PIECE_SIZE));
      yield chunk.subarray(0, end);
    }
    size += chunk.length;
    zeros += chunk.length - end;
  }
  // In UTF-16 and UTF-32, the first zeros may belong to the last character.
  const unit = Number(/^utf-(16|32)/.exec(encoding)?.[1] ?? 8) / 8;
  const own = Math.min(zeros, (unit - ((size - zeros) % unit)) % unit);
  if (zeros > own) onTail?.(zeros - own);
  if (own > 0) yield Buffer.alloc(own);
}

export function refuseNulTail(size: number, { options }: ReadContext): void {
  const trims = options["trim-nuls"];
  if (trims === true) return;
  const bytes = size === 1 ? "a NUL byte" : `${size.toLocaleString("en")} NUL bytes`;
  // Only a reader that declares the option gets to see it.
  const wayOut = trims === false ? " If it is whole and only padded, use -o trim-nuls=true." : "";
  throw new DataError("unfinished-file", `it ends in ${bytes}, so it seems to be unfinished`, {
    hint: `Wait until it has been written, or get it again.${wayOut}`,
  });
}
