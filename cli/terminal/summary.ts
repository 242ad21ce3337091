import { type LoadResult, redact } from "#library";
import { count, counted, paint, printable, say } from "./output.js";

export function saySummary(result: LoadResult, target: string | undefined): void {
  const { status, read, loaded, rejected, skipped, rejects } = result;
  const destination = printable(`${result.table} in ${target === "-" ? "standard output" : redact(target ?? "")}`);
  const headlines = {
    loaded: `${paint("green", "Loaded")} ${counted(loaded, "row")} into ${destination}`,
    valid: `${paint("green", "Valid")}: ${counted(read - rejected - result.duplicates, "row")} would load`,
    refused: `${paint("red", "Refused")}: ${counted(rejected, "bad row")}, so nothing was changed`,
    "already-loaded": `${paint("green", "Already loaded")} into ${destination}, so nothing was changed`,
  };
  const counts = `read ${count(read)}, loaded ${count(loaded)}, rejected ${count(rejected)}, skipped ${count(skipped)}`;
  say(status === "already-loaded" ? `${headlines[status]}.` : `${headlines[status]} (${counts}).`);
  if (rejects) say(`The rejected rows are in ${printable(rejects)}, which loads as it is once they are corrected.`);
  if (status === "refused" && rejected < read) {
    say(`To take the good rows and set the others aside, use --max-rejects ${rejected}.`);
  }
  if (result.hint) say(printable(result.hint));
}
