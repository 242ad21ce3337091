import type { Plan } from "../plan/plan.js";
import type { CheckedBatch } from "./checked-batch.js";
import type { Reference } from "./foreign-keys.js";
import { PagedArray } from "./paged-array.js";
import { RowPlaces } from "./row-places.js";
import { SelfReference } from "./self-reference.js";
import { UniqueKeys } from "./unique-keys.js";

// The states of a row. Those up to `REFUSED` last, and the others are decided afresh in each choice.
const GOOD = 0;
/** It failed a check of its own. */
const BAD = 1;
const REFUSED = 2;
/** Another row holds one of its keys. */
const REPEATED = 3;
const ORPHAN = 4;
/** Added to `REPEATED` or `ORPHAN` while the row may yet turn out to be good. */
const TENTATIVE = 8;

/**
 * Chooses the rows to load where that takes a view of them all: no two may share a key, and each must have the row that
 * it refers to. It works on numbers alone, so choosing again after the store has refused some rows costs little.
 */
export class Selection {
  #rowCount = 0;
  readonly #states: PagedArray;
  readonly #places: RowPlaces;
  readonly keys: UniqueKeys;
  readonly #references: readonly SelfReference[];
  /** A stack of the orphans whose own children are still to be looked at. */
  readonly #orphans: PagedArray;

  constructor(plan: Plan, references: readonly Reference[]) {
    const { scope } = plan.run;
    this.#states = new PagedArray(scope);
    this.#orphans = new PagedArray(scope);
    this.#places = new RowPlaces(scope);
    this.keys = new UniqueKeys(plan, this.#places);
    this.#references = references.map((reference) => new SelfReference(plan, reference, this.#places));
  }

  readonly isGood = (row: number): boolean => this.#states.get(row) === GOOD;

  readonly isRepeated = (row: number): boolean => this.#states.get(row) % TENTATIVE === REPEATED;

  /** Whether a row refers to another row of the load. */
  hasParentInLoad(row: number): boolean {
    return this.#references.some((reference) => reference.needsParent(row));
  }

  /** Looks the parents of some rows up again, and tells whether the target has lost any. */
  async recheck(batch: CheckedBatch, indexes: readonly number[]): Promise<boolean> {
    let hasLost = false;
    for (const reference of this.#references) hasLost = (await reference.findMissing(batch, indexes, true)) || hasLost;
    return hasLost;
  }

  async add(batch: CheckedBatch): Promise<void> {
    this.#rowCount += batch.length;
    for (const index of batch.outcomes.keys()) this.#states.set(batch.firstRow + index, BAD);
    this.#places.add(batch);
    this.keys.add(batch);
    for (const reference of this.#references) await reference.add(batch);
  }

  /** @param repeated A key of which the table has the row's value already. */
  refuse(row: number, repeated: readonly string[] | undefined): void {
    this.#states.set(row, REFUSED);
    this.keys.refuse(row, repeated);
  }

  /** Chooses afresh among the rows that are neither bad nor refused. */
  choose(): void {
    this.#restore((state) => state > REFUSED);
    // Rows that have no parent even if every row gets its keys go first, so that they hold no key against others.
    this.#findOrphans(ORPHAN);
    if (!this.#assignKeys()) return;
    this.#findOrphans(ORPHAN + TENTATIVE);
    while (this.#dropFailedHolders()) {
      this.#restore((state) => state > TENTATIVE);
      this.#assignKeys();
      this.#findOrphans(ORPHAN + TENTATIVE);
    }
  }

  /** Gives their outcomes to the rows of a batch that were not chosen. */
  setOutcomes(batch: CheckedBatch): void {
    for (let index = 0; index < batch.length; index++) {
      const state = this.#states.get(batch.firstRow + index) % TENTATIVE;
      if (state === ORPHAN) for (const reference of this.#references) reference.setOutcome(batch, index);
      if (state === REPEATED || state === BAD) this.keys.setOutcome(batch, index);
    }
  }

  #restore(isOpen: (state: number) => boolean): void {
    for (let row = 1; row <= this.#rowCount; row++) if (isOpen(this.#states.get(row))) this.#states.set(row, GOOD);
  }

  /** Tells whether any row repeats a key. */
  #assignKeys(): boolean {
    let found = false;
    this.keys.reset(this.#rowCount, this.isGood);
    for (let row = 1; row <= this.#rowCount; row++) {
      const state = this.#states.get(row);
      if (state === BAD) this.keys.findHolders(row);
      if (state !== GOOD || this.keys.claim(row)) continue;
      this.#states.set(row, REPEATED + TENTATIVE);
      found = true;
    }
    return found;
  }

  /** Follows each orphan down to its last descendant. */
  #findOrphans(state: number): void {
    if (this.#references.length === 0) return;
    let count = 0;
    const check = (row: number): void => {
      if (!this.isGood(row)) return;
      let isOrphan = false;
      for (const reference of this.#references) isOrphan = reference.checkOrphan(row) || isOrphan;
      if (!isOrphan) return;
      this.#states.set(row, state);
      this.#orphans.set(count++, row);
    };
    for (const reference of this.#references) reference.countParents(this.#rowCount, this.isGood);
    for (let row = 1; row <= this.#rowCount; row++) check(row);
    while (count > 0) {
      const orphan = this.#orphans.get(--count);
      for (const reference of this.#references) for (const child of reference.remove(orphan)) check(child);
    }
  }

  /** No row may give way to one that is not loaded itself. Such a holder of a key is left out for good, and frees its keys. */
  #dropFailedHolders(): boolean {
    let found = false;
    for (let row = 1; row <= this.#rowCount; row++) {
      if (this.#states.get(row) % TENTATIVE !== REPEATED) continue;
      for (const holder of this.keys.holdersFor(row)) {
        const state = this.#states.get(holder);
        if (state < TENTATIVE) continue;
        this.#states.set(holder, state - TENTATIVE);
        found = true;
      }
    }
    return found;
  }
}
