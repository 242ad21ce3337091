import type { ReadSettings } from "../contracts/reader.js";
import { UsageError } from "../errors.js";
import { optionsIn } from "./option-table.js";
import { OPTIONS, type ReadOptions } from "./options.js";

/** The settings as a reader gets them. It throws if they are malformed or contradict each other. */
export function readSettings(options: ReadOptions): ReadSettings {
  const given = optionsIn(OPTIONS, "reader", options);
  if (given.headerRow !== undefined && given.header === false) {
    throw new UsageError("bad-option", "--header-row and --no-header contradict each other");
  }
  const [headerRow, lastHeaderRow] = given.headerRow === undefined ? [] : parseHeaderRows(given.headerRow);
  const rows = given.rows === undefined ? undefined : parseRows(given.rows);
  const headerEnd = lastHeaderRow ?? headerRow ?? 0;
  if ([rows?.from, rows?.to].some((end) => end !== undefined && end > 0 && end <= headerEnd)) {
    const hint = `--rows names the records, which begin at ${headerEnd + 1} or later.`;
    throw new UsageError("bad-option", `--rows ${given.rows} does not lie below --header-row`, { hint });
  }
  return { ...given, headerRow, lastHeaderRow, rows };
}

function parseHeaderRows(given: number | string): [first: number, last?: number] {
  const [first, last] = String(given).split("-");
  return last === undefined ? [Number(first)] : [Number(first), Number(last)];
}

function parseRows(given: string): ReadSettings["rows"] {
  const [, ...ends] = /^([1-9]\d*)?:(-?[1-9]\d*)?$/.exec(String(given)) ?? [];
  const [from, to] = ends.map((end) => (end === undefined ? undefined : Number(end)));
  if ((from ?? to) === undefined || (to !== undefined && to > 0 && to < (from ?? 0))) {
    const hint = "Count from 1. 5:120 reads those rows, 5: reads from row 5 on, and :-2 leaves out the last two.";
    throw new UsageError("bad-option", `--rows must be FROM:TO, not "${given}"`, { hint });
  }
  return { from, to };
}
