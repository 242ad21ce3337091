import { type GridChunk, limitExceeded, type ReadContext } from "#core";
import { CellText, tidy } from "./cell-text.js";
import { isHidden } from "./hidden.js";
import { CELLS, Nesting, ROW_GROUPS } from "./nesting.js";
import { type Cells, placeOf, Rows } from "./rows.js";
import type { Attributes, TokenHandler } from "./tokens.js";

const NOTICES = {
  "hidden-text": "text that the page hides was left out",
  "hidden-rows": "rows that the page hides were read like the others",
  "picture-cell": "cells that hold only a picture were read as empty",
  "doubtful-header": "the first row has one header cell and one value, so it may be a record; if so, use --no-header",
  "stray-text": "text outside any cell was left out",
} as const;

interface OpenCell {
  readonly text: CellText;
  readonly attributes: Attributes;
  readonly isHeader: boolean;
}

/** Builds the rows of one table from its tokens, which start at its start tag. */
export class TableBuilder implements TokenHandler {
  isDone = false;
  /** The page's own end tag came first, so the table was left open but the file is whole. */
  sawPageEnd = false;
  readonly #full: GridChunk[] = [];
  readonly #rows: Rows;
  readonly #nesting: Nesting;
  readonly #notices = new Map<keyof typeof NOTICES, { position: number; example: string }>();
  #group = "tbody";
  #inCaption = false;
  #row: { headerCells: number; dataCells: number; size: number } | undefined;
  #cell: OpenCell | undefined;
  #outside = new CellText();

  constructor(
    private readonly hiddenClasses: ReadonlySet<string>,
    private readonly context: ReadContext,
  ) {
    this.#rows = new Rows(context.limits);
    this.#nesting = new Nesting(context.limits);
  }

  /** Whether a row of plain data cells may be added without its tokens. */
  get takesPlainRows(): boolean {
    return (
      !this.isDone && !this.#row && this.#nesting.depth === 1 && this.#group !== "thead" && !this.#rows.hasMergesAbove
    );
  }

  addPlainRow(cells: Cells): void {
    this.#rows.addPlainRow(cells);
    if (this.#rows.isFull) this.#full.push(this.#rows.takeChunk());
  }

  open(name: string, attributes: Attributes): void {
    if (this.isDone) return;
    if (name === "table" && this.#nesting.depth === 1 && this.#nesting.isBetweenCells) {
      this.finish();
      return;
    }
    this.#nesting.open(name);
    const hidden = isHidden(attributes, this.hiddenClasses);
    const isOwn = this.#nesting.depth === 1;
    if (isOwn && CELLS.has(name)) this.#startCell(name, attributes);
    else if (isOwn && name === "tr") this.#startRow();
    else if (isOwn && ROW_GROUPS.has(name)) this.#startGroup(name);
    else if (isOwn && name === "caption") this.#inCaption = true;
    else if (!isOwn || name !== "table") (this.#cell?.text ?? this.#outside).open(name, attributes, hidden);
    if (isOwn && hidden && (name === "tr" || ROW_GROUPS.has(name))) this.#note("hidden-rows", "");
  }

  close(name: string): void {
    if (this.isDone) return;
    const isOwn = this.#nesting.depth === 1;
    this.#nesting.close(name);
    if (name === "body" || name === "html") this.sawPageEnd = true;
    if (isOwn && CELLS.has(name)) this.#endCell();
    else if (isOwn && name === "tr") this.#endRow();
    else if (isOwn && ROW_GROUPS.has(name)) this.#startGroup("tbody");
    else if (isOwn && name === "table") this.finish();
    else (this.#cell?.text ?? this.#outside).close(name);
  }

  text(raw: string): void {
    if (this.isDone || (!this.#cell && (this.#inCaption || raw.trim() === ""))) return;
    const text = this.#cell?.text ?? this.#outside;
    text.text(raw);
    const { limits } = this.context;
    if (text.length > limits["max-cell-size"])
      throw limitExceeded(limits, "max-cell-size", placeOf(this.#rows.position));
  }

  get hasChunks(): boolean {
    return this.#full.length > 0;
  }

  takeChunks(): GridChunk[] {
    return this.#full.splice(0);
  }

  finish(): void {
    this.#endRow();
    this.isDone = true;
    this.#full.push(this.#rows.takeChunk());
    const stray = this.#outside.finish();
    if (stray) this.#note("stray-text", stray);
    for (const [code, { position, example }] of this.#notices) {
      const instance = example === "" ? "" : `, such as ${JSON.stringify(example.slice(0, 80).toWellFormed())}`;
      this.context.warn({
        code,
        at: code === "stray-text" ? undefined : placeOf(position),
        message: NOTICES[code] + instance,
      });
    }
  }

  #startGroup(name: string): void {
    this.#endRow();
    this.#rows.endGroup();
    this.#group = name;
  }

  #startRow(): void {
    this.#endRow();
    this.#rows.start();
    this.#row = { headerCells: 0, dataCells: 0, size: 0 };
    this.#inCaption = false;
  }

  #endRow(): void {
    this.#endCell();
    if (!this.#row) return;
    const isAllHeaders = this.#row.headerCells > 0 && this.#row.dataCells === 0;
    const { header, headerRow } = this.context.settings;
    const isPair = this.#row.headerCells === 1 && this.#row.dataCells === 1 && this.#group !== "thead";
    const isGuessed = header !== false && headerRow === undefined;
    if (isPair && isGuessed && this.#rows.position === 1) this.#note("doubtful-header", "");
    this.#rows.end(this.#group === "thead" || (isAllHeaders && this.#group !== "tfoot"));
    this.#row = undefined;
    if (this.#rows.isFull) this.#full.push(this.#rows.takeChunk());
  }

  #startCell(name: string, attributes: Attributes): void {
    this.#endCell();
    if (!this.#row) this.#startRow();
    this.#cell = { text: new CellText(), attributes, isHeader: name === "th" };
  }

  #endCell(): void {
    const [cell, row] = [this.#cell, this.#row];
    if (!cell || !row) return;
    this.#cell = undefined;
    const { text, attributes, isHeader } = cell;
    const value = text.finish();
    const isCellHidden = isHidden(attributes, this.hiddenClasses);
    const hiddenText = isCellHidden ? value : tidy(text.hidden);
    if (hiddenText) this.#note("hidden-text", hiddenText);
    if (value === null && text.picture) this.#note("picture-cell", text.picture);
    // An invisible cell keeps its place in the row, and one that is not displayed gives it up.
    if (isCellHidden && !/visibility/i.test(attributes.get("style") ?? "")) return;

    row.size += text.length;
    const { limits } = this.context;
    if (row.size > limits["max-record-size"])
      throw limitExceeded(limits, "max-record-size", placeOf(this.#rows.position));
    // The corner above a column of row headers is often an empty data cell.
    if (isHeader) row.headerCells++;
    else if (value !== null || row.headerCells > 0) row.dataCells++;
    const rows = spanOf(attributes.get("rowspan"));
    this.#rows.addCell(isCellHidden ? null : value, rows || Infinity, spanOf(attributes.get("colspan")) || 1);
  }

  #note(code: keyof typeof NOTICES, example: string): void {
    if (!this.#notices.has(code)) this.#notices.set(code, { position: Math.max(1, this.#rows.position), example });
  }
}

function spanOf(attribute: string | undefined): number {
  const span = attribute === undefined ? 1 : Number.parseInt(attribute, 10);
  return span >= 0 ? span : 1;
}
