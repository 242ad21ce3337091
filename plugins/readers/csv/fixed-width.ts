import { arraysOf, type GridChunk, UsageError } from "#core";
import { type Alignment, charactersOf, isRule, type Span, textIn } from "./aligned.js";
import type { Cells } from "./dialect.js";
import type { Problems } from "./problems.js";

/** Gives a line's cells. */
export type Cutter = (line: string, position: number) => Cells;

/** Makes rows of a chunk in which each line is one cell. Rules are layout, as delimiters are. */
export function cutLines(chunk: GridChunk, cut: Cutter): GridChunk {
  const rows: Cells[] = [];
  const positions: number[] = [];
  for (const [index, [cell]] of arraysOf(chunk.rows).entries()) {
    const line = String(cell ?? "");
    const position = chunk.positions[index] ?? 0;
    if (isRule(line)) continue;
    rows.push(cut(line, position));
    positions.push(position);
  }
  return { rows, positions };
}

export function cutAtWidths(option: string, problems: Problems): Cutter {
  if (!/^ *[1-9]\d*( *, *[1-9]\d*)* *$/.test(option)) {
    const hint = "Give each column's number of characters, as in -o widths=4,15,6.";
    throw new UsageError("bad-option", `${JSON.stringify(option)} is no list of widths`, { hint });
  }
  const starts = [0];
  for (const width of option.split(",")) starts.push((starts.at(-1) ?? 0) + Number(width));
  const end = starts.pop() ?? 0;
  return (line, position) => {
    const characters = charactersOf(line);
    if (textIn(characters, end) !== "") problems.add("past-widths", position);
    return cutAt(characters, starts);
  };
}

/**
 * A value further down may be wider than those in the sample, so each line is cut where it has spaces between two
 * columns. A line that has none there, such as a note, stays whole.
 * @param firstLine The line on which the table starts.
 */
export function cutAtGaps({ columns }: Alignment, firstLine: number, problems: Problems): Cutter {
  const gaps = columns.slice(1).map(({ start }, index) => ({ start: columns[index]?.end ?? 0, end: start }));
  const [firstGap, lastGap] = [gaps[0]?.end ?? 0, gaps.at(-1)?.end ?? 0];
  let followsComment = false;
  return (written, position) => {
    // The last of the comments at the top of a file may be its header.
    const line = position === firstLine && followsComment ? written.replace(/^#/, " ") : written;
    followsComment = written.startsWith("#");
    const characters = charactersOf(line);
    const cuts = gaps.map((gap) => widestSpace(characters, gap));
    const isProse = characters.length > firstGap && characters.length <= lastGap && !line.includes("  ");
    if (position < firstLine || isProse || cuts.includes(-1)) return [line.trim() || null];
    const isTight = (at: number): boolean => textIn(characters, at - 1, at + 2).length === 3;
    const overflows = gaps.some(({ start, end }, index) => end - start > 1 && isTight(cuts[index] ?? 0));
    if (overflows) problems.add("misaligned-line", position);
    return cutAt(characters, [0, ...cuts]);
  };
}

const cutAt = (characters: string | string[], starts: readonly number[]): Cells =>
  starts.map((start, index) => textIn(characters, start, starts[index + 1]) || null);

/** A place in the longest run of spaces that reaches into a gap, or -1. */
function widestSpace(characters: string | string[], { start, end }: Span): number {
  let best = { at: -1, length: 0 };
  for (let at = start; at < end; at++) {
    if (at >= characters.length) return at;
    if (characters[at] !== " ") continue;
    let from = at;
    while (characters[from - 1] === " ") from--;
    while (characters[at + 1] === " ") at++;
    if (at + 1 - from > best.length) best = { at: Math.min(at, end - 1), length: at + 1 - from };
  }
  return best.at;
}

/** The value of `-o widths` that comes closest to an alignment. */
export function widthsOf({ columns, lines, isClear }: Alignment): string {
  const rows = lines.map(charactersOf);
  const isAt = (at: number, pattern: RegExp): boolean => rows.every((row) => pattern.test(row[at] ?? " "));
  const isFlushLeft = ({ start, end }: Span): boolean =>
    rows.every((row) => row[start] !== " " || !textIn(row, start, end));
  const end = columns.at(-1)?.end ?? 0;
  // The spare room belongs to the column that is not flush with it.
  const starts = columns
    .slice(1)
    .map((column, index) => (isFlushLeft(column) ? column.start : (columns[index]?.end ?? 0) + 1));
  // With no header to go by, a code may run straight into a name.
  for (let at = 2; at < end && !isClear; at++) {
    if (isAt(at - 2, /\d/) && isAt(at - 1, /\d/) && isAt(at, /\p{L}/u) && isAt(at + 1, /\p{L}/u)) starts.push(at);
  }
  const edges = [0, ...starts.sort((a, b) => a - b)];
  return edges.map((edge, index) => (edges[index + 1] ?? end) - edge).join(",");
}
