import {
  filledColumns,
  firstLabel,
  type GridRow,
  holdsFigures,
  isBlank,
  isFigure,
  labelOf,
  wordCount,
} from "./cells.js";
import { ColumnTypes } from "./column-types.js";
import { isAmount } from "./figures.js";
import { BODY_ROWS, contrasts, headsSeries, isDates, isLabels, isNumbered, MISSING } from "./likeness.js";
import { namesFigures } from "./under-header.js";

/** Indexes of the header's rows: from `start` up to `end`. What lies above is titles. */
interface HeaderRange {
  readonly start: number;
  readonly end: number;
}

const MOST_TITLES = 100;
const MOST_DETAILS = 20;
const MOST_STACKED = 4;
/** So many rows make a table, however many notes follow them. */
const FEWEST_RECORDS = 3;

/**
 * The first row is the header unless there is evidence against it.
 * @param rows The grid's first rows, without the empty ones.
 * @param ragged The number of cells in a row says nothing.
 */
export function findHeader(rows: readonly GridRow[], ragged: boolean): HeaderRange & { types: ColumnTypes } {
  const range = findPastComments(rows, ragged);
  const types = new ColumnTypes(rows.slice(range.end));
  const main = findOverFigures(rows, range, types);
  return main === undefined ? { ...range, types } : { ...stackAround(rows, main, ragged), types };
}

/** Where a supposed header leaves most columns of figures without a name, a row further down that names them. */
function findOverFigures(
  rows: readonly GridRow[],
  { start, end }: HeaderRange,
  types: ColumnTypes,
): number | undefined {
  const namesMost = (header: readonly GridRow[]): boolean => {
    const named = types.figures.filter((column) => header.some(({ cells }) => !isBlank(cells[column])));
    return 2 * named.length > types.figures.length;
  };
  if (types.figures.length === 0 || rows[start]?.marked || namesMost(rows.slice(start, end))) return undefined;
  for (const [offset, row] of rows.slice(end, MOST_TITLES).entries()) {
    const isNames = namesFigures(row, types);
    if (namesMost([row])) return isNames || isWordsAndNumbering(row, types) ? end + offset : undefined;
    if (!isNames && types.filledBy(row).length > 0) return undefined;
  }
  return undefined;
}

/** As in `Code | Name | All ages | 0 | 1 | 2`. */
function isWordsAndNumbering(row: GridRow, types: ColumnTypes): boolean {
  return (
    isNumbered(row) &&
    row.cells.filter(isFigure).length > 2 &&
    (row.afterGap || types.figures.some((column) => types.isUnlike(row, column)))
  );
}

