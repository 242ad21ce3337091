// The tables and named ranges that a workbook declares, and the ways in which the formats spell their addresses.

import { columnIndex } from "../../shared/workbook/references.js";

/** A rectangle of cells, with its edges. Rows count from 1, and columns from 0. */
export interface Area {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

export interface NamedRange extends Area {
  readonly name: string;
  /** Only an Excel table, or an OpenDocument database range, says what its first and last rows are. */
  readonly table?: { readonly hasHeader: boolean; readonly hasTotals: boolean };
}

/** A workbook lists its names apart from the sheets that they point to. */
export interface WorkbookRange extends NamedRange {
  readonly sheet: string;
}

type Address = Area & { readonly sheet: string };

/** Print areas, filters and saved views, which spreadsheet programs name for their own use. */
const BUILT_IN_NAME =
  /^(?:_xl|Excel_BuiltIn_|__Anonymous_Sheet_DB__|_FilterDatabase$|Print_(?:Area|Titles)$|Z_\w+\.wvu\.)/i;
const A1_CORNER = /^\$?([A-Z]{1,3})?\$?(\d{1,9})?$/i;
const R1C1_CORNER = /^(?:R(\d{1,9}))?(?:C(\d{1,9}))?$/i;
const EXCEL_ADDRESS = /^=?('(?:[^']|'')+'|[^'!]+)!([^!]+)$/;
const ODS_ADDRESS = /^\$?('(?:[^']|'')+'|[^'.]+)\.([$\w]+):(?:\$?\1)?\.([$\w]+)$/;

/** A corner of whole columns has no row, and one of whole rows has no column. Both count from 1. */
interface Corner {
  readonly row: number | undefined;
  readonly column: number | undefined;
}

function a1Corner(text: string): Corner {
  const [, letters, digits] = A1_CORNER.exec(text) ?? [];
  return { row: digits ? Number(digits) : undefined, column: letters ? columnIndex(letters) + 1 : undefined };
}

function r1c1Corner(text: string): Corner {
  const [, row, column] = R1C1_CORNER.exec(text) ?? [];
  return { row: row ? Number(row) : undefined, column: column ? Number(column) : undefined };
}

/** Reads `A1:C4`, `$A:$C` or `1:4`, and gives nothing for anything else. */
export function parseArea(text: string, cornerOf: (text: string) => Corner = a1Corner): Area | undefined {
  const corners = text.split(":").map(cornerOf);
  const [first, last] = corners;
  if (!first || !last || corners.length > 2 || corners.some(({ row, column }) => !row && !column)) return undefined;
  const rows = [first.row ?? 1, last.row ?? Infinity];
  const columns = [first.column ?? 1, last.column ?? Infinity];
  const [top, bottom] = [Math.min(...rows), Math.max(...rows)];
  return { top, bottom, left: Math.max(0, Math.min(...columns) - 1), right: Math.max(...columns) - 1 };
}

/** Reads `'My data'!$A$1:$C$4`. A single cell, a list of areas or any other formula gives nothing. */
export function parseExcelAddress(formula: string, notation: "A1" | "R1C1" = "A1"): Address | undefined {
  const [, sheet = "", cells = ""] = EXCEL_ADDRESS.exec(formula.trim()) ?? [];
  const area = parseArea(cells, notation === "A1" ? a1Corner : r1c1Corner);
  return area && { ...area, sheet: unquote(sheet) };
}

/** Reads `$'My data'.$A$1:.$C$4`. */
export function parseOdsAddress(address: string): Address | undefined {
  const [, sheet = "", first, last] = ODS_ADDRESS.exec(address) ?? [];
  const area = first ? parseArea(`${first}:${last}`) : undefined;
  return area && { ...area, sheet: unquote(sheet) };
}

/** The ranges that point to one sheet, whose name a formula may spell in any letter case. */
export function rangesOn(sheet: string, ranges: readonly WorkbookRange[]): NamedRange[] {
  const wanted = sheet.toLowerCase();
  return ranges.filter((range) => range.sheet.toLowerCase() === wanted);
}

/** Whether somebody named the range, and it is more than one cell. */
export function mayHoldTable({ name, top, bottom, left, right }: NamedRange): boolean {
  return name !== "" && !BUILT_IN_NAME.test(name) && (bottom > top || right > left);
}

function unquote(sheet: string): string {
  return sheet.startsWith("'") ? sheet.slice(1, -1).replaceAll("''", "'") : sheet;
}
