import { limitExceeded, type ReadContext, type Source } from "#core";
import { localName } from "./element.js";
import type { Entities } from "./entities.js";
import { PackedText } from "./packed-text.js";
import { XmlParser } from "./parser.js";
import { readXmlText } from "./text.js";

/** The name of the element that stands for a run of records. Its attribute `run` is the run's index. */
export const RUN = "_records_";

/** Records of one name, with no other element between them. */
export interface Run {
  readonly name: string;
  /** Where the first record's start tag ends. */
  readonly endOfTag: number;
  /** Where each record ends. */
  readonly ends: number[];
}

/** A well-formed document, with its records cut out. */
export interface Skeleton {
  /** The root element, with an empty element in the place of each run. */
  readonly outline: string;
  readonly runs: readonly Run[];
  readonly entities: Entities;
  /** A record, with the space and comments before it. */
  textOf(run: Run, index: number): string;
}

/**
 * fast-xml-parser takes damaged XML without a word, so saxes checks it first, and notes where the records are.
 * Gives undefined for an empty file.
 */
export async function readSkeleton(
  source: Source,
  context: ReadContext,
  records: readonly string[],
): Promise<Skeleton | undefined> {
  const runs: Run[] = [];
  let run: Run | undefined;
  let recordDepth: number | undefined;
  let recordStart = 0;
  let endOfRootTag = 0;
  const parser: XmlParser = new XmlParser(context, {
    open(element, depth): void {
      endOfRootTag ||= parser.position;
      if (recordDepth !== undefined) return;
      const name = localName(element.name);
      if (run?.name !== name) run = undefined;
      // The element's own name is a slice, which would keep its whole piece of the text in memory.
      const known = records.find((record) => record === name);
      if (known === undefined) return;
      recordDepth = depth;
      recordStart = parser.position;
      run ??= { name: known, endOfTag: parser.position, ends: [] };
      if (run.ends.length === 0) runs.push(run);
    },
    text(): void {},
    close(_element, depth): void {
      if (recordDepth === undefined) run = undefined;
      if (recordDepth !== depth) return;
      run?.ends.push(parser.position);
      recordDepth = undefined;
    },
  });
  const text = new PackedText();
  for await (const piece of readXmlText(source, context)) {
    context.signal.throwIfAborted();
    text.add(parser.written === 0 ? piece.trimStart() : piece);
    parser.write(piece);
    if (recordDepth !== undefined && parser.written - recordStart > context.limits["max-record-size"]) {
      throw limitExceeded(context.limits, "max-record-size", parser.at);
    }
  }
  if (!parser.end()) return undefined;
  const startOfTag = (endOfTag: number): number => text.lastBefore("<", endOfTag);
  let outline = "";
  let at = startOfTag(endOfRootTag);
  for (const [index, { endOfTag, ends }] of runs.entries()) {
    outline += `${detached(text.slice(at, startOfTag(endOfTag)))}<${RUN} run="${index}"/>`;
    at = ends.at(-1) ?? at;
  }
  outline += text.slice(at, text.length);
  return {
    outline,
    runs,
    entities: parser.entities,
    textOf: ({ endOfTag, ends }, index) => text.slice(ends[index - 1] ?? startOfTag(endOfTag), ends[index] ?? 0),
  };
}

/** A copy that does not keep alive the block that it was cut from. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}
