import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import type { FileInput, Input, NamedInput } from "../contracts/input.js";
import type { Source } from "../contracts/source.js";
import { UsageError } from "../errors.js";
import { readerNamed } from "../registry.js";
import type { Run } from "../run.js";
import { BufferSource, fileSource, stemOf, streamSource } from "../source/sources.js";
import { findFiles, withoutSidecars } from "./find-files.js";
import { openFile } from "./open-file.js";
import { readingError, SourceTable } from "./source-table.js";

/** One file and all its tables. */
export interface OpenedInput {
  readonly name: string;
  /** False for a buffer, a stream or records, whose name is only a word for messages. */
  readonly named: boolean;
  readonly tables: readonly SourceTable[];
}

const UNNAMED = "input";

export async function openInput(input: Input, run: Run): Promise<OpenedInput[]> {
  if (run.options.format !== undefined) readerNamed(run.registry, run.options.format);
  if (isFileInput(input) && !isAsyncIterable(input)) return openFiles([input], run);
  if (Array.isArray(input)) {
    return input.length > 0 && input.every(isFileInput) ? openFiles(input, run) : openRecords(input, run);
  }
  if (!isAsyncIterable(input) && !isIterable(input)) {
    throw new UsageError("bad-option", "the input must be a path, a buffer, a stream or an iterable of records");
  }
  // Only its first item tells a stream of bytes from one of records.
  const { first, items } = await peek(input);
  run.scope.onClose(() => items.return(undefined));
  const isBytes = typeof first === "string" || first instanceof Uint8Array;
  if (!isBytes) return openRecords(items, run);
  const data = items as AsyncIterable<Uint8Array | string>;
  return openFiles([{ name: "path" in input && typeof input.path === "string" ? input.path : UNNAMED, data }], run);
}

/** The first file's stem, if it has a name. */
export function tableNameOf([first]: readonly OpenedInput[]): string | undefined {
  return first?.named ? stemOf(basename(first.name).replace(/\.gz$/i, "")) : undefined;
}

async function openRecords(records: readonly unknown[] | AsyncIterable<unknown>, run: Run): Promise<OpenedInput[]> {
  const { recordsOrigin } = await import("./records.js");
  const table = new SourceTable(recordsOrigin(records, run.scope), run);
  return [{ name: table.file, named: false, tables: [table] }];
}

async function openFiles(inputs: readonly FileInput[], run: Run): Promise<OpenedInput[]> {
  const files: FileInput[] = [];
  for (const input of inputs) {
    const path = input instanceof URL ? fileURLToPath(input) : input;
    files.push(...(typeof path === "string" ? await findFiles(path, run) : [path]));
  }
  const paths = files.filter((file) => typeof file === "string");
  const primaries = new Set(withoutSidecars(paths, run.registry));
  const opened: OpenedInput[] = [];
  for (const file of files) {
    if (typeof file === "string" && !primaries.has(file)) continue;
    const source = await toSource(file, run);
    const tables = (await openFile(source, run)).map((origin) => new SourceTable(origin, run));
    opened.push({ name: source.name, named: typeof file === "string" || source.name !== UNNAMED, tables });
  }
  return opened;
}

function toSource(file: FileInput, { scope }: Run): Promise<Source> | Source {
  if (typeof file === "string" || file instanceof URL) {
    return fileSource(String(file), scope).catch((error: unknown) => {
      throw readingError(error, String(file));
    });
  }
  const { name, data } = isNamedInput(file) ? file : { name: UNNAMED, data: file };
  return data instanceof Uint8Array ? new BufferSource(name, data, scope) : streamSource(name, data, scope);
}

async function peek(
  iterable: Iterable<unknown> | AsyncIterable<unknown>,
): Promise<{ first: unknown; items: AsyncGenerator<unknown> }> {
  async function* firstTwice(): AsyncGenerator<unknown> {
    let isFirst = true;
    for await (const item of iterable) {
      if (isFirst) yield item;
      isFirst = false;
      yield item;
    }
  }
  const items = firstTwice();
  return { first: (await items.next()).value, items };
}

function isFileInput(input: unknown): input is FileInput {
  const isPath = typeof input === "string" || input instanceof URL;
  return isPath || input instanceof Uint8Array || isAsyncIterable(input) || isNamedInput(input);
}

function isNamedInput(input: unknown): input is NamedInput {
  if (typeof input !== "object" || input === null || !("name" in input && "data" in input)) return false;
  return Object.keys(input).length === 2 && (input.data instanceof Uint8Array || isAsyncIterable(input.data));
}

function isAsyncIterable(input: unknown): input is AsyncIterable<unknown> {
  return typeof input === "object" && input !== null && Symbol.asyncIterator in input;
}

function isIterable(input: unknown): input is Iterable<unknown> {
  return typeof input === "object" && input !== null && Symbol.iterator in input;
}
