import { type Batch, foldName, gridToBatches, listing, type Part, type ReadContext } from "#core";
import { placeIn } from "../../shared/workbook/references.js";
import { mayHoldTable, type NamedRange } from "./ranges.js";
import { Selection } from "./selection.js";
import type { Sheet } from "./sheet.js";

/** The sheets come first, so that their numbers are those of their tabs. Their tables and named ranges follow. */
export function partsOf(sheets: readonly Sheet[]): Part[] {
  const nameOf = rangeNamer(sheets);
  const sheetParts: Part[] = [];
  const rangeParts: Part[] = [];
  for (const sheet of sheets) {
    const { name, hidden } = sheet;
    const ranges = sheet.ranges.filter(mayHoldTable).sort((a, b) => a.top - b.top || a.left - b.left);
    const tableNames = ranges.filter(({ table }) => table).map((table) => nameOf(sheet, table));
    const whole: Part = { name, hidden, read: (context) => readSheet(sheet, tableNames, context) };
    sheetParts.push(whole);
    for (const range of ranges) {
      rangeParts.push({
        name: nameOf(sheet, range),
        hidden,
        range: { sheet: whole, isTable: range.table !== undefined },
        read: (context) => readCells(sheet, context, range),
      });
    }
  }
  return [...sheetParts, ...rangeParts];
}

/** A name that a sheet or another range has too is spelled with its sheet, as in a formula: `North!Wells`. */
function rangeNamer(sheets: readonly Sheet[]): (sheet: Sheet, range: NamedRange) => string {
  const uses = new Map<string, number>();
  for (const { name } of [...sheets, ...sheets.flatMap(({ ranges }) => ranges.filter(mayHoldTable))]) {
    uses.set(foldName(name), (uses.get(foldName(name)) ?? 0) + 1);
  }
  return (sheet, { name }) => (uses.get(foldName(name)) === 1 ? name : `${sheet.name}!${name}`);
}

function readSheet(sheet: Sheet, tableNames: readonly string[], context: ReadContext): AsyncIterable<Batch> {
  if (tableNames.length > 1) {
    const names = listing(tableNames.map((name) => `"${name}"`));
    const message = `the sheet "${sheet.name}" was read as one table, but holds ${names}; --part NAME reads one alone`;
    context.warn({ code: "several-tables", message });
  }
  return readCells(sheet, context);
}

function readCells(sheet: Sheet, context: ReadContext, range?: NamedRange): AsyncIterable<Batch> {
  const { settings } = context;
  const lacksHeader = range?.table?.hasHeader === false && settings.headerRow === undefined;
  const gridContext = lacksHeader ? { ...context, settings: { ...settings, header: false } } : context;
  const left = range?.left ?? 0;
  return gridToBatches(sheet.chunks(new Selection(sheet.name, sheet.ranges, context, range), context), gridContext, {
    place: (row, column) => placeIn(sheet.name, row, column === undefined ? undefined : left + column),
    ragged: true,
    noisyNumbers: !sheet.exactNumbers,
  });
}
