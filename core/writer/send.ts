import { PackedRows } from "../contracts/packed-rows.js";
import { rowIn, type SourceRow } from "../contracts/rows.js";
import type { Refusal, StoreLoad, WriteBatch } from "../contracts/store.js";
import type { Column } from "../contracts/table.js";
import { StoreError } from "../errors.js";
import type { SourceTable } from "../reading/source-table.js";
import type { RejectsFile } from "../rejects/rejects-file.js";
import { checkTables } from "./check-tables.js";
import type { CheckedBatch, RowProblem } from "./checked-batch.js";
import type { Job } from "./job.js";
import { type Layout, layOut, toWriteBatch } from "./layout.js";
import { Recall } from "./recall.js";
import { rejectionsOf } from "./rejections.js";
import type { Tally } from "./tally.js";

/** Batches whose rows must be kept for `onRows` take far more memory than the others. */
const MOST_KEPT_WHOLE = 3;

/** What may wait for the store. A batch of wide rows, long values or large shapes holds far more than the usual one. */
const MOST_CELLS = 1_000_000;
const MOST_BYTES = 24 * 1024 * 1024;
const ALWAYS_ROOM_FOR = 2;

const NO_CELLS = new PackedRows(0, 0);

/** Where the good rows go. */
export interface Destination {
  /** Absent in a check against the model alone. */
  readonly load?: StoreLoad;
  readonly concurrentWrites: number;
  /** For each field, its column, or undefined if it is not to be written. */
  readonly columns: readonly (Column | undefined)[];
  /** The columns for the load's id, the file and the place, if those are wanted. */
  readonly provenance?: { readonly loadId: string; readonly columns: readonly Column[] };
}

/** What is kept of a batch while the store works on it: not its good rows, which `Recall` can read again. */
interface Sent {
  readonly batch: CheckedBatch;
  /** The batch's source rows, with gaps where they are not yet needed. */
  readonly originals: SourceRow[];
  /** How many of the table's rows came before them. */
  readonly offset: number;
  /** Only for a caller who asked to see the rows. */
  readonly written: WriteBatch | undefined;
  readonly refusals: Promise<readonly Refusal[]> | undefined;
}

/** Checks every record and sends the good ones on. The next batch is read while the store works on the last. */
export async function sendTables(job: Job, to: Destination, tally: Tally, rejects?: RejectsFile): Promise<void> {
  const { onRows } = job.run.options;
  const mostUnderWay = onRows ? Math.min(to.concurrentWrites, MOST_KEPT_WHOLE) : to.concurrentWrites;
  const recall = new Recall(job.run.scope);
  const underWay: Sent[] = [];
  const rowsSent = new Map<SourceTable, number>();
  let layout: Layout | undefined;

  async function finish({ batch, originals, offset, written, refusals }: Sent): Promise<void> {
    const refused = problemsByRow((await refusals) ?? [], job, to, batch.indexes.length);
    for (const [at, problems] of [...refused].sort(([a], [b]) => a - b)) {
      const index = batch.indexes[at] ?? 0;
      originals[index] = await recall.row(batch.table, offset + index);
      batch.bad.push({ index, problems });
    }
    const rejections = rejectionsOf(batch);
    tally.add(batch, batch.indexes.length - refused.size, rejections);
    await rejects?.add(rejections, batch);
    if (!written) return;
    const taken = written.rows.filter((_row, at) => !refused.has(at));
    onRows?.(taken, written.columns);
  }

  for await (const batch of checkTables(job)) {
    if (layout?.plan !== batch.plan) layout = layOut(job, to, batch.plan);
    const written = toWriteBatch(batch, layout);
    const count = batch.indexes.length;
    const room = roomFor(batch, layout, mostUnderWay);
    for (const oldest of underWay.splice(0, Math.ceil(underWay.length + 1 - room))) await finish(oldest);
    const refusals = count > 0 ? to.load?.write(written) : undefined;
    // A failure is met when this write's turn comes; until then it must not count as unhandled.
    refusals?.catch(() => {});
    const offset = rowsSent.get(batch.table) ?? 0;
    rowsSent.set(batch.table, offset + batch.source.rows.length);
    underWay.push({ ...withoutGoodRows(batch), offset, written: onRows && written, refusals });
  }
  for (const sent of underWay) await finish(sent);
}

/** How many batches like this one may be under way. */
function roomFor({ indexes, cells }: CheckedBatch, { columns }: Layout, most: number): number {
  // Taking the size goes through every shape.
  if (most <= ALWAYS_ROOM_FOR) return most;
  const fitting = Math.min(MOST_CELLS / (indexes.length * columns.length), MOST_BYTES / cells.size);
  return Math.min(most, Math.max(ALWAYS_ROOM_FOR, fitting));
}

function withoutGoodRows(batch: CheckedBatch): Pick<Sent, "batch" | "originals"> {
  const { source, bad } = batch;
  const originals = new Array<SourceRow>(source.rows.length);
  for (const { index } of bad) originals[index] = rowIn(source.rows, index);
  return { originals, batch: { ...batch, cells: NO_CELLS, source: { ...source, rows: originals } } };
}

function problemsByRow(
  refusals: readonly Refusal[],
  job: Job,
  to: Destination,
  count: number,
): Map<number, RowProblem[]> {
  const problems = new Map<number, RowProblem[]>();
  for (const { row, code, message, column } of refusals) {
    if (!(Number.isInteger(row) && row >= 0 && row < count)) {
      throw new StoreError("store-failed", `the store refused a row that it was not sent: ${message}`);
    }
    const slot = to.columns.findIndex((candidate) => candidate !== undefined && candidate.name === column);
    problems.set(row, [...(problems.get(row) ?? []), { code, message, field: job.model.fields[slot]?.name ?? column }]);
  }
  return problems;
}
