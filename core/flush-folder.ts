import { closeSync, fsyncSync, openSync } from "node:fs";

/** Makes the names in a folder outlast a power cut: a new or renamed file is on disk only when its folder is. */
export function flushFolder(path: string): void {
  let folder: number | undefined;
  try {
    folder = openSync(path, "r");
    fsyncSync(folder);
  } catch {
    // Windows and some file systems cannot flush a folder.
  } finally {
    if (folder !== undefined) closeSync(folder);
  }
}
