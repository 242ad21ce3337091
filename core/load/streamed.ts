import type { Plan } from "../plan/plan.js";
import type { CheckedBatch } from "../rows/checked-batch.js";
import { RowPlaces } from "../rows/row-places.js";
import { UniqueKeys } from "../rows/unique-keys.js";
import { Sender, type Write } from "./send.js";
import type { Target } from "./target.js";

interface KeyedWrite extends Write {
  /** The rows that are good but for a key that an earlier row holds. */
  readonly outdone: readonly number[];
}

/** Decides and sends rows as they come, where no row's outcome depends on a later one. */
export async function* streamRows(
  plan: Plan,
  batches: AsyncIterable<CheckedBatch>,
  target: Target | undefined,
  needsCells: boolean,
): AsyncGenerator<CheckedBatch> {
  const places = new RowPlaces(plan.run.scope);
  const keys = new UniqueKeys(plan, places);

  function claimKeys(batch: CheckedBatch): number[] {
    const outdone: number[] = [];
    places.add(batch);
    keys.add(batch);
    for (let index = 0; index < batch.length; index++) {
      const row = batch.firstRow + index;
      // A row that is rejected takes no key, but its sender should hear of all its problems at once.
      const isRejected = batch.outcomes.size > 0 && batch.outcomes.has(index);
      // Rows that still wait for the store's answer come first for the keys that a refusal frees.
      if (isRejected ? !keys.findRivals(row, false) : keys.claim(row, false)) continue;
      keys.setOutcome(batch, index);
      if (!isRejected) outdone.push(index);
    }
    return outdone;
  }

  /** Gives the rows that get their keys after all, since the store has refused those that held them. */
  function claimFreedKeys(batch: CheckedBatch, outdone: readonly number[]): number[] {
    return outdone.filter((index) => {
      if (!keys.hasRefusedRival(batch.firstRow + index)) return false;
      batch.outcomes.delete(index);
      const isFree = keys.claim(batch.firstRow + index, true);
      if (!isFree) keys.setOutcome(batch, index);
      return isFree;
    });
  }

  async function* writes(): AsyncGenerator<KeyedWrite> {
    for await (const batch of batches) {
      const outdone = plan.keys.length > 0 ? claimKeys(batch) : [];
      yield { batch, outdone, indexes: batch.goodIndexes(), keepsCells: needsCells || outdone.length > 0 };
    }
  }

  if (!target) {
    for await (const { batch } of writes()) yield batch;
    return;
  }
  const sender = new Sender(plan, target);
  let anyRefused = false;
  for await (let [{ batch, outdone }, refused] of sender.sendAll(writes())) {
    anyRefused ||= refused.size > 0;
    while (anyRefused) {
      for (const [index, repeated] of refused) keys.refuse(batch.firstRow + index, repeated);
      const freed = claimFreedKeys(batch, outdone);
      if (freed.length === 0) break;
      outdone = outdone.filter((index) => batch.outcomes.has(index));
      refused = await sender.send(batch, freed);
    }
    yield batch;
  }
}
