import type { Plan } from "../plan/plan.js";
import type { CheckedBatch } from "./checked-batch.js";
import { type HasKeys, Reference } from "./foreign-keys.js";
import { PagedArray } from "./paged-array.js";
import { RowPlaces } from "./row-places.js";
import { SelfReference } from "./self-reference.js";
import { UniqueKeys } from "./unique-keys.js";

// The states of a row.
const GOOD = 0;
/** It failed a check of its own. */
const BAD = 1;
const REFUSED = 2;
/** Another row holds one of its keys. */
const OUTDONE = 3;
const ORPHAN = 4;
/** Added to `OUTDONE` or `ORPHAN` while the row may yet turn out to be good. */
const FOR_NOW = 8;

/**
 * Chooses the rows to load where that takes a view of them all: no two may share a key, and each must have the row that
 * it refers to. It works on numbers alone, so choosing again after the store has refused some rows costs little.
 */
export class Selection {
  #rowCount = 0;
  readonly #states: PagedArray;
  readonly #places: RowPlaces;
  readonly #keys: UniqueKeys;
  readonly #references: readonly SelfReference[];
  /** A stack of the orphans whose own children are still to be looked at. */
  readonly #orphans: PagedArray;

  /** @param hasKeys Left out if the table will hold no rows but the load's. */
  constructor(plan: Plan, hasKeys: HasKeys | undefined) {
    const { scope } = plan.run;
    this.#states = new PagedArray(scope);
    this.#orphans = new PagedArray(scope);
    this.#places = new RowPlaces(scope);
    this.#keys = new UniqueKeys(plan, this.#places);
    this.#references = plan.model.foreignKeys
      .filter(({ table }) => table === undefined)
      .map((foreignKey) => new SelfReference(plan, new Reference(plan, foreignKey, hasKeys), this.#places));
  }

  readonly isGood = (row: number): boolean => this.#states.get(row) === GOOD;

  async add(batch: CheckedBatch): Promise<void> {
    this.#rowCount += batch.length;
    for (const index of batch.outcomes.keys()) this.#states.set(batch.firstRow + index, BAD);
    this.#places.add(batch);
    this.#keys.add(batch);
    for (const reference of this.#references) await reference.add(batch);
  }

  /** @param repeated A key of which the table has the row's value already. */
  refuse(row: number, repeated: readonly string[] | undefined): void {
    this.#states.set(row, REFUSED);
    this.#keys.refuse(row, repeated);
  }

  /** Chooses afresh among the rows that are neither bad nor refused. */
  choose(): void {
    this.#restore((state) => state > REFUSED);
    // These have no parent whichever rows get the keys.
    this.#findOrphans(ORPHAN);
    if (!this.#assignKeys()) return;
    this.#findOrphans(ORPHAN + FOR_NOW);
    while (this.#dropFailedRivals()) {
      this.#restore((state) => state > FOR_NOW);
      this.#assignKeys();
      this.#findOrphans(ORPHAN + FOR_NOW);
    }
  }

  /** Gives their outcomes to the rows of a batch that were not chosen. */
  setOutcomes(batch: CheckedBatch): void {
    for (let index = 0; index < batch.length; index++) {
      const state = this.#states.get(batch.firstRow + index) % FOR_NOW;
      if (state === ORPHAN) for (const reference of this.#references) reference.setOutcome(batch, index);
      if (state === OUTDONE || state === BAD) this.#keys.setOutcome(batch, index);
    }
  }

  #restore(isOpen: (state: number) => boolean): void {
    for (let row = 1; row <= this.#rowCount; row++) if (isOpen(this.#states.get(row))) this.#states.set(row, GOOD);
  }

  /** Tells whether any row was outdone. */
  #assignKeys(): boolean {
    let found = false;
    this.#keys.reset(this.#rowCount, this.isGood);
    for (let row = 1; row <= this.#rowCount; row++) {
      const state = this.#states.get(row);
      if (state === BAD) this.#keys.findRivals(row, false);
      if (state !== GOOD || this.#keys.claim(row, false)) continue;
      this.#states.set(row, OUTDONE + FOR_NOW);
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

  /** No row may give way to one that is not loaded itself. Such a rival is left out for good, and frees its keys. */
  #dropFailedRivals(): boolean {
    let found = false;
    for (let row = 1; row <= this.#rowCount; row++) {
      if (this.#states.get(row) % FOR_NOW !== OUTDONE) continue;
      for (const rival of this.#keys.rivalsOf(row)) {
        const state = this.#states.get(rival);
        if (state < FOR_NOW) continue;
        this.#states.set(rival, state - FOR_NOW);
        found = true;
      }
    }
    return found;
  }
}
