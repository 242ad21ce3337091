import { open } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

const PAUSE_MS = 250;

/**
 * Sends a growing file to the disk in the background, so that its commit finds little left to wait for. Only for a
 * draft that no other process knows: closing any handle of a file lets go of SQLite's locks on it.
 * @returns A way to stop, after which the file is no longer open.
 */
export function flushEarly(path: string): () => Promise<void> {
  const stop = new AbortController();
  async function keepFlushing(): Promise<void> {
    for (;;) {
      await sleep(PAUSE_MS, undefined, { signal: stop.signal, ref: false });
      const file = await open(path, "r+");
      await file.datasync().finally(() => file.close());
    }
  }
  let failure: unknown;
  const flushing = keepFlushing().catch((error: unknown) => {
    // The system may tell of a failed write only once, so it must not end here.
    if (error instanceof Error && "syscall" in error && error.syscall === "fdatasync") failure = error;
  });
  return async () => {
    stop.abort();
    await flushing;
    if (failure) throw failure;
  };
}
