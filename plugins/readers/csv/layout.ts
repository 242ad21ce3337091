import { type ReadContext, type ReadSettings, UsageError } from "#core";
import { type Alignment, findAlignment } from "./aligned.js";
import { detectDialect, nameOf } from "./detect.js";
import type { Dialect } from "./dialect.js";
import { type Cutter, cutAtGaps, cutAtWidths, widthsOf } from "./fixed-width.js";
import type { Problems } from "./problems.js";

export interface Sample {
  readonly text: string;
  /** The number of its first line in the file. */
  readonly firstLine: number;
  /** The delimiter of a `sep=` line. */
  readonly declared: string | undefined;
}

/** A file of fixed widths is scanned as one column, and each line is then cut. */
export interface Layout {
  readonly dialect: Dialect;
  readonly cut?: Cutter;
}

const LINES: Dialect = { delimiter: "", quote: "", backslash: false, padded: false, width: 1 };

/** Decides whether a delimiter parts the columns, or their places in the line. */
export function chooseLayout({ text, firstLine, declared }: Sample, context: ReadContext, problems: Problems): Layout {
  const { settings, options } = context;
  if (options.widths !== undefined) {
    if (settings.delimiter === undefined) return { dialect: LINES, cut: cutAtWidths(String(options.widths), problems) };
    throw new UsageError("bad-option", "a file has a delimiter or fixed widths, but not both", {
      hint: "Leave out --delimiter or -o widths.",
    });
  }
  const { dialect, warning } = detectDialect(text, context, declared);
  const alignment = (settings.delimiter ?? declared) === undefined ? alignmentOf(text, dialect.delimiter) : undefined;
  if (alignment) {
    const flags = flagsFor(alignment, firstLine + alignment.top, settings);
    const message = alignment.isClear
      ? `read as ${alignment.columns.length} columns aligned by spaces; to change them, start from ${flags}, or use --delimiter none for one column`
      : `read as one column, though it looks fixed-width; if it is, give the columns' widths, such as ${flags}`;
    context.warn({ code: "aligned-columns", message });
  } else if (warning) {
    context.warn({ code: "delimiter-guessed", message: `${warning}; --delimiter names the right one` });
  }
  if (alignment?.isClear) {
    context.detected("widths", widthsOf(alignment));
    return { dialect: LINES, cut: cutAtGaps(alignment, firstLine + alignment.top, problems) };
  }
  context.detected("delimiter", nameOf(dialect.delimiter));
  if (dialect.quote === "'") context.detected("quote", "single");
  if (dialect.backslash) context.detected("escape", "backslash");
  return { dialect };
}

function alignmentOf(sample: string, delimiter: string): Alignment | undefined {
  if (delimiter === "") return findAlignment(sample);
  // A comma may be part of values, as in 1,250. A delimiter is in the header too, or next to the spaces.
  if (delimiter !== "," || sample.split("\n").every((line) => line === "" || line.includes(","))) return undefined;
  const alignment = findAlignment(sample);
  const isDelimited = alignment?.lines.some((line, index) => (index === 0 ? /,/ : /, {2}| ,/).test(line));
  return alignment?.hasHeader && !isDelimited ? alignment : undefined;
}

/** The flags that read a table which starts on `line` by its widths. */
function flagsFor(alignment: Alignment, line: number, { header, headerRow }: ReadSettings): string {
  const widths = `-o widths=${widthsOf(alignment)}`;
  if (header === false || headerRow !== undefined) return widths;
  if (!alignment.hasHeader && /\d/.test(alignment.lines[0] ?? "")) return `${widths} --no-header`;
  return line > 1 ? `${widths} --header-row ${line}` : widths;
}
