import type { CheckedBatch } from "../rows/checked-batch.js";
import type { UniqueKeys } from "../rows/unique-keys.js";
import type { Refused, Sender } from "./send.js";

/**
 * Sends the rows of a batch whose keys were held by rows that the store has refused. It may refuse these too, so each
 * key goes from row to row until one is stored. Each turn is given with its answer, which the caller must note in `keys`.
 * @param waiting The rows that are good but for a repeated key, in the order of their claims.
 */
export async function* sendForFreedKeys(
  sender: Sender,
  keys: UniqueKeys,
  batch: CheckedBatch,
  waiting: readonly number[],
): AsyncGenerator<[indexes: number[], refused: Refused]> {
  for (let left = waiting; left.length > 0; ) {
    const freed = left.filter((index) => keys.claimFreed(batch.firstRow + index));
    if (freed.length === 0) return;
    const taken = new Set(freed);
    left = left.filter((index) => !taken.has(index));
    for (const index of freed) batch.outcomes.delete(index);
    yield [freed, await sender.send(batch, freed)];
  }
}
