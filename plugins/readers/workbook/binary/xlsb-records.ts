// The records of the parts of an .xlsb file, as [MS-XLSB] describes them.

import { type Limits, limitExceeded, type Source } from "#core";

/** @param start Where the record's data starts in `bytes`, which are valid only during the call. */
type RecordVisitor = (type: number, bytes: Buffer, start: number, end: number) => void;

const MORE_FOLLOWS = 0x80;

/** Streams through a part, with no more of it in memory than its largest record. */
export async function visitRecords(part: Source, limits: Limits, visit: RecordVisitor): Promise<void> {
  let waiting: Buffer[] = [];
  let missing = 0;
  for await (const chunk of part.chunks()) {
    waiting.push(chunk);
    missing -= chunk.length;
    if (missing > 0) continue;
    const bytes = Buffer.concat(waiting);
    let at = 0;
    // A type and a size have seven bits in each byte, and the eighth says that another byte follows.
    const readNumber = (mostBytes: number): number => {
      let number = 0;
      for (let index = 0, byte = MORE_FOLLOWS; index < mostBytes && byte & MORE_FOLLOWS; index++) {
        byte = bytes[at++] ?? 0;
        number |= (byte & ~MORE_FOLLOWS) << (7 * index);
      }
      return number;
    };
    for (missing = 0; missing <= 0; ) {
      const recordStart = at;
      const type = readNumber(2);
      const size = readNumber(4);
      if (size > limits["max-record-size"]) throw limitExceeded(limits, "max-record-size");
      missing = at + size - bytes.length;
      if (missing > 0) waiting = [bytes.subarray(recordStart)];
      else visit(type, bytes, at, at + size);
      at += size;
    }
  }
}
