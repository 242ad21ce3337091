import { randomUUID } from "node:crypto";
import { type FileHandle, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Holds checked rows on disk until the commit. */
export class Spool<Row> {
  count = 0;
  #file: FileHandle | undefined;
  readonly #batchSizes: number[] = [];

  async add(rows: readonly Row[]): Promise<void> {
    if (rows.length === 0) return;
    this.#file ??= await openNameless();
    // Imported late, because the stores' descriptors load this folder at every start.
    const { serialize } = await import("node:v8");
    const bytes = serialize(rows);
    await this.#file.appendFile(bytes);
    this.#batchSizes.push(bytes.length);
    this.count += rows.length;
  }

  async *rows(): AsyncGenerator<Row> {
    const { deserialize } = await import("node:v8");
    let position = 0;
    for (const size of this.#batchSizes) {
      const bytes = Buffer.alloc(size);
      await this.#file?.read(bytes, 0, size, position);
      position += size;
      yield* deserialize(bytes) as Row[];
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}

/** A file that is removed while it is open leaves nothing behind, even if the process is killed. */
export async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `tablift-spool-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await rm(path);
  return file;
}

/** Groups of at most `most` items and, if they are weighed, of at most `limit` in all. */
export async function* chunksOf<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  most: number,
  weight?: { readonly limit: number; of(item: Item): number },
): AsyncGenerator<Item[]> {
  let chunk: Item[] = [];
  let total = 0;
  for await (const item of items) {
    const added = weight?.of(item) ?? 0;
    const isFull = chunk.length >= most || total + added > (weight?.limit ?? Infinity);
    if (isFull && chunk.length > 0) {
      yield chunk;
      chunk = [];
      total = 0;
    }
    chunk.push(item);
    total += added;
  }
  if (chunk.length > 0) yield chunk;
}
