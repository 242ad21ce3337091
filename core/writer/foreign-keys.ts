import type { PackedRows } from "../contracts/packed-rows.js";
import type { ForeignKey } from "../contracts/table.js";
import type { Cell } from "../contracts/values.js";
import { DataError } from "../errors.js";
import { type CheckedBatch, sift } from "./checked-batch.js";
import type { Job } from "./job.js";
import { Key, newKeyIndex } from "./key.js";
import type { KeyIndex } from "./key-index.js";

const MOST_ROUNDS = 50;
/** The round of a key that is in the target, and so outlasts them all. */
const IN_TARGET = Number.POSITIVE_INFINITY;

type ReadAll = () => AsyncIterable<CheckedBatch>;

interface Reference {
  readonly foreignKey: ForeignKey;
  readonly key: Key;
  /** The keys that are known to be there, each with the last round in which a good row had it. */
  readonly found: KeyIndex;
}

/** Checks foreign keys against the target's tables and, where a table refers to itself, against the load's own rows. */
export class ForeignKeys {
  #round = 0;

  private constructor(
    private readonly job: Job,
    private readonly references: readonly Reference[],
  ) {}

  /** @param readAll Called if a key refers to its own table, since a row may name one that comes later. */
  static async prepare(job: Job, readAll: ReadAll): Promise<ForeignKeys> {
    const references: Reference[] = [];
    for (const foreignKey of job.model.foreignKeys) {
      if (foreignKey.table !== undefined && !job.hasKeys) {
        const message = `not checked, as there is no target in which to look up "${foreignKey.table}"`;
        job.run.warn({ code: "foreign-key-unchecked", field: foreignKey.columns.join(", "), message });
        continue;
      }
      const found = await newKeyIndex(job.run.scope);
      references.push({ foreignKey, key: new Key(job.model, foreignKey.columns), found });
    }
    const keys = new ForeignKeys(job, references);
    if (references.some(({ foreignKey }) => foreignKey.table === undefined)) await keys.#findOwnKeys(readAll);
    return keys;
  }

  async check(batch: CheckedBatch): Promise<void> {
    if (this.references.length === 0) return;
    for (const reference of this.references) await this.#lookUp(reference, batch);
    const { cells } = batch;
    sift(batch, (index) => {
      const broken = this.references.filter(
        (reference) => this.#unknownIdentity(reference, cells, index) !== undefined,
      );
      if (broken.length === 0) return undefined;
      return broken.map(({ key, foreignKey: { table = "this table", references } }) =>
        key.problem(cells, index, "foreign-key", `matches no ${references.join(", ")} in ${table}`),
      );
    });
  }

  async #lookUp(reference: Reference, { cells, indexes }: CheckedBatch): Promise<void> {
    const wanted = new Map<string, Cell[]>();
    for (const index of indexes) {
      const identity = this.#unknownIdentity(reference, cells, index);
      if (identity !== undefined) wanted.set(identity, reference.key.cellsOf(cells, index));
    }
    if (wanted.size === 0) return;
    const { table, references } = reference.foreignKey;
    const answers = await this.job.hasKeys?.(table, references, [...wanted.values()]);
    for (const [index, identity] of [...wanted.keys()].entries()) {
      if (answers?.[index]) reference.found.set(identity, IN_TARGET);
    }
  }

  #unknownIdentity({ key, found }: Reference, cells: PackedRows, index: number): string | undefined {
    const identity = key.identify(cells, index);
    return identity === undefined || (found.get(identity) ?? -1) >= this.#round ? undefined : identity;
  }

  /** A row that refers to a rejected one is rejected too, so each round drops another generation, until none is left. */
  async #findOwnKeys(readAll: ReadAll): Promise<void> {
    let good = await this.#gather(readAll(), 0);
    // Where one bad row refuses the load, no orphan can be stored.
    if (!this.job.run.options.maxRejects) return;
    while (this.#round < MOST_ROUNDS) {
      const left = await this.#gather(readAll(), this.#round + 1);
      this.#round++;
      if (left === good) return;
      good = left;
    }
    throw new DataError("foreign-key", `more than ${MOST_ROUNDS} levels of rows depend on a row that is rejected`, {
      hint: "Run again without --max-rejects to find that row, and correct it.",
    });
  }

  /** Notes the keys of the rows that are still good, and counts those rows. */
  async #gather(batches: AsyncIterable<CheckedBatch>, round: number): Promise<number> {
    const own = this.references
      .filter(({ foreignKey }) => foreignKey.table === undefined)
      .map(({ foreignKey, found }) => ({ key: new Key(this.job.model, foreignKey.references), found }));
    let good = 0;
    for await (const batch of batches) {
      if (round > 0) await this.check(batch);
      good += batch.indexes.length;
      for (const { key, found } of own) {
        for (const index of batch.indexes) {
          const identity = key.identify(batch.cells, index);
          if (identity !== undefined) found.set(identity, round);
        }
      }
    }
    return good;
  }
}
