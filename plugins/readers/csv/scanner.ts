import { DataError, type GridChunk, type Limits, limitExceeded, type UnreadableRecord } from "#core";
import type { Dialect } from "./dialect.js";
import { type Cells, FastPath } from "./fast-path.js";
import { IrregularReader } from "./irregular.js";
import { countLineEnds, damagedLength, lastLineEnd, swallowsRecords } from "./lines.js";
import { PackedPath } from "./packed-path.js";

const CHUNK_ROWS = 500;
const CHUNK_CHARACTERS = 96 * 1024;
/** An irregular record is judged by this much text, however the file was cut into pieces. */
const WINDOW = 512 * 1024;

export const placeOf = (line: number): string => `line ${line}`;

export type Doubt = "stray-quote" | "escaped-quote" | "records-in-value";

interface Chunk extends GridChunk {
  readonly rows: Cells[];
  readonly unreadable: UnreadableRecord[];
  readonly emptyRecords: number[];
}

const newChunk = (): Chunk => ({ rows: [], positions: [], unreadable: [], emptyRecords: [] });

/** Cuts text into records, and knows the line on which each starts. */
export class Scanner {
  /** Readings that may be wrong, with the first line and the number of each kind. */
  readonly doubts = new Map<Doubt, { line: number; count: number }>();
  readonly #packed: PackedPath;
  readonly #fast: FastPath;
  readonly #irregular: IrregularReader;
  #chunk = newChunk();
  #pending: string[] = [];
  #pendingLength = 0;
  /** A record that needs more text is tried again when there is twice as much, which keeps the work linear. */
  #retryAt = 0;
  #isClosed = true;
  /** The characters that went into the chunk. */
  #size = 0;
  readonly #smallestLimit: number;

  constructor(
    private readonly dialect: Dialect,
    private readonly limits: Limits,
    private line = 1,
  ) {
    this.#packed = new PackedPath(dialect);
    this.#fast = new FastPath(dialect, limits["max-columns"]);
    this.#irregular = new IrregularReader(dialect);
    this.#smallestLimit = Math.min(limits["max-cell-size"], limits["max-record-size"]);
  }

