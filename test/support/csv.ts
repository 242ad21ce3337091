import { plugins } from "../../plugins/readers/csv/plugin.js";
import { readWith } from "./reading.js";

/** Reads a text with the CSV reader, and adds its rows as arrays and its warnings' codes. */
export async function readCsv(input, setup) {
  const found = await readWith(plugins[0], input, setup);
  const rows = found.records.map((record) => found.columns.map((column) => record[column]));
  return { ...found, rows, codes: found.warnings.map(({ code }) => code) };
}

/** The setup that a message's flags stand for. */
export function setupFrom(message) {
  const pairs = [...message.matchAll(/-o ([\w-]+)=(\w+(?:,\d+)*)/g)].map(([, name, value]) => [name, value]);
  const headerRow = Number(/--header-row (\d+)/.exec(message)?.[1]) || undefined;
  const header = message.includes("--no-header") ? false : undefined;
  return { options: Object.fromEntries(pairs), settings: { header, headerRow } };
}
