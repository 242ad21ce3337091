import type { SourceRow } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import type { FieldDefinition } from "../model/definition.js";
import type { AssumptionsByField } from "./assumption.js";
import type { Column } from "./columns.js";
import { wordsOf } from "./name-words.js";

const KEY_WORDS = new Set(["id", "fid", "objectid", "uuid", "guid", "key", "code", "sku", "no", "nr", "number"]);
const MOST_CANDIDATES = 3;
/** 16 MB for each candidate. In a longer table, only a rising number can be shown to be a key. */
const MOST_HASHES = 2 ** 21;

/** Looks for a column that has a different value in every row: the first, or one named like an id. */
export class KeyFinder {
  #candidates: Map<Column, Distinctness> | undefined;
  #rows = 0;

  add(rows: readonly SourceRow[], columns: readonly (Column | undefined)[]): void {
    if (rows.length === 0) return;
    this.#candidates ??= candidatesAmong(columns.filter((column) => column !== undefined));
    this.#rows += rows.length;
    for (const [column, values] of this.#candidates) {
      const index = columns.indexOf(column);
      if (!rows.every((row) => values.add(column.profile.filled(row[index])))) this.#candidates.delete(column);
    }
  }

  suggest(fields: ReadonlyMap<Column, FieldDefinition>, assumed: AssumptionsByField): string | undefined {
    if (this.#rows < 2) return undefined;
    for (const [column, values] of this.#candidates ?? []) {
      const field = fields.get(column);
      // Marks become null, and "$5" is the same key as "5".
      if (field === undefined || assumed.has(field.name)) continue;
      if ((field.type === "integer" || field.type === "string") && values.areDistinct()) return field.name;
    }
    return undefined;
  }
}

function candidatesAmong(columns: readonly Column[]): Map<Column, Distinctness> {
  const named = columns.filter(({ names }) => KEY_WORDS.has(wordsOf(names[0]).at(-1) ?? ""));
  const candidates = [...named.slice(0, MOST_CANDIDATES - 1), ...columns.slice(0, 1)];
  return new Map(candidates.map((column) => [column, new Distinctness()]));
}

/** It may take two values for the same, which only costs a suggestion, but never the other way round. */
class Distinctness {
  #hashes = new Float64Array(1024);
  #count = 0;
  #last = -Infinity;
  #isRising = true;

  /** False once the column cannot be a key. */
  add(value: Value): boolean {
    if (typeof value !== "string" && typeof value !== "bigint" && !Number.isSafeInteger(value)) return false;
    const text = String(value);
    this.#isRising &&= /^\d+$/.test(text) && Number(text) > this.#last;
    this.#last = Number(text);
    if (this.#count === MOST_HASHES) return this.#isRising;
    if (this.#count === this.#hashes.length) {
      const full = this.#hashes;
      this.#hashes = new Float64Array(full.length * 2);
      this.#hashes.set(full);
    }
    // `1,000` is `1000` as an integer, and some stores ignore letter case.
    this.#hashes[this.#count++] = hashOf(text.toLowerCase().replace(/^[-\u2212]|[\s,.'\u2019]/g, ""));
    return true;
  }

  areDistinct(): boolean {
    if (this.#isRising) return true;
    const sorted = this.#hashes.subarray(0, this.#count).sort();
    return sorted.every((hash, index) => hash !== sorted[index - 1]);
  }
}

/** 53 bits, which a double holds. */
function hashOf(text: string): number {
  let [high, low] = [0x9e3779b1, 0x85ebca77];
  for (let index = 0; index < text.length; index++) {
    high = Math.imul(high ^ (high >>> 15) ^ text.charCodeAt(index), 0xc2b2ae3d);
    low = Math.imul(low ^ (low >>> 13) ^ text.charCodeAt(index), 0x27d4eb2f);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
