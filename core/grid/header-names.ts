import { type GridRow, isPeriod, labelOf } from "./cells.js";

/**
 * One name for each column. Stacked rows are joined with a space.
 * @param spreadsAll Every label reaches to the next one in its row, and not only those that plainly span.
 */
export function headerNames(header: readonly GridRow[], spreadsAll = false): string[] {
  if (header.length === 1) return header.flatMap(({ cells }) => cells.map(labelOf));
  const width = Math.max(0, ...header.map(({ cells }) => cells.length));
  const levels = header.map(({ cells }) => Array.from({ length: width }, (_cell, column) => labelOf(cells[column])));
  const hasMerges = header.some(({ spans }) => spans.length > 0);
  const spreads = header.map(({ marked, spans }, level) => {
    if (marked || spans.some(({ columns }) => columns > 1)) return false;
    const [labels = [], ...lower] = levels.slice(level);
    const below = labels.map((_label, column) => join(lower.map((row) => row[column] ?? "")));
    return spreadsAll || repeatsUnder(labels, below) || (!hasMerges && standsOverGroups(labels, below));
  });
  const groups: string[] = [];
  return Array.from({ length: width }, (_name, column) => {
    const labels = levels.map((row) => row[column] ?? "");
    const first = labels.findIndex((label) => label !== "");
    for (const [level, label] of labels.entries()) if (!spreads[level] || level >= first) groups[level] = label;
    return join(groups);
  });
}

function join(labels: readonly string[]): string {
  return labels.filter((label, level) => label !== "" && label !== labels[level - 1]).join(" ");
}

/** Whether columns with no label in this row would have the same name without one. */
function repeatsUnder(labels: readonly string[], below: readonly string[]): boolean {
  return below.some((name, column) => name !== "" && labels[column] === "" && below.indexOf(name) < column);
}

/** Whether a row's labels name groups of columns, rather than being the first words of single names. */
function standsOverGroups(labels: readonly string[], below: readonly string[]): boolean {
  // Where names of one word are written at the top, a column with nothing at the top belongs to a group.
  if (labels.some((label, column) => label !== "" && below[column] === "")) return true;
  const stub = below.findIndex((name) => name !== "");
  const starts = labels.flatMap((label, column) => (label === "" ? [] : column));
  const groups = starts.map((start, index) => below.slice(start, starts[index + 1]).filter(Boolean));
  if (groups.every((names) => names.every(isPeriod))) return true;
  // In "Seed" over "weight", beside "Sown", the small letter shows that the name runs on.
  const runsOn = ([first = "", second = ""]: readonly string[]): boolean =>
    /^\p{Ll}/u.test(first) && /^\p{Lu}/u.test(second);
  const areGroups = groups.every((names) => names.length > 1 && !runsOn(names));
  return areGroups && (groups.length > 1 || (starts[0] ?? 0) <= stub + 1);
}
