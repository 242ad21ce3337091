// A reader for lines such as `id=1 name=Aal`. A line such as `[north]` begins a part.
import {
  DataError,
  defineReader,
  LIMIT_OPTIONS,
  limitExceeded,
  type Part,
  type ReadContext,
  type RecordBatch,
  readText,
  type Source,
  type UnreadableRecord,
  type ValueRecord,
} from "tablift";

interface Line {
  readonly number: number;
  readonly text: string;
}

export default defineReader({
  name: "pairs",
  description: "lines of names and values",
  extensions: [".pairs"],
  options: { ...LIMIT_OPTIONS, sign: { type: "string", default: "=", description: "what follows a name" } },
  recognize: (_head, text) => (/^\[\w+\]\n/.test(text) ? "certain" : "possible"),
  async open(source, context): Promise<Part[]> {
    return [...(await sectionsOf(source, context))].map(([name, lines]) => ({
      name,
      async *read(partContext) {
        partContext.signal.throwIfAborted();
        yield batchOf(lines, partContext);
      },
    }));
  },
});

async function sectionsOf(source: Source, context: ReadContext): Promise<Map<string, Line[]>> {
  let whole = "";
  for await (const piece of readText(source, context)) whole += piece;
  if (!whole.startsWith("[")) throw new DataError("no-section", "it does not begin with a section", { at: "line 1" });
  const sections = new Map<string, Line[]>();
  let lines: Line[] = [];
  for (const [index, text] of whole.split("\n").entries()) {
    if (text.length > context.limits["max-record-size"]) throw limitExceeded(context.limits, "max-record-size");
    if (text.startsWith("[")) {
      lines = [];
      sections.set(text.slice(1, -1), lines);
    } else if (text !== "") {
      lines.push({ number: index + 1, text });
    }
  }
  return sections;
}

function batchOf(lines: readonly Line[], context: ReadContext): RecordBatch {
  const sign = String(context.options.sign ?? "=");
  context.detected("sign", sign);
  const records: ValueRecord[] = [];
  const positions: number[] = [];
  const unreadable: UnreadableRecord[] = [];
  for (const { number, text } of lines) {
    const pairs = text.split(" ").map((pair) => pair.split(sign));
    if (pairs.every((pair) => pair.length === 2)) {
      records.push(Object.fromEntries(pairs.map(([name, value]) => [name, value || null])));
      positions.push(number);
    } else {
      unreadable.push({ position: number, code: "not-pairs", message: "it is not a list of pairs", content: text });
    }
  }
  return { records, positions, unreadable, place: (position) => `line ${position}` };
}
