import { DataError, messageOf, TabliftError } from "#core";

export function damaged(cause: string): DataError {
  const message = `the Parquet file is damaged or cut short (${cause})`;
  return new DataError("damaged-file", message, { hint: "Get a new copy of it." });
}

export function unsupported(what: string): DataError {
  const hint = "Have it written again without that.";
  return new DataError("unsupported-file", `the Parquet file has ${what}, which cannot be read`, { hint });
}

/** hyparquet's errors have no codes. Those of the file system and of a cancelled run are not caused by the file. */
export function coded(error: unknown, signal: AbortSignal): unknown {
  const isOfSystem = error instanceof Error && "syscall" in error;
  return error instanceof TabliftError || signal.aborted || isOfSystem ? error : damaged(messageOf(error));
}
