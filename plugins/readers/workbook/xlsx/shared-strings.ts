import { type Limits, limitExceeded, type Source } from "#core";
import { damaged } from "../faults.js";
import { readRichText } from "./content.js";
import { piecesOf } from "./pieces.js";
import { keyOf } from "./tags.js";

const TABLE = keyOf("sst");
const ITEM = keyOf("si");
const PAGE_LENGTH = 1024;
/** The first strings are those that cells repeat most, so they are kept ready. */
const READY_SIZE = 8 * 1024 * 1024;
const STRING_OVERHEAD = 32;

interface Page {
  readonly bytes: Buffer;
  readonly ends: Uint32Array;
}

/** The workbook's table of strings. Beyond the first few megabytes it is packed, at four bytes more than the text. */
export class SharedStrings {
  readonly #ready: string[] = [];
  readonly #pages: Page[] = [];
  #unpacked: string[] = [];
  /** Roughly, in bytes. */
  size = 0;

  add(text: string): void {
    const isReady = this.size < READY_SIZE;
    this.size += text.length + (isReady ? STRING_OVERHEAD : 4);
    (isReady ? this.#ready : this.#unpacked).push(text);
    if (this.#unpacked.length < PAGE_LENGTH) return;
    let end = 0;
    const encoded = this.#unpacked.map((string) => Buffer.from(string));
    const ends = Uint32Array.from(encoded, ({ length }) => {
      end += length;
      return end;
    });
    this.#pages.push({ bytes: Buffer.concat(encoded), ends });
    this.#unpacked = [];
  }

  get(index: number): string | undefined {
    if (index < this.#ready.length) return this.#ready[index];
    const beyond = index - this.#ready.length;
    const page = this.#pages[Math.floor(beyond / PAGE_LENGTH)];
    if (!page) return this.#unpacked[beyond - this.#pages.length * PAGE_LENGTH];
    const slot = beyond % PAGE_LENGTH;
    return Number.isInteger(slot) ? page.bytes.toString("utf8", page.ends[slot - 1] ?? 0, page.ends[slot]) : undefined;
  }
}

export async function readSharedStrings(part: Source | undefined, limits: Limits): Promise<SharedStrings> {
  const strings = new SharedStrings();
  if (!part || part.size === 0) return strings;
  let isWhole = false;
  for await (const piece of piecesOf(part, limits)) {
    const { tags } = piece;
    while (tags.next()) {
      if (tags.name === TABLE) isWhole = tags.closes;
      if (tags.name === ITEM) {
        const text = readRichText(tags);
        if (text === undefined) break;
        strings.add(text);
      }
      piece.done = tags.end;
    }
    if (strings.size > limits["max-buffered-size"]) throw limitExceeded(limits, "max-buffered-size");
  }
  if (!isWhole) throw damaged("its table of strings ends early");
  return strings;
}
