import type { NumberFormat } from "../number-formats.js";
import type { SharedStrings } from "./shared-strings.js";

/** What cells refer to. */
export interface Lookups {
  readonly strings: SharedStrings;
  /** By style number. */
  readonly formats: readonly NumberFormat[];
  /** The workbook asks to be calculated when it is opened, as those do that a library wrote with 0 for each result. */
  readonly recalculates: boolean;
}
