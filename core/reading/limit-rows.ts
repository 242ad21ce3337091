import type { ReadContext } from "../contracts/reader.js";
import { LeftOut, Notices } from "../grid/notices.js";
import { upTo, within } from "../grid/row-range.js";
import type { SourceBatch } from "./row-batches.js";

/**
 * Applies `--rows` to the positions of the records.
 * @param isApplied Whether the reader does so itself, which it has told by the time of its first batch.
 */
export async function* limitRows(
  batches: AsyncGenerator<SourceBatch>,
  context: ReadContext,
  isApplied: () => boolean,
): AsyncGenerator<SourceBatch> {
  const { from = 0, to = Infinity } = context.settings.rows ?? {};
  const { value: first, done } = await batches.next();
  if (done) return;
  async function* all(): AsyncGenerator<SourceBatch> {
    yield first;
    yield* batches;
  }
  try {
    if (isApplied()) return yield* all();
    const [before, after] = [new LeftOut(), new LeftOut()];
    for await (const batch of upTo(all(), to, after)) yield within(batch, from, Infinity, before);
    new Notices(context, first.place).outsideRange(before, after);
  } finally {
    await batches.return(undefined);
  }
}
