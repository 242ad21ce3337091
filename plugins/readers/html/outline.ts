import type { Limits } from "#core";
import { tidy } from "./cell-text.js";
import { classesHiddenBy, HIDDEN_CLASSES, isHidden } from "./hidden.js";
import { CELLS, Nesting } from "./nesting.js";
import { type Attributes, decodeText, type TokenHandler, Tokens } from "./tokens.js";

interface TableEntry {
  /** Where its start tag is in the page's text. */
  readonly offset: number;
  readonly name: string | undefined;
  /** It only lays out the page, or the page does not show it. */
  readonly hidden: boolean;
}

export interface Outline {
  /** In the order of their start tags, nested ones too. */
  readonly tables: readonly TableEntry[];
  readonly hiddenClasses: ReadonlySet<string>;
}

interface Table {
  readonly offset: number;
  readonly id: string | undefined;
  readonly isSetAside: boolean;
  caption: string;
  rows: number;
  cells: number;
  headerCells: number;
  innerTables: number;
  innerCells: number;
}

const LONGEST_NAME = 80;
const LONGEST_STYLE_SHEET = 4 * 1024 * 1024;
/** How far past the last table's start the page is parsed, for that table's caption and size. */
const TAIL = 100_000;

/** Parses a page only as far as its last table, which for one huge table is not far. */
export async function outlineOf(text: () => AsyncIterable<string>, limits: Limits): Promise<Outline> {
  const last = await lastTableTag(text());
  const outliner = new Outliner(limits);
  const tokens = new Tokens(outliner, limits);
  let offset = 0;
  for await (const piece of last < 0 ? [] : text()) {
    tokens.write(piece.slice(0, last + TAIL - offset));
    offset += piece.length;
    if (offset >= last + TAIL) break;
  }
  return { tables: outliner.tables.map(toEntry), hiddenClasses: outliner.hiddenClasses };
}

async function lastTableTag(pieces: AsyncIterable<string>): Promise<number> {
  const tag = /<table/gi;
  let last = -1;
  let offset = 0;
  let tail = "";
  for await (const piece of pieces) {
    const seam = tail + piece.slice(0, 5);
    if (seam.search(tag) >= 0) last = offset;
    for (const { index } of piece.matchAll(tag)) last = offset + index;
    offset += piece.length;
    tail = (tail + piece.slice(-5)).slice(-5);
  }
  return last;
}

function toEntry({
  offset,
  id,
  caption,
  isSetAside,
  rows,
  cells,
  headerCells,
  innerTables,
  innerCells,
}: Table): TableEntry {
  const isGrid = rows > 1 && cells > rows;
  // A table of data may have a small table in each row. One for layout has few cells, and its content in other tables.
  const isFrame = headerCells < 2 && innerCells > cells && (rows < 4 || innerTables < rows - 1);
  const isLayout = innerTables > 0 && (!isGrid || isFrame);
  const name = id || tidy(decodeText(caption))?.slice(0, LONGEST_NAME).toWellFormed();
  return { offset, name, hidden: isSetAside || isLayout };
}

class Outliner implements TokenHandler {
  readonly tables: Table[] = [];
  readonly hiddenClasses = new Set(HIDDEN_CLASSES);
  readonly #open: Table[] = [];
  readonly #nesting: Nesting;
  #style: string | undefined;
  #captioned: Table | undefined;

  constructor(limits: Limits) {
    this.#nesting = new Nesting(limits);
  }

  open(name: string, attributes: Attributes, offset: number): void {
    this.#nesting.open(name);
    if (name === "style" && !/print/i.test(attributes.get("media") ?? "")) this.#style = "";
    if (name === "table") this.#startTable(attributes, offset);
    const table = this.#open.at(-1);
    if (!table) return;
    if (name === "caption") this.#captioned = table;
    if (name === "tr") table.rows++;
    if (name === "th") table.headerCells++;
    if (!CELLS.has(name)) return;
    this.#captioned = undefined;
    table.cells++;
    for (const outer of this.#open.slice(0, -1)) outer.innerCells++;
  }

  close(name: string): void {
    this.#nesting.close(name);
    this.#open.length = this.#nesting.depth;
    if (name === "caption" || name === "table") this.#captioned = undefined;
    if (name !== "style") return;
    for (const hidden of classesHiddenBy(this.#style ?? "")) this.hiddenClasses.add(hidden);
    this.#style = undefined;
  }

  text(raw: string): void {
    if (this.#style !== undefined) this.#style = (this.#style + raw).slice(0, LONGEST_STYLE_SHEET);
    else if (this.#captioned && this.#captioned.caption.length < 10 * LONGEST_NAME) this.#captioned.caption += raw;
  }

  #startTable(attributes: Attributes, offset: number): void {
    this.#open.length = this.#nesting.depth - 1;
    const outer = this.#open.at(-1);
    if (outer) outer.innerTables++;
    const isSetAside =
      /^(presentation|none)$/i.test(attributes.get("role") ?? "") || isHidden(attributes, this.hiddenClasses);
    const counts = { rows: 0, cells: 0, headerCells: 0, innerTables: 0, innerCells: 0 };
    const table = { offset, id: attributes.get("id"), isSetAside, caption: "", ...counts };
    this.tables.push(table);
    this.#open.push(table);
  }
}
