import { DataError, type GridChunk, gridToBatches, type Part, type ReadContext, readUtf8, type Source } from "#core";
import { chooseDialect } from "./detect.js";
import type { QuoteProblem } from "./irregular.js";
import { placeOf, Scanner } from "./scanner.js";

const HEAD_SIZE = 200_000;
const SAMPLE_LINES = 300;
const MOST_SAMPLE_LINES = 5000;
/** Excel's hint at the delimiter. A spreadsheet that saves the file again adds empty cells to it. */
const SEP_LINE = /^"?sep=([^"\r\n])"?[,;\t]*(?:\r\n|\r|\n|$)/i;

/** SYLK and DIF: old spreadsheet formats that give each cell a line of its own, and are often named .xls. */
const CELL_LIST = /^ID;P.*\s+[BCFOP];[A-Z]|^TABLE\s+0,1\s/;

const QUOTE_PROBLEMS: Readonly<Record<QuoteProblem, string>> = {
  "stray-quote": "quotes that are neither doubled nor at a value's ends were read as characters",
  "escaped-quote": "backslashes were read as escapes only where quotes need it; -o escape=backslash reads them all so",
  "records-in-value": "quoted values hold lines that look like records, so a quote may be misplaced",
};

export async function open(source: Source): Promise<Part[]> {
  return [{ read: (context) => gridToBatches(readChunks(source, context), context, { place: placeOf }) }];
}

async function* readChunks(source: Source, context: ReadContext): AsyncGenerator<GridChunk> {
  let head = "";
  let scanner: Scanner | undefined;
  for await (const piece of readUtf8(source, context)) {
    if (scanner) {
      yield* scanner.write(piece);
      continue;
    }
    head += piece.toString();
    if (head.length <= HEAD_SIZE) continue;
    scanner = startScanner(head, context);
    yield* scanner.write(Buffer.from(head.replace(SEP_LINE, "")));
    head = "";
  }
  scanner ??= startScanner(head, context);
  yield* scanner.end(Buffer.from(head.replace(SEP_LINE, "")));

  for (const [code, { line, count }] of scanner.problems) {
    const extent = count === 1 ? "only here" : `${count.toLocaleString("en")} records in all, from here on`;
    context.warn({ code, at: placeOf(line), message: `${QUOTE_PROBLEMS[code]} (${extent})` });
  }
}

function startScanner(head: string, context: ReadContext): Scanner {
  if (CELL_LIST.test(head)) {
    const hint = "Open it in a spreadsheet program and save it as .xlsx.";
    throw new DataError("unsupported-file", "this is a SYLK or DIF sheet, which tablift does not read", { hint });
  }
  const [sepLine = "", declared] = SEP_LINE.exec(head) ?? [];
  const firstLine = sepLine === "" ? 1 : 2;
  const sample = sampleOf(head.slice(sepLine.length), Math.max(0, (context.settings.headerRow ?? 1) - firstLine));
  return new Scanner(chooseDialect(sample, context, declared), context.limits, firstLine);
}

/** The first lines from the header on, or from the last few comments above it. */
function sampleOf(text: string, linesAbove: number): string {
  const lines = text.slice(0, HEAD_SIZE).split(/\r\n|\r|\n/, linesAbove + MOST_SAMPLE_LINES);
  if (text.length > HEAD_SIZE && lines.length > 1) lines.pop();
  const comments = lines.findIndex((line) => !/^(#$|#\s|##)/.test(line));
  const start = linesAbove > 0 && linesAbove < lines.length ? linesAbove : Math.max(0, comments - 2);
  return lines.slice(start, endOfSample(lines, start)).join("\n");
}

/** A sample that ends inside a quoted value would speak against the right delimiter. */
function endOfSample(lines: readonly string[], start: number): number {
  let isQuoted = false;
  for (let end = start + 1; end <= lines.length; end++) {
    if ((lines[end - 1] ?? "").split('"').length % 2 === 0) isQuoted = !isQuoted;
    if (!isQuoted && (end >= start + SAMPLE_LINES || end === lines.length)) return end;
  }
  return start + SAMPLE_LINES;
}
