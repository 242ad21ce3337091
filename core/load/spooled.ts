import { setImmediate as nextTurn } from "node:timers/promises";
import type { Plan } from "../plan/plan.js";
import type { CheckedBatch } from "../rows/checked-batch.js";
import type { HasKeys } from "../rows/foreign-keys.js";
import { PagedArray } from "../rows/paged-array.js";
import { Selection } from "../rows/selection.js";
import { SpooledBatch } from "../rows/spooled-batch.js";
import { Sender, type Write } from "./send.js";
import type { Target } from "./target.js";

/** Decides and sends rows once all of them are on disk, where a row's outcome may depend on a later one. */
export async function* spoolRows(
  plan: Plan,
  batches: AsyncIterable<CheckedBatch>,
  { target, hasKeys }: { readonly target?: Target; readonly hasKeys?: HasKeys },
  needsCells: boolean,
): AsyncGenerator<CheckedBatch> {
  const { scope, options, signal } = plan.run;
  const keepsRows = target?.existing !== undefined && target.mode !== "replace";
  const selection = new Selection(plan, keepsRows ? hasKeys : undefined);
  const file = scope.temporaryFile();
  const spooled: SpooledBatch[] = [];
  for await (const batch of batches) {
    await selection.add(batch);
    if (plan.passes.includes("reread")) batch.dropOriginals();
    spooled.push(new SpooledBatch(batch, file));
    await options.onProgress?.({ file: batch.table.file, read: 0, fraction: batch.source.fraction });
  }
  selection.choose();
  if (target) await sendSelection(plan, spooled, selection, target);
  for (const waiting of spooled) {
    await nextTurn();
    signal.throwIfAborted();
    // The problem of a key of several fields quotes their cells.
    const batch = waiting.read(needsCells || waiting.indexesWhere((row) => !selection.isGood(row)).length > 0);
    selection.setOutcomes(batch);
    yield batch;
  }
}

/** A refusal may free a key for another row, or leave rows with no parent, so this goes on until there is none. */
async function sendSelection(
  plan: Plan,
  spooled: readonly SpooledBatch[],
  selection: Selection,
  target: Target,
): Promise<void> {
  const sender = new Sender(plan, target);
  /** By row: 1 if the store holds it. */
  const stored = new PagedArray(plan.run.scope);

  async function* writes(): AsyncGenerator<Write & { readonly waiting: SpooledBatch }> {
    for (const waiting of spooled) {
      const indexes = waiting.indexesWhere((row) => selection.isGood(row) && !stored.get(row));
      if (indexes.length === 0) continue;
      await nextTurn();
      plan.run.signal.throwIfAborted();
      yield { waiting, indexes, batch: waiting.read(true), keepsCells: false };
    }
  }

  for (;;) {
    let anyRefused = false;
    for await (const [{ waiting, batch, indexes }, refused] of sender.sendAll(writes())) {
      for (const index of indexes) stored.set(batch.firstRow + index, Number(!refused.has(index)));
      for (const [index, repeated] of refused) selection.refuse(batch.firstRow + index, repeated);
      if (refused.size > 0) waiting.update(batch);
      anyRefused ||= refused.size > 0;
    }
    if (!anyRefused) return;
    selection.choose();
    const isUnwanted = (row: number): boolean => stored.get(row) === 1 && !selection.isGood(row);
    if (spooled.every((waiting) => waiting.indexesWhere(isUnwanted).length === 0)) continue;
    await target.beginAgain(plan.schema);
    stored.clear();
  }
}
