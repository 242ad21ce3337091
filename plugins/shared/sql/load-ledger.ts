import { type LedgerEntry, type LoadRequest, StoreError } from "#core";

/** One table's entries, in a database's own SQL. Each method but `add` takes a missing ledger for an empty one. */
export interface TableEntries {
  /** Fails now, and not after the last row, if the ledger is too new or out of this user's reach. */
  check(): Promise<void>;
  find(contentHash: string): Promise<LedgerEntry | undefined>;
  /** Leaves the transaction usable if the ledger is denied or too new. */
  voidAll(): Promise<void>;
  add(entries: readonly LedgerEntry[]): Promise<void>;
}

/** The ledger, as one load uses it. */
export interface LoadLedger {
  find(contentHash: string): Promise<LedgerEntry | undefined>;
  record(entries: readonly LedgerEntry[]): Promise<void>;
}

/** Earlier entries stand only while their rows may: a load voids them if it replaces the table or finds no rows. */
export async function openLedger(table: TableEntries, request: LoadRequest, hadRows: boolean): Promise<LoadLedger> {
  const voidsEarlier = request.mode === "replace" || !hadRows;
  if (!request.ledger) {
    return {
      find: async () => undefined,
      record: async () => (voidsEarlier ? voidIfAllowed(table, request) : undefined),
    };
  }
  await table.check();
  return {
    find: async (contentHash) => (hadRows ? table.find(contentHash) : undefined),
    async record(entries: readonly LedgerEntry[]): Promise<void> {
      if (voidsEarlier) await table.voidAll();
      await table.add(entries);
    },
  };
}

async function voidIfAllowed(table: TableEntries, request: LoadRequest): Promise<void> {
  try {
    await table.voidAll();
  } catch (error) {
    warnNotVoided(error, request);
  }
}

/** Under `--no-ledger`, a ledger that is out of reach does not stop the load. Any other failure does. */
export function warnNotVoided(error: unknown, request: LoadRequest): undefined {
  const isOutOfReach = error instanceof StoreError && ["ledger-denied", "ledger-too-new"].includes(error.code);
  if (request.ledger || !isOutOfReach) throw error;
  const message =
    `the ledger cannot be written, so any earlier loads of ${request.table} still stand in it; ` +
    "to append one of those files again, use --force";
  request.warn({ code: "ledger-not-voided", message });
}