  /** @param bytes UTF-8, which is handed on with the rows and may be changed. */
  *writeBytes(bytes: Buffer): Generator<GridChunk> {
    const { width = Infinity } = this.dialect;
    const isWithinLimits = bytes.length <= this.#smallestLimit && width <= this.limits["max-columns"];
    const rows = this.#pendingLength === 0 && isWithinLimits ? this.#packed.read(bytes) : undefined;
    if (!rows) return yield* this.write(bytes.toString());
    if (this.#chunk.rows.length + this.#chunk.unreadable.length > 0) yield this.#takeChunk();
    const positions = new Array<number>(rows.length);
    for (let index = 0; index < positions.length; index++) positions[index] = this.line++;
    yield { rows, positions };
  }

  *write(piece: string): Generator<Chunk> {
    this.#pending.push(piece);
    this.#pendingLength += piece.length;
    if (this.#pendingLength < this.#retryAt) return;
    const text = this.#pending.join("");
    const end = lastLineEnd(text);
    const rest = text.slice(yield* this.#scan(text, end, false));
    this.#checkUnfinished(text.slice(end), rest);
    this.#pending = [rest];
    this.#pendingLength = rest.length;
    this.#retryAt = Math.min(2 * rest.length, rest.length + this.limits["max-cell-size"] / 2);
  }

  *end(piece = ""): Generator<Chunk> {
    let text = [...this.#pending, piece].join("");
    // DOS programs end a file with Ctrl-Z.
    if (text.endsWith("\x1a")) text = text.slice(0, -1);
    this.#isClosed = text === "" || /[\r\n]/.test(text.slice(-1));
    if (!this.#isClosed) text += "\n";
    yield* this.#scan(text, text.length, true);
    const { positions, unreadable } = this.#chunk;
    const endsWithRow = (positions.at(-1) ?? 0) > (unreadable.at(-1)?.position ?? 0);
    yield { ...this.#chunk, unclosed: !this.#isClosed && endsWithRow ? positions.at(-1) : undefined };
  }

  /** Reads the records before `end`, and gives the start of the first that needs more text. */
  *#scan(text: string, end: number, isLast: boolean): Generator<Chunk, number> {
    let at = 0;
    while (at < end) {
      if (this.#chunk.rows.length + this.#chunk.unreadable.length >= CHUNK_ROWS) yield this.#takeChunk();
      const next = this.#fill(text, at, end, isLast);
      if (next === at) break;
      at = next;
    }
    this.#size += at;
    if (this.#size > CHUNK_CHARACTERS && !isLast) yield this.#takeChunk();
    return at;
  }

  #takeChunk(): Chunk {
    const chunk = this.#chunk;
    this.#chunk = newChunk();
    this.#size = 0;
    return chunk;
  }

  #fill(text: string, start: number, end: number, isLast: boolean): number {
    const { rows, unreadable } = this.#chunk;
    let at = start;
    while (at < end && rows.length + unreadable.length < CHUNK_ROWS) {
      const cells = this.#fast.read(text, at, end);
      const next =
        typeof cells === "string"
          ? this.#takeIrregular(text, at, cells, isLast)
          : this.#take(text, at, cells, this.#fast.next, this.#fast.quoted);
      if (next === at) break;
      at = next;
    }
    return at;
  }

  #take(text: string, at: number, cells: Cells, next: number, quoted: boolean): number {
    if (cells.length > this.limits["max-columns"]) throw limitExceeded(this.limits, "max-columns", placeOf(this.line));
    if (next - at > this.#smallestLimit) this.#checkSize(cells, next - at);
    const lines = quoted ? countLineEnds(text, at, next) : 1;
    if (lines > 1 && this.dialect.width !== 1 && swallowsRecords(text.slice(at, next), this.dialect)) {
      if (cells.length !== this.dialect.width) return this.#reject(text, at);
      const delimiters = text.slice(at, next).split(this.dialect.delimiter).length - 1;
      if (delimiters >= lines * (cells.length - 1)) this.#doubt("records-in-value");
    }
    if (quoted && this.#isEmptyRecord(text, at, cells, next)) this.#chunk.emptyRecords.push(this.line);
    this.#chunk.rows.push(cells);
    this.#chunk.positions.push(this.line);
    this.line += lines;
    return next;
  }

  /** Quoting the first cell alone is how a writer tells a record of nulls from an empty row. */
  #isEmptyRecord(text: string, at: number, cells: Cells, next: number): boolean {
    const { quote } = this.dialect;
    if (text[at] !== quote || cells.some((cell) => cell?.trim())) return false;
    return cells.length === 1 ? this.dialect.width === 1 : text.slice(at, next).trimEnd().split(quote).length === 3;
  }

  #takeIrregular(text: string, at: number, fault: "irregular" | "open-quote", isLast: boolean): number {
    const isHuge = text.length - this.#fast.next > this.limits["max-cell-size"];
    if (!isLast && (fault === "open-quote" ? !isHuge : text.length - at < WINDOW)) return at;
    const window = text.slice(at, at + WINDOW);
    const record = this.#irregular.read(window);
    const { width = record?.cells.length } = this.dialect;
    // A stray quote may also be half of a pair that held a separator, which the number of cells gives away.
    const fits = record?.cells.length === width || record?.cells.length === 1;
    if (record && (fits || !record.stray)) {
      if (record.stray) this.#doubt("stray-quote");
      if (record.escaped && !this.dialect.backslash) this.#doubt("escaped-quote");
      return this.#take(text, at, record.cells, at + record.length, true);
    }
    if (fault === "open-quote" && isHuge && !swallowsRecords(window.slice(0, lastLineEnd(window)), this.dialect)) {
      throw limitExceeded(this.limits, "max-cell-size", placeOf(this.line));
    }
    const next = at + damagedLength(text.slice(at), this.dialect);
    const isCut =
      fault === "open-quote" && !this.#isClosed && (next === text.length || !swallowsRecords(window, this.dialect));
    if (!isCut) return this.#reject(text, at);
    throw new DataError("damaged-file", "it ends inside a quoted value, so it was cut short or a quote is not closed", {
      at: placeOf(this.line),
      hint: "Get the whole file again, or close the quote.",
    });
  }

  #reject(text: string, at: number): number {
    const next = at + damagedLength(text.slice(at), this.dialect);
    const message =
      "a quote is not closed, or is not doubled inside a quoted value. Mend it, or use -o quote=none if quotes mean nothing in this file.";
    this.#chunk.unreadable.push({
      position: this.line,
      code: "bad-quote",
      message,
      content: text.slice(at, next).trimEnd(),
    });
    this.line += countLineEnds(text, at, next);
    return next;
  }

  #doubt(kind: Doubt): void {
    const { line, count } = this.doubts.get(kind) ?? { line: this.line, count: 0 };
    this.doubts.set(kind, { line, count: count + 1 });
  }

  #checkSize(cells: Cells, length: number): void {
    const isCellHuge = cells.some((cell) => cell !== null && cell.length > this.limits["max-cell-size"]);
    if (isCellHuge) throw limitExceeded(this.limits, "max-cell-size", placeOf(this.line));
    if (length > this.limits["max-record-size"])
      throw limitExceeded(this.limits, "max-record-size", placeOf(this.line));
  }

  /** Refuses an endless line before all of it is in memory. */
  #checkUnfinished(line: string, rest: string): void {
    if (rest.length <= Math.max(this.#smallestLimit, 2 * WINDOW)) return;
    const cells = this.#fast.read(`${line}\n`, 0, line.length + 1);
    if (typeof cells !== "string" && line === rest && cells.length > this.limits["max-columns"]) {
      throw limitExceeded(this.limits, "max-columns", placeOf(this.line));
    }
    this.#checkSize(typeof cells === "string" ? [line.slice(this.#fast.next + 2)] : cells, rest.length);
  }
}
