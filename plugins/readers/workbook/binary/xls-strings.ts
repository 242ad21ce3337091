import type { Run } from "./sheet-extras.js";

const IS_WIDE = 0x01;
const HAS_PHONETICS = 0x04;
const HAS_RUNS = 0x08;

/**
 * The runs of those shared strings that have any, by the strings' numbers.
 * @param records The data of the SST record, and of each Continue record after it.
 */
export function runsOfStrings(records: readonly Buffer[], raisedFonts: ReadonlySet<number>): Map<number, Run[]> {
  const found = new Map<number, Run[]>();
  const table = new ContinuedRecord(records);
  table.skip(4);
  const count = table.readNumber(4);
  for (let index = 0; index < count && !table.isAtEnd; index++) {
    const length = table.readNumber(2);
    const flags = table.readNumber(1);
    const runCount = flags & HAS_RUNS ? table.readNumber(2) : 0;
    const phoneticsSize = flags & HAS_PHONETICS ? table.readNumber(4) : 0;
    table.skipCharacters(length, flags);
    const readRun = (): Run => ({ start: table.readNumber(2), isRaised: raisedFonts.has(table.readNumber(2)) });
    if (runCount > 0) found.set(index, Array.from({ length: runCount }, readRun));
    table.skip(phoneticsSize);
  }
  return found;
}

/** Reads data that goes on from one record into the next. */
class ContinuedRecord {
  readonly #bytes: Buffer;
  /** Where each record ends that has not been read to its end. The last is the nearest. */
  readonly #ends: number[] = [];
  #at = 0;

  constructor(records: readonly Buffer[]) {
    this.#bytes = Buffer.concat(records);
    for (const { length } of records) this.#ends.push((this.#ends.at(-1) ?? 0) + length);
    this.#ends.reverse();
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  skip(size: number): void {
    this.#at += size;
  }

  /** Past the end it gives 0: some programs write a count of strings that is too high. */
  readNumber(size: number): number {
    this.#at += size;
    return this.#at > this.#bytes.length ? 0 : this.#bytes.readUIntLE(this.#at - size, size);
  }

  /** Where characters go on in the next record, a byte of flags says anew how wide they are. */
  skipCharacters(count: number, flags: number): void {
    let width = flags & IS_WIDE ? 2 : 1;
    for (let left = count; left > 0 && !this.isAtEnd; ) {
      while ((this.#ends.at(-1) ?? Infinity) < this.#at) this.#ends.pop();
      const taken = Math.min(left, Math.ceil(((this.#ends.at(-1) ?? Infinity) - this.#at) / width));
      this.#at += taken * width;
      left -= taken;
      if (left > 0) width = this.readNumber(1) & IS_WIDE ? 2 : 1;
    }
  }
}
