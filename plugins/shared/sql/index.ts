// What the SQL stores share. This folder holds no plugin of its own.

export { packedRowsOf, type Shape, sameShape } from "./batches.js";
export { ByteBuffer, suspectBytes } from "./byte-buffer.js";
export { checkClause, type Dialect, keyClauses, quoteName, quoteText } from "./clauses.js";
export * from "./errors.js";
export * from "./exactness.js";
export {
  checkLedgerVersion,
  checkNotLedger,
  failOnLedger,
  fromLedgerRow,
  LEDGER_COLUMNS,
  LEDGER_PLAN,
  LEDGER_TABLE,
  ledgerDenied,
  toLedgerRow,
} from "./ledger.js";
export { type LoadLedger, openLedger, type TableEntries, warnNotVoided } from "./load-ledger.js";
export { ServerSession } from "./server-session.js";
export { after, type EncodedRows, type Sender, WriteQueue } from "./write-queue.js";
