import { open } from "node:fs/promises";

export const CHUNK_SIZE = 256 * 1024;
/** Each read is a trip to the thread pool, and buffers that take turns can afford to be large. */
const FLEETING_SIZE = 1024 * 1024;

/**
 * A file in pieces, with the next being read while the last is in use.
 * @param fleeting Lets two buffers take turns. Fresh memory for each piece costs as much as reading it does.
 */
export async function* fileChunks(path: string, size: number, fleeting: boolean): AsyncGenerator<Buffer> {
  const file = await open(path);
  const buffers: Buffer[] = [];
  const read = async (turn: number): Promise<Buffer> => {
    const buffer = buffers[turn % 2] ?? Buffer.allocUnsafe(Math.min(size + 1, fleeting ? FLEETING_SIZE : CHUNK_SIZE));
    if (fleeting) buffers[turn % 2] = buffer;
    return buffer.subarray(0, (await file.read(buffer)).bytesRead);
  };
  try {
    let chunk = await read(0);
    for (let turn = 1; chunk.length > 0; turn++) {
      const next = read(turn);
      // A failure is met at the `await`, or not at all if the caller stops here.
      next.catch(() => {});
      yield chunk;
      chunk = await next;
    }
  } finally {
    await file.close();
  }
}
