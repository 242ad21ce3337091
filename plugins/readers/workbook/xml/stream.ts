// OpenDocument and Excel 2003 XML stream through saxes. The `xlsx` package reads both, but whole, and with silent
// losses: a cell that closes itself loses its value or its width, and a duration its sign and its fraction.

import { SaxesParser } from "saxes";
import { type GridChunk, type Limits, limitExceeded, messageOf, type ReadContext } from "#core";
import { damaged } from "../errors.js";
import { rangesOn, type WorkbookRange } from "../ranges.js";
import type { DateSystem } from "../serial-dates.js";
import type { Sheet } from "../sheet.js";
import { SheetBuilder } from "../sheet-builder.js";

/** As many as the largest sheets have. */
const MAX_ROWS = 2 ** 24;

/** By their names without prefixes. */
export type Attributes = Readonly<Record<string, string | undefined>>;

export interface XmlCell {
  readonly column: number;
  /** How many cells alike stand side by side. */
  readonly repeats: number;
  /** The size of the merged cell that starts here. */
  readonly rows: number;
  readonly columns: number;
  put(builder: SheetBuilder, column: number): void;
}

export interface XmlRow {
  /** From 0. */
  readonly sheet: number;
  readonly position: number;
  readonly repeats: number;
  readonly hidden: boolean;
  /** The cells that hold something. */
  readonly cells: XmlCell[];
}

/** Gets elements by their names without prefixes. */
export interface Visitor {
  open(name: string, attributes: Attributes): void;
  close(name: string): void;
  text(text: string): void;
}

export interface SheetVisitor extends Visitor {
  readonly sheets: readonly { name: string; hidden: boolean }[];
  /** The finished rows that nobody has taken yet. */
  readonly rows: XmlRow[];
  readonly ranges: readonly WorkbookRange[];
  readonly dateSystem: DateSystem;
}

/** A first pass lists the sheets and shows that the document is whole. Each sheet is then read by a pass of its own. */
export async function streamedSheets(
  text: (context: ReadContext) => AsyncIterable<string>,
  makeVisitor: () => SheetVisitor,
  opening: ReadContext,
): Promise<Sheet[]> {
  const survey = makeVisitor();
  for await (const _ of visit(text(opening), survey, opening.limits)) survey.rows.length = 0;

  return survey.sheets.map(({ name, hidden }, index) => ({
    name,
    hidden,
    ranges: rangesOn(name, survey.ranges),
    async *chunks(selection, context): AsyncGenerator<GridChunk> {
      const visitor = makeVisitor();
      const builder = new SheetBuilder(selection, [], survey.dateSystem, context);
      for await (const _ of visit(text(context), visitor, context.limits)) {
        for (const row of visitor.rows.splice(0)) if (row.sheet === index) yield* build(row, builder, context.limits);
        if (visitor.sheets.length > index + 1 || builder.isDone) break;
      }
      yield builder.takeChunk();
      builder.finish();
    },
  }));
}

/** Pauses after each piece of the text. */
export async function* visit(text: AsyncIterable<string>, visitor: Visitor, limits: Limits): AsyncGenerator<void> {
  const parser = new SaxesParser();
  let depth = 0;
  let sinceTag = 0;
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > limits["max-nesting"]) throw limitExceeded(limits, "max-nesting", `line ${parser.line}`);
    sinceTag = 0;
    visitor.open(localName(name), localAttributes(attributes));
  });
  parser.on("closetag", ({ name }) => {
    depth--;
    visitor.close(localName(name));
  });
  parser.on("text", (content) => visitor.text(content));
  parser.on("cdata", (content) => visitor.text(content));
  parser.on("error", (error) => {
    throw damaged(messageOf(error).replace(/^\d+:\d+: |\.$/g, ""), `line ${parser.line}`);
  });
  let isFirst = true;
  for await (const piece of text) {
    sinceTag += piece.length;
    // Templates often leave a blank line before the declaration.
    parser.write(isFirst ? piece.trimStart() : piece);
    isFirst &&= piece.trim() === "";
    if (sinceTag > limits["max-record-size"]) throw limitExceeded(limits, "max-record-size", `line ${parser.line}`);
    yield;
  }
  parser.close();
}

/** An attribute that counts something, and is `usual` when it is left out. */
export function countOf(attribute: string | undefined, usual: number): number {
  if (attribute === undefined || attribute === "") return usual;
  if (!/^\s*\d{1,15}\s*$/.test(attribute)) throw damaged(`"${attribute.slice(0, 40)}" is no count`);
  return Number(attribute);
}

function* build(row: XmlRow, builder: SheetBuilder, limits: Limits): Generator<GridChunk> {
  if (row.position <= builder.position) throw damaged("its rows are out of order", builder.place());
  if (row.position > MAX_ROWS) throw damaged("it has more rows than any sheet", builder.place());
  const width = row.cells.reduce((sum, cell) => sum + cell.repeats, 0);
  if (width * row.repeats > limits["max-span"]) throw limitExceeded(limits, "max-span", builder.place());
  for (let repeat = 0; repeat < row.repeats; repeat++) {
    builder.startRow(row.position + repeat);
    for (const { column, repeats, rows, columns, put } of row.cells) {
      for (let offset = 0; offset < repeats; offset++) put(builder, column + offset);
      if (rows * columns > 1) builder.merge(column, rows, columns);
    }
    builder.endRow(row.hidden);
    if (builder.isFull) yield builder.takeChunk();
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** LibreOffice repeats a standard attribute under a prefix of its own, which is therefore kept. */
function localAttributes(attributes: Record<string, string>): Attributes {
  const local: Record<string, string | undefined> = {};
  for (const name in attributes) local[name.startsWith("calcext:") ? name : localName(name)] = attributes[name];
  return local;
}
