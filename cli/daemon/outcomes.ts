import { DataError, type Problem } from "#library";
import { count, counted } from "../terminal/output.js";
import type { FiledFile } from "./options.js";

export function summaryOf(filed: FiledFile): string {
  const { status, loaded, rejected, table, reason } = filed;
  const warning = reason === undefined ? "" : `, with a warning: ${reason}`;
  const messages = {
    loaded: `loaded ${counted(loaded, "row")} into ${table}${rejected > 0 ? `, and rejected ${count(rejected)}` : warning}`,
    "already-loaded": `is in ${table} already`,
    refused: `failed: ${reason}`,
  };
  return messages[status];
}

export function keptFailing({ code, message }: Problem, times: number, file: string): DataError {
  const hint = "`tablift load` on the file shows more. If it is only large or slow, raise --max-memory or --timeout.";
  return new DataError(code, `given up after ${times} tries: ${message}`, { file, hint });
}

export function outcomeUnknown(): DataError {
  const message = "the load was cut off, and the target has no ledger to tell whether rows landed";
  return new DataError("outcome-unknown", message, {
    hint: "Look at the target. If the rows are not there, send the file again.",
  });
}
