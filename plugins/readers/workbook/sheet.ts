import type { GridChunk, ReadContext } from "#core";
import type { NamedRange } from "./ranges.js";
import type { Selection } from "./selection.js";

/** One sheet of a workbook in any format. */
export interface Sheet {
  readonly name: string;
  readonly hidden: boolean;
  /** Its numbers come from no spreadsheet program, so all their digits mean something. */
  readonly exactNumbers?: boolean;
  /** The tables and named ranges that lie on it. */
  readonly ranges: readonly NamedRange[];
  chunks(selection: Selection, context: ReadContext): AsyncIterable<GridChunk> | Iterable<GridChunk>;
}
