// What the lookups of the SQL stores share.

import { type Column, didYouMean, type LookupMatch, type LookupRequest, UsageError, type Value } from "#core";

/** A row of a store's query, for the key with the index `n`. */
export interface MatchRow {
  readonly n: unknown;
  readonly count: unknown;
  readonly value: Value;
}

/** A match for each key, out of rows that may come in any order and leave keys out. */
export function matchesOf(
  keyCount: number,
  rows: readonly MatchRow[],
  decode: (value: NonNullable<Value>) => Value,
): LookupMatch[] {
  const matches = new Array<LookupMatch>(keyCount).fill({ count: 0, value: null });
  for (const { n, count, value } of rows) {
    matches[Number(n)] = { count: Number(count), value: value === null ? null : decode(value) };
  }
  return matches;
}

/** The two columns that a lookup names, as they are spelled or else in any letter case. */
export function lookupColumns<Described extends Column>(
  { table, match, take }: LookupRequest,
  columns: readonly Described[],
): { match: Described; take: Described } {
  function named(name: string, unfit: readonly Column["type"][]): Described {
    const column =
      columns.find((other) => other.name === name) ??
      columns.find((other) => other.name.toLowerCase() === name.toLowerCase());
    if (column && !unfit.includes(column.type)) return column;
    const names = columns.map((other) => other.name);
    const hint = `Its columns are ${names.join(", ")}.`;
    if (column) {
      const message = `a lookup cannot use the ${column.type} column "${name}" of "${table}"`;
      throw new UsageError("unsupported-lookup", message, { hint });
    }
    const message = `a lookup names the column "${name}", which "${table}" does not have.${didYouMean(name, names)}`;
    throw new UsageError("bad-name", message, { hint });
  }
  return { match: named(match, ["geometry", "json"]), take: named(take, ["geometry"]) };
}

export function missingLookupTable(table: string, tables: readonly string[]): UsageError {
  const message = `a lookup names the table "${table}", which does not exist.${didYouMean(table, tables)}`;
  return new UsageError("bad-name", message, { hint: "Load that table first, or mend the field's lookup." });
}

/** What it found would depend on how many of the load's rows had been written by then. */
export function ownLookupTable(table: string): UsageError {
  const hint = "Copy the two columns to another table, and look the values up there.";
  return new UsageError("unsupported-lookup", `a lookup cannot read "${table}", which this load writes`, { hint });
}
