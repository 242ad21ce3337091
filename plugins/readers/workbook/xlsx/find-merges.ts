import { type Limits, limitExceeded } from "#core";
import { columnIndex } from "../../../shared/workbook/references.js";
import type { Merge } from "../merges.js";
import { piecesOf } from "./pieces.js";
import { keyOf, type Tags } from "./tags.js";
import type { Bytes } from "./unpacked.js";

const MERGED_CELL = keyOf("mergeCell");
const REF = keyOf("ref");
const RANGE = /^\$?([A-Z]{1,3})\$?(\d{1,9}):\$?([A-Z]{1,3})\$?(\d{1,9})$/i;
const BYTES_FOR_EACH = 64;

/** Merged cells are listed after the rows that they shape, so finding them takes a quick pass of its own. */
export async function findMerges(part: Bytes, limits: Limits): Promise<Merge[]> {
  const merges: Merge[] = [];
  for await (const piece of piecesOf(part, limits)) {
    const { tags } = piece;
    const { bytes } = tags;
    // Searching for the rarest letters is several times faster than for the whole name.
    const found = bytes.indexOf("geCell");
    piece.done = Math.max(0, bytes.lastIndexOf("<", found < 0 ? bytes.length : found));
    if (found < 0) continue;
    tags.end = piece.done;
    while (tags.next()) {
      const merge = tags.name === MERGED_CELL ? mergeOf(tags) : undefined;
      if (merge) merges.push(merge);
      piece.done = tags.end;
    }
    if (merges.length * BYTES_FOR_EACH > limits["max-buffered-size"]) throw limitExceeded(limits, "max-buffered-size");
  }
  return merges;
}

function mergeOf(tags: Tags): Merge | undefined {
  const range = tags.find(REF) && RANGE.exec(tags.bytes.toString("latin1", tags.valueStart, tags.valueEnd));
  if (!range) return undefined;
  const [, left = "", top, right = "", bottom] = range;
  const position = Number(top);
  const column = columnIndex(left);
  const rows = Number(bottom) - position + 1;
  const columns = columnIndex(right) - column + 1;
  return rows > 0 && columns > 0 ? { position, column, rows, columns } : undefined;
}
