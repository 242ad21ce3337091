// What a cell holds, as far as finding the table needs to know. Converting it is the model's business.

import type { Value } from "../contracts/values.js";
import { type GridRow, isBlank, isFigure, labelOf } from "./cells.js";

/** A `date` is any figure that is no amount: also a time, a range such as `0-4`, or a truth value. */
export type CellType = "amount" | "date" | "word";

const ENOUGH_VALUES = 20;
/** Stands where a figure is missing or withheld: `..`, `n/a`, `[x]`, `(D)`, `#DIV/0!`. */
const MARK = /^(?:n[./]?[ad]\.?|null|none|nan|x|[-–—?.…*:/·#]+|[[(][a-z]{1,2}[\])]|#[A-Z/0]+[!?]?)$/i;
/** Says in words why a figure is missing. */
const WORDED_MARK =
  /^(?:no (?:data|value|result|sample)|not (?:available|applicable|known|recorded|reported|stated|sampled|tested|measured|detected)|unknown|missing|pending|absent|suppressed|withheld|redacted|confidential|unreliable|unavailable|nil|trace|tb[acd]|bdl|dn[fs]|k\. ?a\.|unbekannt|inconnu|secret)$/iu;
const GROUPED = /^\d{1,3}(?:[,.'\s]\d{2})*(?:[,.'\s]\d{3})+(?:[.,]\d+)?$/;
/** Around an amount that is estimated, revised or annotated: `<5`, `12.5 p`, `80^2`. */
const FLAGS = /^[<>~≈≤≥] ?| ?(?:[a-z*†‡]{1,2}|\^\S+|[[(]\w{1,2}[\])])$/gi;
/** `Apr 2023`, `2023 Q2`, `2023M04`, `30-Apr-23`. */
const WORDED_DATE =
  /^(?:(?:\d\d?[-. ]+)?[^\d\s]{1,10}\d?[- ](?:\d\d?, )?(?:19|20)\d\d|(?:\d\d?-)?[A-Za-z]{3}-\d\d|(?:19|20)\d\d[- ]?[^\d\s]{1,10}\d{0,2})$/;

/** A plain number, perhaps with a sign, a currency and separators. */
export function isAmount(cell: Value | undefined): boolean {
  if (typeof cell !== "string") return typeof cell === "number" || typeof cell === "bigint";
  if (/^-?\d+(?:\.\d+)?$/.test(cell)) return true;
  if (cell.length > 40 || !/\d/.test(cell)) return false;
  const digits = cell.trim().replace(/^[-+−($£¥₠-₿ ]+|[-)%$£¥₠-₿\s]+$/g, "");
  return /^(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?$/i.test(digits) || GROUPED.test(digits);
}

export function isWordedMark(cell: Value | undefined): boolean {
  return WORDED_MARK.test(labelOf(cell));
}

/** An empty cell, and a mark for a missing figure, have none. */
export function typeOf(cell: Value | undefined): CellType | undefined {
  if (isBlank(cell)) return undefined;
  if (isAmount(cell)) return "amount";
  const text = labelOf(cell);
  if (MARK.test(text) || WORDED_MARK.test(text)) return undefined;
  if (typeof cell === "string" && !/\d/.test(text)) return isFigure(cell) ? "date" : "word";
  if (isAmount(text.replace(FLAGS, ""))) return "amount";
  return isFigure(cell) || WORDED_DATE.test(text) ? "date" : "word";
}

/** Whether at least half of a column's first values are amounts. */
export function holdsAmounts(rows: readonly GridRow[], column: number): boolean {
  const cells: Value[] = [];
  for (const row of rows) {
    const cell = row.cells[column] ?? null;
    if (!isBlank(cell) && cells.push(cell) === ENOUGH_VALUES) break;
  }
  const amounts = cells.filter(isAmount).length;
  return amounts > 0 && 2 * amounts >= cells.filter(typeOf).length;
}

/** The type of at least this share of the cells that have one. */
export function commonType(cells: readonly (Value | undefined)[], share: number): CellType | undefined {
  const types = cells.flatMap((cell) => typeOf(cell) ?? []);
  return [...new Set(types)].find((type) => types.filter((other) => other === type).length >= share * types.length);
}
