import type { Scope } from "../source/scope.js";
import type { TemporaryFile } from "../source/temporary-file.js";

const PAGE_BITS = 10;
const PAGE_LENGTH = 1 << PAGE_BITS;
const PAGE_BYTES = PAGE_LENGTH * Uint32Array.BYTES_PER_ELEMENT;

/** An array of 32-bit whole numbers, all 0 at first, that takes at most 2 MB of memory however long it grows. */
export class PagedArray {
  readonly #file: TemporaryFile;
  readonly #pages: Uint32Array[] = [];
  /** The number of the page in each slot, or -1. A page has one slot that it can be in. */
  readonly #held: Int32Array;

  /** @param slots The most pages to keep in memory; a power of two. */
  constructor(scope: Pick<Scope, "temporaryFile">, slots = 512) {
    this.#file = scope.temporaryFile();
    this.#held = new Int32Array(slots).fill(-1);
  }

  get(index: number): number {
    return this.#pageOf(index)[index & (PAGE_LENGTH - 1)] ?? 0;
  }

  set(index: number, value: number): void {
    this.#pageOf(index)[index & (PAGE_LENGTH - 1)] = value;
  }

  clear(): void {
    this.#held.fill(-1);
    this.#file.clear();
  }

  #pageOf(index: number): Uint32Array {
    const number = index >>> PAGE_BITS;
    const slot = number & (this.#held.length - 1);
    return (this.#held[slot] === number && this.#pages[slot]) || this.#swapIn(number, slot);
  }

  #swapIn(number: number, slot: number): Uint32Array {
    const page = this.#pages[slot] ?? new Uint32Array(PAGE_LENGTH);
    const evicted = this.#held[slot] ?? -1;
    if (evicted >= 0) this.#file.write(page, evicted * PAGE_BYTES);
    this.#file.read(page.fill(0), number * PAGE_BYTES);
    this.#held[slot] = number;
    this.#pages[slot] = page;
    return page;
  }
}
