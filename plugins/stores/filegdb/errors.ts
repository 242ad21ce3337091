import { StoreError, UsageError } from "#core";

/** @param code That of Node or of SQLite. */
export function fileFailure(code: string, reason: string, target: string): StoreError {
  if (/^(EACCES|EPERM|EROFS|SQLITE_CANTOPEN|SQLITE_READONLY)/.test(code)) {
    const hint = "Check that you may write to it and to the folder that holds it.";
    return new StoreError("store-denied", `${target} cannot be written: ${reason}`, { hint });
  }
  const hint = "Check the disk, which needs room for a second copy of the geodatabase, then load again.";
  return new StoreError("store-failed", `writing ${target} failed: ${reason}`, { hint, passing: true });
}

export function busy(message: string, hint: string): StoreError {
  return new StoreError("store-busy", message, { hint, passing: true });
}

export function unsupportedTable(table: string, reason: string, hint: string): UsageError {
  return new UsageError("unsupported-table", `the table "${table}" ${reason}`, { hint });
}
