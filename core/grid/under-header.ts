// The rows between the first row of names and the first record: more of the names, or units, codes and rules.

import { filledColumns, firstLabel, type GridRow, isBlank, isPeriod, isRule, labelOf, wordCount } from "./cells.js";
import type { ColumnTypes } from "./column-types.js";
import { typeOf } from "./figures.js";
import { headerNames } from "./header-names.js";

const MOST_ROWS = 25;
/** More rows of words than this, each with a label as records have, are records. */
const MOST_LABELLED = 4;
/** Widths and types as in RDB files (`15s`), or HXL tags (`#adm1+name`). */
const FORMAT_CODE = /^(?:\d{1,3}[sdn]|#[a-z]\w+(?: ?\+\w+)*)$/;
const UNIT =
  /[%‰°²³\p{Sc}]|^[[(（].*[\])）]$|\b000|=\s?100|^\p{L}{1,4}\/\p{L}{1,4}\d?$|^(?:[kcm]?[mgl]\d?|t|ha|[kmg]wh?|no\.?|number|anzahl|nombre|per ?cent|prozent|(?:in )?(?:thousand|million|billion)s?|eur|usd|gbp|int(?:eger)?|float|double|date|string|text)$/iu;
const SERIES_CODE = /^(?=.*[A-Z])[A-Z\d][A-Z\d_./-]{3,}$/;
/** The label of a row that describes the columns. */
const DESCRIBES =
  /^(?:units?|(?:maß)?einheit|unités?|unidad(?:es)?|unità|eenheid|enhet|cdid|(?:series|dataset) (?:id|code|key|identifier).*)(?: of measure\w*)?:?$/i;
/** Often ends the name of a column of labels. */
const LAST_WORD = /^(?:name|code|id|no\.?|number|type|group|class|category|description)$/i;
/** The label in a corner that names the columns' axis, and leaves the rows' to the cell below. */
const TIME_AXIS = /^(?:time|time period|zeit|temps)$/i;

/** The index of the first record: the row from which the columns have their types. */
export function findRecords(rows: readonly GridRow[], headerEnd: number, types: ColumnTypes): number {
  let start = headerEnd;
  let labelled = 0;
  for (let index = headerEnd; index < Math.min(rows.length, headerEnd + MOST_ROWS); index++) {
    const role = roleOf(rows, index, types);
    if (role === "record" || (role === "labelled" && start < index)) break;
    if (role === "labelled" && ++labelled > MOST_LABELLED) return headerEnd;
    const endsBlock = role === "empty" && start === index && start > headerEnd + 1;
    if (role === "header" || role === "labelled" || endsBlock) start = index + 1;
  }
  return start;
}

/**
 * A `labelled` row is of the header although it has a label as records do. A block that describes each series has
 * counts and dates among its words, and entries with no value: an `unsure` or `empty` row is of the header if more of
 * the header follows it.
 */
type Role = "header" | "labelled" | "unsure" | "empty" | "record";

function roleOf(rows: readonly GridRow[], index: number, types: ColumnTypes): Role {
  const [above, row] = [rows[index - 1], rows[index]];
  if (!row || !above) return "record";
  if (isRule(row) || isFormatCodes(row, rows[index + 1]) || namesStub(row, above)) return "header";
  if (types.isKeyed && typeOf(row.cells[types.stub]) === "word") {
    if (types.filledBy(row).length === 0) return "empty";
    return namesFigures(row, types) ? "header" : "unsure";
  }
  if (types.lacksLabel(row, above)) {
    if (headsColumns(row, rows.slice(index + 1), types)) return "header";
    if (isBlank(row.cells[types.stub])) return "unsure";
  }
  if (row.afterGap || areInSeries(row, rows[index + 1])) return "record";
  return headsColumnsWithLabel(row, above, types) ? "labelled" : "record";
}

function isFormatCodes(row: GridRow, next: GridRow | undefined): boolean {
  const areCodes = (codes: GridRow): boolean =>
    filledColumns(codes).every((column) => FORMAT_CODE.test(labelOf(codes.cells[column])));
  return next !== undefined && filledColumns(row).length > 1 && areCodes(row) && !areCodes(next);
}

function namesStub(row: GridRow, above: GridRow): boolean {
  const [stub = 0, ...others] = filledColumns(above);
  const isOverPeriods = others.length > 0 && others.every((column) => /^\d{4}/.test(labelOf(above.cells[column])));
  const isAlone = others.every(
    (column) => isBlank(row.cells[column]) || labelOf(row.cells[column]) === firstLabel(row),
  );
  return isOverPeriods && isAlone && typeOf(row.cells[stub]) === "word" && TIME_AXIS.test(firstLabel(above));
}

/** Whether a row has words or years in the columns of figures, and nothing else. */
export function namesFigures(row: GridRow, types: ColumnTypes): boolean {
  const columns = types.filledBy(row);
  const isName = (column: number): boolean =>
    (types.isUnlike(row, column) && typeOf(row.cells[column]) !== "amount") ||
    (columns.length > 1 && types.isYear(row, column));
  return columns.length > 0 && columns.every(isName);
}

/** For a row without a label. */
function headsColumns(row: GridRow, below: readonly GridRow[], types: ColumnTypes): boolean {
  if (numbersColumns(row, types.figures)) return true;
  if (!namesFigures(row, types)) return false;
  const [column = 0, ...others] = filledColumns(row);
  if (others.length > 0) return types.filledBy(row).length > 1 || labelsIn(row, types).every(isUnitOrCode);
  // A word on its own heads a section if others like it follow.
  return !below.some((later) => String(filledColumns(later)) === String(column) && types.isUnlike(later, column));
}

/** A row with a label may be a record with words for its missing figures, so it takes more evidence. */
function headsColumnsWithLabel(row: GridRow, above: GridRow, types: ColumnTypes): boolean {
  const isNumbered = !types.isKeyed || firstLabel(row).startsWith("(");
  if (isNumbered && numbersColumns(row, filledColumns(row))) return true;
  if (!namesFigures(row, types)) return false;
  if (DESCRIBES.test(firstLabel(row))) return true;
  const labels = labelsIn(row, types);
  const distinct = new Set(labels).size;
  if (labels.length < 2 || 2 * labels.length <= types.figures.length) return false;
  if (labels.every((label) => UNIT.test(label))) return true;
  const isNeeded = new Set(labelsIn(above, types)).size < types.figures.length;
  const areCodes = (texts: readonly string[]): boolean => texts.every((text) => SERIES_CODE.test(text));
  if (distinct > 1 && (isNeeded || areCodes(labels) || areCodes(labelsIn(above, types)))) return true;
  // Single words under a complete header may be the values of a record, whereas phrases and units describe columns.
  const describes = labels.some((label) => wordCount(label) > 1 || isUnitOrCode(label));
  const areWords = distinct > 2 && !labels.some((label) => /^[-+\d.,]/.test(label));
  return areWords && (describes || completes(row, above));
}

/** Whether a row names a column that the one above leaves out, or goes on with its first name: `code` under `Area`. */
function completes(row: GridRow, above: GridRow): boolean {
  const label = firstLabel(row);
  const runsOn = LAST_WORD.test(label) || (/^\p{Ll}/u.test(label) && /^\p{Lu}/u.test(firstLabel(above)));
  return runsOn || filledColumns(row).some((column) => isBlank(above.cells[column]));
}

/** Whether two labels differ only in their digits, as `A1` and `A2` do. */
function areInSeries(row: GridRow, next: GridRow | undefined): boolean {
  const stemOf = (labelled: GridRow): string => firstLabel(labelled).replace(/\d+/g, "0");
  return next !== undefined && /\p{L}.*\d/u.test(firstLabel(row)) && stemOf(row) === stemOf(next);
}

/** 1, 2, 3 or (1), (2), (3), perhaps from the start again in each group. */
function numbersColumns({ cells }: GridRow, columns: readonly number[]): boolean {
  const numbers = columns.map((column) => Number(/^\(?(\d+)\)?$/.exec(labelOf(cells[column]))?.[1]));
  const [first = 0, second] = numbers;
  const follows = (number: number, index: number): boolean => number === first || number - 1 === numbers[index - 1];
  return numbers.length > 2 && first <= 2 && second === first + 1 && numbers.every(follows);
}

function labelsIn(row: GridRow, types: ColumnTypes): string[] {
  return types.filledBy(row).map((column) => labelOf(row.cells[column]));
}

const isUnitOrCode = (label: string): boolean => UNIT.test(label) || SERIES_CODE.test(label);

/** The header with those of the rows under it that belong in the names. The others only describe the columns. */
export function joinNames(header: readonly GridRow[], under: readonly GridRow[], types: ColumnTypes): GridRow[] {
  const countNames = (rows: readonly GridRow[]): number => {
    const names = headerNames(rows);
    return new Set(types.figures.map((column) => names[column]).filter(Boolean)).size;
  };
  const joined = [...header];
  const isBlock = under.filter((row) => !types.lacksLabel(row, header.at(-1))).length > 1;
  for (const row of under) {
    if (isRule(row)) break;
    const runsOn = !isBlock && !row.afterGap && !joined.at(-1)?.cells.some(isPeriod) && isPlainWords(row, types);
    if (runsOn || countNames([...joined, row]) > countNames(joined)) joined.push(row);
  }
  return joined;
}

/** Whether a row reads as the rest of the names above it: `weight` under `Seed`. */
function isPlainWords(row: GridRow, types: ColumnTypes): boolean {
  const labels = labelsIn(row, types);
  const isPlain = (label: string): boolean => wordCount(label) < 4 && !/\d/.test(label) && !isUnitOrCode(label);
  return labels.length > 1 && labels.every(isPlain) && !DESCRIBES.test(firstLabel(row));
}
