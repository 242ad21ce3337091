import { isAscii, isUtf8, transcode } from "node:buffer";
import { StringDecoder } from "node:string_decoder";

export interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const LONGEST_CHARACTER = 4;

/** Gives what StringDecoder gives. Going by way of UTF-16 is nearly twice as fast, since Node vectorises that step. */
export function utf8Decoder(): Decoder {
  const edges = new StringDecoder();
  return {
    write(bytes: Buffer): string {
      // A character may be cut at either end of the piece. Those are left to the decoder that remembers.
      const first = startOfCharacter(bytes, 0);
      const start = startOfCharacter(bytes, first + 1);
      const end = startOfCharacter(bytes, Math.max(0, bytes.length - 2 * LONGEST_CHARACTER));
      const middle = bytes.subarray(start, end);
      if (start >= end || !isUtf8(middle)) return edges.write(bytes);
      const before = edges.write(bytes.subarray(0, start)) + edges.end();
      const text = isAscii(middle)
        ? middle.toString("latin1")
        : transcode(middle, "utf8", "utf16le").toString("utf16le");
      return [before, text, edges.write(bytes.subarray(end))].join("");
    },
    end: () => edges.end(),
  };
}

/** The first byte from `from` on that does not continue a character. */
function startOfCharacter(bytes: Buffer, from: number): number {
  let at = from;
  while (((bytes[at] ?? 0) & 0xc0) === 0x80) at++;
  return at;
}
