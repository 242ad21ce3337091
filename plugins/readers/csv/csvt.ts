// A .csvt file is GDAL's way to give a CSV file types: one line, such as `String(5),Integer,Real(8.2)`.

import type { Batch, DeclaredType, DeclaredTypes, ReadContext, Source } from "#core";

const MOST_BYTES = 1024 * 1024;

const TYPES: readonly (readonly [RegExp, DeclaredType["type"]])[] = [
  [/^integer\(boolean\)/i, "boolean"],
  [/^integer(?:64)?\b/i, "integer"],
  [/^(?:real|coord[xy]|point\([xy]\))/i, "number"],
  [/^string\b/i, "string"],
  [/^datetime\b/i, "datetime"],
  [/^date\b/i, "date"],
  [/^time\b/i, "time"],
];

/** The batches of a CSV file, with the types of the .csvt file beside it, if there is one. */
export async function* withCsvtTypes(
  batches: AsyncIterable<Batch>,
  source: Source,
  context: ReadContext,
): AsyncGenerator<Batch> {
  const declared = await readCsvt(source);
  if (!declared) return yield* batches;
  let types: DeclaredTypes | undefined;
  for await (const batch of batches) {
    types ??= pair(batch.columns ?? [], declared, context);
    yield { ...batch, types };
  }
}

async function readCsvt(source: Source): Promise<(DeclaredType | undefined)[] | undefined> {
  const bytes = await (await source.sibling(".csvt"))?.slice(0, MOST_BYTES);
  const [line] =
    bytes
      ?.toString()
      .trim()
      .split(/[\r\n]/, 1) ?? [];
  // Some programs write `Real(8,2)`, whose comma parts nothing.
  return line?.split(/[,;\t](?!\s*\d)/).map((entry) => typeOf(entry.replace(/["\s]/g, "")));
}

function typeOf(entry: string): DeclaredType | undefined {
  const type = TYPES.find(([pattern]) => pattern.test(entry))?.[1];
  const width = /\((\d+)/.exec(entry)?.[1];
  return type === "string" && width ? { type, maxLength: Number(width) } : type && { type };
}

function pair(
  columns: readonly string[],
  declared: readonly (DeclaredType | undefined)[],
  context: ReadContext,
): DeclaredTypes {
  if (declared.length === columns.length) return new Map(columns.map((name, index) => [name, declared[index]]));
  const message = `the .csvt file has ${declared.length} types for ${columns.length} columns, so it is not used`;
  context.warn({ code: "damaged-sidecar", message });
  return new Map();
}
