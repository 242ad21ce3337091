import type { TemporaryFile } from "../source/temporary-file.js";

const HASH_WORDS = 4;
/** An entry is a 128-bit hash and a double. The hash's last bit is always set, so that zero marks a free slot. */
const ENTRY_WORDS = 6;
const ENTRY_BYTES = ENTRY_WORDS * 4;
const FIRST_CAPACITY = 2 ** 10;
const MOST_CAPACITY = 2 ** 20;
const MOST_LOAD = 0.7;
const FILTER_BITS = 2 ** 27;
const ENTRIES_PER_READ = 16;
const PRIMES = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f] as const;

/**
 * A map from keys to numbers in at most 40 MB, however many there are.
 *
 * It holds 128-bit hashes in place of the keys: among 10 million, two are alike once in 10^24 loads. When its table is
 * full it goes to disk as it is, and a Bloom filter saves nearly every look at the disk for a key that is not there.
 */
export class KeyIndex {
  #table = new Int32Array(FIRST_CAPACITY * ENTRY_WORDS);
  #values = new Float64Array(this.#table.buffer);
  #size = 0;
  #spilled: { filter: Int32Array; tables: number } | undefined;
  readonly #hash = new Int32Array(HASH_WORDS);
  readonly #page = new Int32Array(ENTRIES_PER_READ * ENTRY_WORDS);
  #hashed: string | undefined;

  /** @param capacity The most slots to keep in memory; a power of two. */
  constructor(
    private readonly file: TemporaryFile,
    private readonly capacity: number = MOST_CAPACITY,
  ) {}

  get(key: string): number | undefined {
    const hash = this.#hashOf(key);
    const start = findSlot(this.#table, hash);
    if (this.#table[start + HASH_WORDS - 1] !== 0) return this.#values[(start + HASH_WORDS) / 2];
    const spilled = this.#spilled;
    if (!spilled || !hash.every((word) => hasBit(spilled.filter, word))) return undefined;
    for (let table = spilled.tables - 1; table >= 0; table--) {
      const value = this.#readSpilled(table, hash);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  set(key: string, value: number): void {
    if (this.#size >= (this.#table.length / ENTRY_WORDS) * MOST_LOAD) this.#makeRoom();
    const hash = this.#hashOf(key);
    const start = findSlot(this.#table, hash);
    if (this.#table[start + HASH_WORDS - 1] === 0) this.#size++;
    for (let word = 0; word < HASH_WORDS; word++) this.#table[start + word] = hash[word] ?? 0;
    this.#values[(start + HASH_WORDS) / 2] = value;
  }

  /** The key's value, which becomes `value` if it has none yet. */
  getOrInsert(key: string, value: number): number {
    const known = this.get(key);
    if (known === undefined) this.set(key, value);
    return known ?? value;
  }

  #hashOf(key: string): Int32Array {
    if (key !== this.#hashed) hashInto(this.#hash, key);
    this.#hashed = key;
    return this.#hash;
  }

  #makeRoom(): void {
    const full = this.#table;
    if (full.length / ENTRY_WORDS >= this.capacity) {
      this.#spill();
      return;
    }
    this.#table = new Int32Array(full.length * 2);
    this.#values = new Float64Array(this.#table.buffer);
    const entry = new Int32Array(ENTRY_WORDS);
    for (let start = 0; start < full.length; start += ENTRY_WORDS) {
      if (full[start + HASH_WORDS - 1] === 0) continue;
      for (let word = 0; word < ENTRY_WORDS; word++) entry[word] = full[start + word] ?? 0;
      this.#table.set(entry, findSlot(this.#table, entry));
    }
  }

  #spill(): void {
    const table = this.#table;
    this.#spilled ??= { filter: new Int32Array(FILTER_BITS / 32), tables: 0 };
    for (let start = 0; start < table.length; start += ENTRY_WORDS) {
      if (table[start + HASH_WORDS - 1] === 0) continue;
      for (let word = 0; word < HASH_WORDS; word++) setBit(this.#spilled.filter, table[start + word] ?? 0);
    }
    this.file.write(table, this.file.size);
    this.#spilled.tables++;
    table.fill(0);
    this.#size = 0;
  }

  #readSpilled(table: number, hash: Int32Array): number | undefined {
    const slots = this.#table.length / ENTRY_WORDS;
    const page = this.#page;
    for (let slot = (hash[0] ?? 0) & (slots - 1); ; ) {
      const count = Math.min(ENTRIES_PER_READ, slots - slot);
      this.file.read(page, (table * slots + slot) * ENTRY_BYTES);
      for (let start = 0; start < count * ENTRY_WORDS; start += ENTRY_WORDS) {
        if (page[start + HASH_WORDS - 1] === 0) return undefined;
        if (holds(page, start, hash)) return new Float64Array(page.buffer)[(start + HASH_WORDS) / 2];
      }
      slot = (slot + count) % slots;
    }
  }
}

/** Where the entry with this hash starts, or the free slot where it would. */
function findSlot(table: Int32Array, hash: Int32Array): number {
  const mask = table.length / ENTRY_WORDS - 1;
  for (let slot = (hash[0] ?? 0) & mask; ; slot = (slot + 1) & mask) {
    const start = slot * ENTRY_WORDS;
    if (table[start + HASH_WORDS - 1] === 0 || holds(table, start, hash)) return start;
  }
}

function holds(table: Int32Array, start: number, hash: Int32Array): boolean {
  for (let word = 0; word < HASH_WORDS; word++) {
    if (table[start + word] !== hash[word]) return false;
  }
  return true;
}

/** Four independent multiply-and-shift hashes. A call into node:crypto for each key costs ten times as much. */
function hashInto(hash: Int32Array, key: string): void {
  for (let word = 0; word < HASH_WORDS; word++) {
    const prime = PRIMES[word] ?? 1;
    let state = prime ^ key.length;
    for (let index = 0; index < key.length; index++) {
      state = Math.imul(state ^ key.charCodeAt(index), prime);
      state ^= state >>> 15;
    }
    state = Math.imul(state, 0x85ebca6b);
    hash[word] = (state ^ (state >>> 16)) | (word === HASH_WORDS - 1 ? 1 : 0);
  }
}

function hasBit(filter: Int32Array, word: number): boolean {
  const bit = word >>> 5;
  return ((filter[bit >>> 5] ?? 0) & (1 << bit)) !== 0;
}

function setBit(filter: Int32Array, word: number): void {
  const bit = word >>> 5;
  filter[bit >>> 5] = (filter[bit >>> 5] ?? 0) | (1 << bit);
}
