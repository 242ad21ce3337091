import { deserialize, serialize } from "node:v8";
import { deflateRawSync, inflateRawSync } from "node:zlib";

const BLOCK_SIZE = 64 * 1024;

/** A long text, kept deflated in blocks. XML shrinks to a fifth or less. It is quick to read from front to back. */
export class PackedText {
  readonly #blocks: Uint8Array[] = [];
  /** What follows the last full block. */
  #tail = "";
  #unpacked = { index: -1, text: "" };

  get length(): number {
    return this.#blocks.length * BLOCK_SIZE + this.#tail.length;
  }

  add(piece: string): void {
    this.#tail += piece;
    for (; this.#tail.length >= BLOCK_SIZE; this.#tail = this.#tail.slice(BLOCK_SIZE)) {
      // Unlike UTF-8, serializing keeps half a surrogate pair. The copy lets go of zlib's larger buffer.
      const bytes = serialize(this.#tail.slice(0, BLOCK_SIZE));
      this.#blocks.push(new Uint8Array(deflateRawSync(bytes, { level: 1 })));
    }
  }

  slice(start: number, end: number): string {
    let text = "";
    for (let index = Math.floor(start / BLOCK_SIZE); index * BLOCK_SIZE < end; index++) {
      const offset = index * BLOCK_SIZE;
      text += this.#block(index).slice(Math.max(0, start - offset), end - offset);
    }
    return text;
  }

  /** Where a character last stands before `end`, or -1. */
  lastBefore(character: string, end: number): number {
    for (let index = Math.floor((end - 1) / BLOCK_SIZE); index >= 0; index--) {
      const found = this.#block(index).lastIndexOf(character, end - 1 - index * BLOCK_SIZE);
      if (found >= 0) return index * BLOCK_SIZE + found;
    }
    return -1;
  }

  #block(index: number): string {
    const packed = this.#blocks[index];
    if (!packed) return this.#tail;
    if (this.#unpacked.index !== index) this.#unpacked = { index, text: deserialize(inflateRawSync(packed)) };
    return this.#unpacked.text;
  }
}