function findPastComments(rows: readonly GridRow[], ragged: boolean): HeaderRange {
  // Instruments and agencies write hundreds of comments, of which only the last few can bear on the header.
  const comments = rows.findIndex((row) => !/^(#$|#\s|##)/.test(firstLabel(row)));
  const skipped = comments > MOST_TITLES / 2 ? comments - 2 : 0;
  const { start, end } = findNearTop(rows.slice(skipped), ragged);
  return skipped > 0 && start === 0 ? findNearTop(rows, ragged) : { start: skipped + start, end: skipped + end };
}

function findNearTop(rows: readonly GridRow[], ragged: boolean): HeaderRange {
  const counts = rows.slice(0, MOST_TITLES + BODY_ROWS).map((row) => filledColumns(row).length);
  const marked = findMarked(rows, counts);
  if (marked) return marked;

  if (counts.every((count) => count <= 1)) return headsList(rows) ? { start: 1, end: 2 } : { start: 0, end: 1 };

  const section = ragged ? -1 : findSectionOfFigures(rows, counts);
  if (section >= 0) return stackAround(rows, section, ragged);

  let main = 0;
  let details = 0;
  for (const [index, row] of rows.slice(0, MOST_TITLES).entries()) {
    if (index > 0 && followsTitles(rows, counts, index, ragged)) main = index;
    // No header has so many above it, which ends the search early in a plain table.
    if ((counts[index] ?? 0) > 1 && !isComment(row) && !isSentence(row) && ++details > MOST_DETAILS) break;
  }
  return stackAround(rows, main, ragged);
}

/** In a text file made of sections, each under its caption, the header of the first that has figures; otherwise -1. */
function findSectionOfFigures(rows: readonly GridRow[], counts: readonly number[]): number {
  const index = rows.slice(0, MOST_TITLES).findIndex(({ cells }) => cells.some(isAmount)) - 1;
  const [caption, header, record] = [rows[index - 1], rows[index], rows[index + 1]];
  if (!caption?.afterGap || caption.cells.length > 1 || !header || header.cells.length !== record?.cells.length)
    return -1;
  const first = rows[counts.findIndex((count) => count > 1)];
  return first?.cells.length !== header.cells.length && isLabels(header) && contrasts(rows, index) ? index : -1;
}

/** A row of names, with the rows above and below it that the layout shows to belong to it. */
function stackAround(rows: readonly GridRow[], main: number, ragged: boolean): HeaderRange {
  let start = main;
  const isAbove = (upper?: GridRow, lower?: GridRow): boolean =>
    namesGroups(upper, lower, ragged) || leavesCorner(upper, lower);
  while (main - start < MOST_STACKED && isAbove(rows[start - 1], rows[start])) start--;
  let end = main + 1;
  while (end - start < MOST_STACKED && continuesHeader(rows, end, ragged)) end++;
  // A name that is merged downwards shows how deep the header is.
  const bottoms = rows.slice(start, end).flatMap(({ position, spans }) => spans.map((span) => position + span.rows));
  const isCovered = (row: GridRow | undefined): boolean =>
    bottoms.some((bottom) => row && row.position < bottom && isLabels(row));
  while (end - start < 2 * MOST_STACKED && isCovered(rows[end])) end++;
  return { start, end };
}

function findMarked(rows: readonly GridRow[], counts: readonly number[]): HeaderRange | undefined {
  const isWide = counts.some((count) => count > 1);
  // One merged cell across the table is a title or a section's name, marked or not.
  const isBanner = (index: number): boolean =>
    isWide && counts[index] === 1 && rows[index]?.spans.length === 1 && !isBlank(rows[index]?.cells[0]);
  const start = rows.findIndex((_row, index) => !isBanner(index));
  if (!rows[start]?.marked) return undefined;
  let end = start + 1;
  while (rows[end]?.marked && !isBanner(end)) end++;
  // Some pages make every cell a header cell, for the bold type.
  const isStyle = end - start > MOST_STACKED || (end === rows.length && rows[start].spans.length === 0);
  return { start, end: isStyle ? start + 1 : end };
}

/** Whether the row at `index` is a header, and all above it titles, comments or details of an export. */
function followsTitles(rows: readonly GridRow[], counts: readonly number[], index: number, ragged: boolean): boolean {
  const row = rows[index];
  const count = counts[index] ?? 0;
  if (!row || count < 2 || isComment(row)) return false;
  const above = rows.slice(0, index);
  const isRemark = (title: GridRow): boolean =>
    (isComment(title) && title.cells.length !== row.cells.length) || isSplitTitle(title, rows, index);
  const details = above.filter((title, at) => (counts[at] ?? 0) > 1 && !isRemark(title));
  // In a sheet a short row may be a record, unless the rows begin with no header of their own.
  const isForm = details.length <= MOST_STACKED && details.slice(0, 1).every(isNoHeader);
  const isNarrow = (detail: GridRow): boolean => {
    const filled = filledColumns(detail).length;
    if (filled < count) return filled <= Math.max(2, count / 2) || (row.afterGap && (!ragged || isForm));
    return filled === 2 && row.afterGap && (isPrompt(detail) || !isLabels(details[0] ?? detail));
  };
  if (details.length > MOST_DETAILS || !details.every(isNarrow)) return false;

  const below = counts.slice(index + 1, index + 1 + BODY_ROWS);
  const isShorter = !ragged && above.every((title) => title.cells.length < row.cells.length || isRemark(title));
  const isSetApart = rows.slice(1, index + 1).some(({ afterGap }) => afterGap);
  const isTable = below.length === 0 ? isSetApart || isShorter : areRecords(below);
  if (!isTable) return false;
  if (details.length > 0)
    return (
      isLabels(row) &&
      !isLongRecord(rows, index, ragged) &&
      (row.afterGap || details.every(isPrompt) || contrasts(rows, index))
    );
  const hasPhrase = above.some((title) => title.spans.length > 0 || /\s/.test(firstLabel(title)));
  if (isLabels(row)) return isSetApart || isShorter || hasPhrase || count > 2 || contrasts(rows, index);
  const isTitled = count > 2 && !isFigure(firstLabel(row)) && (isSetApart || hasPhrase);
  return isShorter || isTitled || (isSetApart && isNumbered(row)) || headsSeries(row, rows.slice(index + 1));
}

/** Whether a row is only a record with too many cells: those after it are as long as the first row, and it is not. */
function isLongRecord(rows: readonly GridRow[], index: number, ragged: boolean): boolean {
  const [width, own] = [rows[0]?.cells.length, rows[index]?.cells.length];
  const below = rows.slice(index + 1, index + 1 + BODY_ROWS);
  return !ragged && own !== width && below.filter(({ cells }) => cells.length === width).length * 2 > below.length;
}

/** A list with a remark beside one of its entries is no table under a title. */
function areRecords(counts: readonly number[]): boolean {
  const isWide = counts.map((count) => count > 1);
  return isWide.filter(Boolean).length * 2 >= counts.length || isWide.indexOf(false) >= FEWEST_RECORDS;
}

/** As in `Client: | ACME`. */
const isPrompt = (row: GridRow): boolean => firstLabel(row).endsWith(":");

const isNoHeader = (row: GridRow): boolean => isPrompt(row) || !(isLabels(row) || isNumbered(row));

const isComment = (row: GridRow): boolean => /^(#+\s|\/\/)/.test(firstLabel(row));

/** Whether a row above the header at `index` is a sentence that its own commas have split. */
function isSplitTitle(title: GridRow, rows: readonly GridRow[], index: number): boolean {
  const header = rows[index];
  if (!header || !isSentence(title) || isSentence(header) || !isLabels(header)) return false;
  return (header.afterGap || firstLabel(title).startsWith("#")) && contrasts(rows, index);
}

function isSentence(row: GridRow): boolean {
  const [, ...others] = filledColumns(row);
  return others.length > 0 && others.every((column) => /^ \S/.test(String(row.cells[column])));
}

/** In a list of one column, only an empty row sets a title apart, and that could also be an empty value. */
function headsList(rows: readonly GridRow[]): boolean {
  const [title, header] = rows;
  if (!title || !header?.afterGap || !isLabels(header) || rows.length < 3) return false;
  const words = (row: GridRow): number => wordCount(firstLabel(row));
  return contrasts(rows, 1) || (words(title) > 2 && words(header) === 1);
}

/** Whether a row's values each stand over several of the next row's. */
function namesGroups(upper: GridRow | undefined, lower: GridRow | undefined, ragged: boolean): boolean {
  if (!upper || !lower || lower.afterGap || !(isLabels(upper) || isDates(upper)) || isComment(upper)) return false;
  const groups = filledColumns(upper);
  const names = filledColumns(lower);
  const [left = 0] = names;
  const last = groups.at(-1) ?? 0;
  if (upper.spans.length > 0) return groups.length > 1 || last > left;
  if (!ragged && upper.cells.length < lower.cells.length) return false;
  // A title starts the row, and so does a detail such as "Account, Savings".
  const isTitle =
    groups[0] === left ? last <= left + 1 : groups.length === 1 && (last < left || isCaption(firstLabel(upper)));
  // So does a title with a link or a unit at the far end of its row.
  const hasAside =
    groups[0] === left && groups.length === 2 && isTitleText(firstLabel(upper)) && !isBlank(lower.cells[left]);
  if (isTitle || hasAside || isPrompt(upper)) return false;
  return names.some((column) => column > (groups[0] ?? 0) && isBlank(upper.cells[column]));
}

/** Whether a row has a label over each of the next row's but the first. */
function leavesCorner(upper: GridRow | undefined, lower: GridRow | undefined): boolean {
  if (!upper || !lower || lower.afterGap || !isLabels(upper)) return false;
  const labels = filledColumns(upper);
  return labels.length > 1 && String(labels) === String(filledColumns(lower).slice(1));
}

const isCaption = (text: string): boolean => /^ta[bu]\p{L}*\.? ?\d/iu.test(text);

const isTitleText = (text: string): boolean => wordCount(text) > 4 || isCaption(text);

function continuesHeader(rows: readonly GridRow[], index: number, ragged: boolean): boolean {
  const [upper, lower] = [rows[index - 1], rows[index]];
  if (!upper || !lower || lower.afterGap || !isLabels(lower)) return false;
  if (upper.spans.some((span) => span.rows > 1)) return true;
  const divides = ({ column, columns }: GridRow["spans"][number]): boolean =>
    columns > 1 && new Set(lower.cells.slice(column, column + columns).filter((cell) => !isBlank(cell))).size > 1;
  if (upper.spans.some(divides)) return contrasts(rows, index) || upper.spans.length > 1;
  if (!namesGroups(upper, lower, ragged)) return false;
  // Without merged cells to go by, every column of figures must have a word here.
  const body = rows.slice(index + 1, index + 1 + BODY_ROWS);
  const isName = (column: number): boolean => !MISSING.test(labelOf(lower.cells[column]));
  const overFigures = filledColumns(lower).filter((column) => holdsFigures(body, column));
  return overFigures.length > 1 && overFigures.every(isName) && contrasts(rows, index);
}
