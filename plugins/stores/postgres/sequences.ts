// Ids that a file brings do not move their column's sequence, which would later give the same ones again.

import type { Refusal, WriteBatch } from "#core";
import type { Session } from "./session.js";

/** A user who may not set a sequence may still draw numbers from it. This many take some seconds. */
const MOST_DRAWS = 10_000_000n;

interface Facts {
  readonly step: string;
  readonly lowest: string;
  readonly highest: string;
  /** Null if it has given no number yet, or this user may not ask. */
  readonly last: string | null;
  readonly owned: boolean;
  readonly settable: boolean;
  readonly usable: boolean;
}

const FACTS = `
  SELECT seqincrement AS step, seqmin AS lowest, seqmax AS highest,
    CASE WHEN has_sequence_privilege(seqrelid, 'SELECT, USAGE') THEN pg_sequence_last_value(seqrelid) END AS last,
    pg_has_role(relowner, 'USAGE') AS owned,
    has_sequence_privilege(seqrelid, 'UPDATE') AS settable, has_sequence_privilege(seqrelid, 'USAGE, UPDATE') AS usable
  FROM pg_sequence JOIN pg_class ON pg_class.oid = seqrelid WHERE seqrelid = $1::regclass`;

/** The least and the greatest of some ids. */
type Span = readonly [least: number | bigint, greatest: number | bigint];

/** Keeps one column's sequence beyond the ids that a load stores in it. */
export class Sequence {
  private stored: Span | undefined;
  private isHeld = false;

  /** @param name Ready for SQL. */
  constructor(
    private readonly session: Session,
    private readonly name: string,
    private readonly column: string,
  ) {}

  /** Whether some of these rows leave it to the sequence to fill the column. */
  isDrawnBy(batch: WriteBatch): boolean {
    const index = this.indexIn(batch);
    return index >= 0 && batch.rows.some((row) => row[index] === null);
  }

  /** Where some rows bring their ids and others need one, the new ids must not meet the given ones. */
  async passBefore(batch: WriteBatch): Promise<void> {
    await this.pass(this.widened(batch, []), true);
  }

  note(batch: WriteBatch, refusals: readonly Refusal[]): void {
    this.stored = this.widened(batch, refusals);
  }

  async finish(): Promise<void> {
    if (await this.pass(this.stored, false)) return;
    const message =
      `you may not set the sequence ${this.name}, so it may give ids that this load has taken; ` +
      "have its owner move it past them with setval";
    this.session.context.warn({ code: "sequence-behind", field: this.column, message });
  }

  private indexIn({ columns }: WriteBatch): number {
    return columns.findIndex(({ name, type }) => name === this.column && type === "integer");
  }

  private widened(batch: WriteBatch, refusals: readonly Refusal[]): Span | undefined {
    const index = this.indexIn(batch);
    if (index < 0) return this.stored;
    const refused = new Set(refusals.map(({ row }) => row));
    let [least, greatest] = this.stored ?? [Infinity, -Infinity];
    batch.rows.forEach((row, at) => {
      const id = row[index] as number | bigint | null;
      if (id === null || refused.has(at)) return;
      if (id < least) least = id;
      if (id > greatest) greatest = id;
    });
    return least <= greatest ? [least, greatest] : undefined;
  }

  /** Moves the sequence past the ids, and never back. Tells whether this user could. */
  private async pass(ids: Span | undefined, mayBeUndone: boolean): Promise<boolean> {
    const { session, name } = this;
    const [facts] = ids ? await session.query<Facts>(FACTS, [name]) : [];
    if (!ids || !facts) return true;
    const step = BigInt(facts.step);
    const furthest = within(BigInt(ids[step > 0n ? 1 : 0]), BigInt(facts.lowest), BigInt(facts.highest));
    const stepsFrom = (value: string): bigint => (furthest - BigInt(value)) / step;
    if (facts.last !== null && stepsFrom(facts.last) <= 0n) return true;
    if (!facts.usable) return false;

    if (mayBeUndone && facts.owned && !this.isHeld) {
      // A rollback leaves a sequence where it is, unless the transaction has altered it.
      await session.query(`ALTER SEQUENCE ${name} INCREMENT BY ${step}`);
      this.isHeld = true;
    }
    // One that was restarted tells where it stands only by giving a number.
    const [{ drawn = facts.lowest } = {}] = await session.query<{ drawn: string }>("SELECT nextval($1) AS drawn", [
      name,
    ]);
    const steps = stepsFrom(drawn);
    if (steps <= 0n) return true;
    if (facts.settable) {
      await session.query("SELECT setval($1, $2)", [name, String(BigInt(drawn) + steps * step)]);
    } else if (steps <= MOST_DRAWS) {
      await session.query("SELECT max(nextval($1)) FROM generate_series(1, $2::int)", [name, String(steps)]);
    }
    return facts.settable || steps <= MOST_DRAWS;
  }
}

function within(value: bigint, lowest: bigint, highest: bigint): bigint {
  if (value < lowest) return lowest;
  return value > highest ? highest : value;
}
