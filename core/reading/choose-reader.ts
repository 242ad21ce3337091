import type { Reader } from "../contracts/reader.js";
import type { Source } from "../contracts/source.js";
import { DataError } from "../errors.js";
import { byExtension, readerNamed } from "../registry.js";
import type { Run } from "../run.js";
import { hasForeignExtension, refuseForeignFile } from "./foreign-formats.js";

const CERTAINTY = { no: 0, possible: 1, likely: 2, certain: 3 } as const;

/** The reader for a zip file that is one document, such as a workbook. An archive of files has none. */
export async function chooseArchiveReader(source: Source, run: Run): Promise<Reader | undefined> {
  const members = [...(await source.members()).keys()];
  const { format } = run.options;
  const readers = format === undefined ? run.registry.readers : [readerNamed(run.registry, format)];
  return readers.find((reader) => reader.recognizeArchive?.(members));
}

/** The format option decides; else the extension, checked against the first bytes; else those alone. */
export function chooseReader(source: Source, head: Buffer, run: Run): Reader {
  if (run.options.format !== undefined) return readerNamed(run.registry, run.options.format);
  const text = roughText(head);
  const certaintyOf = (reader: Reader): number => CERTAINTY[reader.recognize?.(head, text) ?? "no"];
  const [surest] = run.registry.readers
    .filter((reader) => certaintyOf(reader) > CERTAINTY.no)
    .sort((a, b) => certaintyOf(b) - certaintyOf(a));

  const name = source.name.replace(/\.gz$/i, "");
  const named = byExtension(run.registry.readers, name);
  const certainty = surest ? certaintyOf(surest) : CERTAINTY.no;
  // The XML reader finds any XML likely, be it a drawing or a letter.
  const isRecognized = certainty === CERTAINTY.certain || (certainty === CERTAINTY.likely && !text.startsWith("<?xml"));
  // A plugin may read a kind that the built-in readers do not.
  const isClaimed = named !== undefined && (!named.recognize || hasForeignExtension(name));
  if (!isRecognized && !isClaimed) refuseForeignFile(name, head, text !== "");
  if (!named) return surest ?? unknownFormat(source);
  if (!surest || !named.recognize) return named;
  const outdone = certaintyOf(surest) === CERTAINTY.certain && certaintyOf(named) < CERTAINTY.certain;
  if (certaintyOf(named) > CERTAINTY.no && !outdone) return named;
  const message = `read as ${surest.name}, going by its content and not its name; --format overrides that`;
  run.warn({ code: "format-guessed", file: source.name, message });
  return surest;
}

function unknownFormat(source: Source): never {
  const hint = "Name its format with --format; `tablift plugins` lists them.";
  throw new DataError("unknown-format", "neither its name nor its content is of a known format", {
    file: source.name,
    hint,
  });
}

/** Good enough to see markup and punctuation in any encoding. Gives nothing for bytes that are not text. */
function roughText(head: Buffer): string {
  const text = decodeRoughly(head).replace(/^\uFEFF/, "");
  let controls = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 9 || (code > 13 && code < 26)) controls++;
  }
  return controls > Math.max(1, text.length / 50) ? "" : text;
}

function decodeRoughly(head: Buffer): string {
  const pairs = head.subarray(0, head.length - (head.length % 2));
  let evenZeros = 0;
  let oddZeros = 0;
  for (let index = 0; index < pairs.length; index += 2) {
    if (pairs[index] === 0) evenZeros++;
    if (pairs[index + 1] === 0) oddZeros++;
  }
  // In UTF-16, separators, digits and line ends put a zero on the same side of their pair.
  const mark = pairs.length > 0 ? pairs.readUInt16BE(0) : 0;
  if (mark === 0xfffe || oddZeros > 4 * evenZeros + 1) return pairs.toString("utf16le");
  if (mark === 0xfeff || evenZeros > 4 * oddZeros + 1) return Buffer.from(pairs).swap16().toString("utf16le");
  return head.toString("utf8");
}
