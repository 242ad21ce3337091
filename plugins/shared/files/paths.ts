import { existsSync, linkSync, lstatSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { StoreError } from "#core";

/** @param target The path as the user gave it. */
export function assertFolderOf(path: string, target: string): void {
  if (existsSync(dirname(path))) return;
  const hint = "Create it, or correct --to.";
  throw new StoreError("store-unreachable", `the folder ${dirname(target)} does not exist`, { hint });
}

export function isTaken(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** False if another program has taken the name meanwhile. A link tells that, where a rename would overwrite. */
export function renameToNew(draft: string, path: string): boolean {
  try {
    linkSync(draft, path);
  } catch {
    if (isTaken(path)) return false;
    // This file system has no links.
    renameSync(draft, path);
  }
  tryRemove(draft);
  return true;
}

export function tryRemove(path: string): boolean {
  try {
    rmSync(path, { force: true });
    return true;
  } catch {
    return false;
  }
}
