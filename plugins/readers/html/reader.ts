import { DataError, type GridChunk, gridToBatches, type Part, type ReadContext, readText, type Source } from "#core";
import { FastPath } from "./fast-path.js";
import { outlineOf } from "./outline.js";
import { placeOf } from "./rows.js";
import { TableBuilder } from "./table.js";
import { Tokens } from "./tokens.js";

/** A page may have hundreds of tables, each of which is read, so one of ordinary size is decoded only once. */
const KEPT_SIZE = 8 * 1024 * 1024;
const DECLARATION = /<meta\s[^>]*?charset\s*=\s*["']?\s*([\w.:-]+)|^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/i;
const MIME_ENCODED = /^(?=\s*[\w-]+: )[\s\S]*?\nContent-Transfer-Encoding: *(?:quoted-printable|base64)/i;
const ROW_END = "</tr>";

export async function open(source: Source, context: ReadContext): Promise<Part[]> {
  const head = (await source.slice(0, 8192)).toString("latin1").replace(/<!--[\s\S]*?-->/g, "");
  if (MIME_ENCODED.test(head)) {
    const hint = "Open it in the program that wrote it, and save it as a plain web page or a workbook.";
    throw new DataError("unsupported-file", "this is a web archive (MHTML), whose text is encoded", { hint });
  }
  const [, meta, xml] = DECLARATION.exec(head) ?? [];
  const decode = (): AsyncIterable<string> => readText(source, context, meta ?? xml);
  const text = source.size > KEPT_SIZE ? decode : await keep(decode());
  const { tables, hiddenClasses } = await outlineOf(text, context.limits);
  return tables.map(({ name, hidden, offset }, index) => {
    const place = (row: number): string => (tables.length > 1 ? `table ${index + 1}, ${placeOf(row)}` : placeOf(row));
    return {
      name,
      hidden,
      read: (reading) => gridToBatches(readTable(from(offset, text()), hiddenClasses, reading), reading, { place }),
    };
  });
}

async function keep(pieces: AsyncIterable<string>): Promise<() => AsyncIterable<string>> {
  const kept: string[] = [];
  for await (const piece of pieces) kept.push(piece);
  return async function* (): AsyncGenerator<string> {
    yield* kept;
  };
}

async function* from(offset: number, pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let skip = offset;
  for await (const piece of pieces) {
    if (skip < piece.length) yield skip > 0 ? piece.slice(skip) : piece;
    skip -= piece.length;
  }
}

async function* readTable(
  pieces: AsyncIterable<string>,
  hiddenClasses: ReadonlySet<string>,
  context: ReadContext,
): AsyncGenerator<GridChunk> {
  const { limits } = context;
  const table = new TableBuilder(hiddenClasses, context);
  const tokens = new Tokens(table, limits);
  const fast = new FastPath(
    hiddenClasses,
    Math.min(limits["max-cell-size"], limits["max-record-size"], 9 * limits["max-columns"]),
  );
  for await (const piece of pieces) {
    context.signal.throwIfAborted();
    for (let at = 0; at < piece.length && !table.isDone; ) {
      const cells = tokens.isAfterRow && table.takesPlainRows ? fast.read(piece, at) : undefined;
      const next = cells ? fast.next : nextStop(piece, at);
      if (cells) table.addPlainRow(cells);
      else tokens.write(piece.slice(at, next));
      at = next;
      if (table.hasChunks) yield* table.takeChunks();
    }
    if (table.isDone) return;
  }
  if (!table.sawPageEnd) {
    const hint = "Get the whole file again. If it is whole, add </table> at its end.";
    throw new DataError("damaged-file", "it ends inside a table, so it seems to be cut short", { hint });
  }
  table.finish();
  yield* table.takeChunks();
}

/** The tokenizer gets a row at a time, so that the fast path can take over and nothing past the table is parsed. */
function nextStop(piece: string, at: number): number {
  const stretch = piece.slice(at, at + 8192);
  const end = stretch.indexOf(ROW_END);
  return at + (end < 0 ? stretch.length : end + ROW_END.length);
}
