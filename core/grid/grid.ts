import { limitExceeded } from "../contracts/limits.js";
import type { Batch, ReadContext, UnreadableRecord } from "../contracts/reader.js";
import { arraysOf } from "../contracts/rows.js";
import { sizeOf } from "../contracts/size.js";
import { DataError, UsageError } from "../errors.js";
import { Body } from "./body.js";
import { bareRow, type GridRow, quoteRow } from "./cells.js";
import { type GridChunk, type GridOptions, RowReader } from "./chunk.js";
import { findHeader, type HeaderRange } from "./find-header.js";
import { looksLikeData, looksLikeUnits, namesFewColumns } from "./likeness.js";
import { Notices } from "./notices.js";

/** The header and the columns in use are judged by this many rows, or fewer if they are wide or long. */
const LOOK_AHEAD_ROWS = 500;
const LOOK_AHEAD_CELLS = 200_000;
const LOOK_AHEAD_BYTES = 16 * 1024 * 1024;
/** However long they are, since a header is told by the rows under it. */
const FEWEST_ROWS = 5;

/** Finds the table in a grid of cells and gives its records. */
export async function* gridToBatches(
  chunks: AsyncIterable<GridChunk> | Iterable<GridChunk>,
  context: ReadContext,
  options: GridOptions,
): AsyncGenerator<Batch> {
  const reader = new RowReader(options.ragged ?? false);
  const top = new Top(context, options);
  let body: Body | undefined;
  for await (const chunk of chunks) {
    reader.enter(chunk);
    if (body) {
      body.addChunk(chunk, reader);
      yield* body.batches();
      continue;
    }
    top.addChunk(chunk, reader);
    body = top.isFull ? top.toBody() : undefined;
    if (body) yield* body.batches(true);
  }
  if (!body) {
    body = top.toBody();
    if (body) yield* body.batches(true);
  }
  if (body) yield* body.finish();
}

/** The first rows of a grid, kept until there are enough to find the header in. */
class Top {
  readonly #rows: GridRow[] = [];
  readonly #unreadable: UnreadableRecord[] = [];
  /** The first of the rows above `--header-row`, and their number. */
  readonly #skipped: GridRow[] = [];
  #skippedCount = 0;
  #cells = 0;
  #bytes = 0;
  #unclosed: number | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly options: GridOptions,
  ) {}

  get isFull(): boolean {
    const rows = this.#rows.length + this.#unreadable.length;
    const isLong = rows >= FEWEST_ROWS && this.#bytes >= LOOK_AHEAD_BYTES;
    return rows >= LOOK_AHEAD_ROWS || this.#cells >= LOOK_AHEAD_CELLS || isLong;
  }

  addChunk({ rows, positions, unreadable = [], unclosed }: GridChunk, reader: RowReader): void {
    const { limits, settings } = this.context;
    const from = settings.headerRow ?? 0;
    for (const [index, cells] of arraysOf(rows).entries()) {
      const position = positions[index] ?? 0;
      if (cells.length > limits["max-columns"])
        throw limitExceeded(limits, "max-columns", this.options.place(position));
      const row = reader.read(cells, position);
      if (!row) continue;
      if (position < from) {
        this.#skip(row);
        continue;
      }
      this.#rows.push(row);
      this.#cells += cells.length;
      for (const cell of cells) this.#bytes += sizeOf(cell);
    }
    for (const record of unreadable) {
      const { position, content } = record;
      if (position >= from) this.#unreadable.push(record);
      else this.#skip(bareRow([content].flat(), position));
    }
    this.#unclosed = unclosed;
  }

  /** Gives nothing for a grid with nothing in it. */
  toBody(): Body | undefined {
    if (this.#rows.length + this.#unreadable.length + this.#skippedCount === 0) return undefined;
    const { start, end } = this.#locateHeader();
    const header = this.#rows.slice(start, end);
    const rows = this.#rows.slice(end);
    const notices = new Notices(this.context, this.options.place);
    notices.titles([...this.#skipped, ...this.#rows.slice(0, start)], this.#skippedCount + start);
    this.#announce(header, rows, notices);
    const body = new Body(header, rows, notices, this.context, this.options);
    body.addUnreadable(this.#unreadable, this.#unclosed);
    for (const row of rows) body.add(row);
    return body;
  }

  #skip(row: GridRow): void {
    if (this.#skippedCount++ < LOOK_AHEAD_ROWS) this.#skipped.push(row);
  }

  #locateHeader(): HeaderRange {
    const { header, headerRow } = this.context.settings;
    if (header === false) return { start: 0, end: 0 };
    const range = headerRow === undefined ? findHeader(this.#rows, this.options.ragged ?? false) : { start: 0, end: 1 };
    const position = this.#rows[range.start]?.position ?? Infinity;
    const broken = this.#unreadable.find((record) => record.position < position);
    if (broken) {
      throw new DataError(broken.code, `the header, or a row above it, cannot be read: ${broken.message}`, {
        at: this.options.place(broken.position),
        hint: "If the header is further down, name its row with --header-row.",
      });
    }
    if (headerRow !== undefined && position !== headerRow) {
      const hint = "--header-row counts from 1, and counts empty rows too.";
      throw new UsageError("bad-option", `there is no header in row ${headerRow}, which is empty`, { hint });
    }
    return range;
  }

  #announce(header: readonly GridRow[], rows: readonly GridRow[], notices: Notices): void {
    const [first] = header;
    if (!first) return;
    this.context.detected("headerRow", first.position);
    if (header.length > 1) {
      const message = `joined ${header.length} rows into one header: ${header.map(quoteRow).join(", ")}`;
      notices.warn("stacked-header", first.position, `${message}; --header-row N takes one row alone`);
    } else if (this.context.settings.headerRow === undefined && looksLikeData(first, rows)) {
      const message = `the header looks like a record: ${quoteRow(first)}`;
      notices.warn("doubtful-header", first.position, `${message}; if it is one, use --no-header`);
    }
    if (this.context.settings.headerRow === undefined && namesFewColumns(header, rows)) {
      const message = `most columns have no name, so the header may be a title: ${quoteRow(first)}`;
      notices.warn("doubtful-header", first.position, `${message}; --header-row N names another`);
    }
    if (rows[0] && looksLikeUnits(rows)) {
      const message = `this row may be units or more of the header, and was read as a record: ${quoteRow(rows[0])}`;
      notices.warn("doubtful-header", rows[0].position, message);
    }
  }
}
