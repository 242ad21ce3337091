import type { PackedRows, Refusal } from "#core";

/** What is left of a batch once the rows that do not fit their columns are taken out. */
export interface Encoded<Rows> {
  readonly rows: Rows;
  /** For each of those rows, its index in the batch. */
  readonly indexes: readonly number[];
  readonly refusals: readonly Refusal[];
}

/** Sends the batches of one shape, which have the same columns and update the same ones. */
export interface Sender<Rows> {
  encode(rows: PackedRows): Encoded<Rows>;
  /** The refusals count rows from the start of the first batch. */
  send(batches: readonly Rows[]): Promise<readonly Refusal[]>;
}

/** A third of what the writer lets wait, so that the next group is ready while the server takes one. */
const GROUP_BATCHES = 16;
const GROUP_CELLS = 330_000;

interface Group<Rows> {
  readonly sender: Sender<Rows>;
  readonly batches: Rows[];
  readonly refusals: Promise<readonly Refusal[]>;
  rowCount: number;
  cellCount: number;
}

/** Takes turns on one connection. Batches that arrive while the server is busy go together, to save round trips. */
export class WriteQueue<Rows> {
  private last: Promise<unknown> = Promise.resolve();
  private waiting: Group<Rows> | undefined;

  /** Runs a task after all earlier ones. Once one has failed, so do the rest. */
  inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    this.waiting = undefined;
    const result = this.last.then(task);
    this.last = result;
    return result;
  }

  write(sender: Sender<Rows>, rows: PackedRows): Promise<readonly Refusal[]> {
    const { rows: encoded, indexes, refusals: unfit } = sender.encode(rows);
    if (indexes.length === 0) return Promise.resolve(unfit);
    const group = this.groupFor(sender);
    const first = group.rowCount;
    group.batches.push(encoded);
    group.rowCount += indexes.length;
    group.cellCount += rows.length * rows.width;
    if (group.batches.length >= GROUP_BATCHES || group.cellCount >= GROUP_CELLS) this.waiting = undefined;
    return group.refusals.then((all) => {
      const own = all.flatMap((refusal) => {
        const row = indexes[refusal.row - first];
        return row === undefined ? [] : [{ ...refusal, row }];
      });
      return [...unfit, ...own].sort((a, b) => a.row - b.row);
    });
  }

  private groupFor(sender: Sender<Rows>): Group<Rows> {
    if (this.waiting?.sender === sender) return this.waiting;
    const batches: Rows[] = [];
    const refusals = this.inTurn(() => {
      if (this.waiting?.batches === batches) this.waiting = undefined;
      return sender.send(batches);
    });
    this.waiting = { sender, batches, refusals, rowCount: 0, cellCount: 0 };
    return this.waiting;
  }
}

/** Gives a batch's refusals once the steps before it have succeeded too. Unlike an `await`, it keeps no rows alive. */
export function after(
  steps: readonly (Promise<unknown> | undefined)[],
  refusals: Promise<readonly Refusal[]>,
): Promise<readonly Refusal[]> {
  return Promise.all([refusals, ...steps]).then(() => refusals);
}
