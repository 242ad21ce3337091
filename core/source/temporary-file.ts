import { closeSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";

/** Room on disk for what would not fit in memory. The file is made on the first write, which most loads never need. */
export class TemporaryFile {
  #size = 0;
  #handle: number | undefined;

  constructor(private readonly makePath: () => string) {}

  get size(): number {
    return this.#size;
  }

  write(data: NodeJS.ArrayBufferView, position: number): void {
    this.#handle ??= openSync(this.makePath(), "w+");
    for (let done = 0; done < data.byteLength; ) {
      done += writeSync(this.#handle, data, done, data.byteLength - done, position + done);
    }
    this.#size = Math.max(this.#size, position + data.byteLength);
  }

  /** Fills `data`, but for any part of it that would lie past the end of the file. */
  read(data: NodeJS.ArrayBufferView, position: number): void {
    const length = Math.min(data.byteLength, this.#size - position);
    for (let done = 0; this.#handle !== undefined && done < length; ) {
      const count = readSync(this.#handle, data, done, length - done, position + done);
      if (count === 0) throw new Error("a temporary file was cut short");
      done += count;
    }
  }

  clear(): void {
    if (this.#handle !== undefined) ftruncateSync(this.#handle);
    this.#size = 0;
  }

  close(): void {
    if (this.#handle !== undefined) closeSync(this.#handle);
    this.#handle = undefined;
  }
}
