import type { GridChunk, ReadContext } from "#core";

/** One sheet of a workbook in any format. */
export interface Sheet {
  readonly name: string;
  readonly hidden: boolean;
  /** Its numbers come from no spreadsheet program, so all their digits mean something. */
  readonly exactNumbers?: boolean;
  chunks(context: ReadContext): AsyncIterable<GridChunk> | Iterable<GridChunk>;
}
