import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
import { codeOf, type StoreContext } from "#core";
import { tryRemove } from "../../shared/files/paths.js";
import { busy } from "./errors.js";

const PAUSE_MS = 50;

/**
 * Waits for its turn at a lock file, and gives the function that ends the turn. Node has no file locks, so this
 * borrows SQLite's, which the system releases when their holder is killed.
 */
export async function takeLock(path: string, { options, signal, target }: StoreContext): Promise<() => void> {
  const deadline = Date.now() + Number(options["lock-timeout"]) * 1000;
  for (;;) {
    signal.throwIfAborted();
    const before = inodeOf(path);
    const lock = tryLock(path);
    // The lock is worth nothing if its last holder removed the file meanwhile.
    if (lock && before !== undefined && inodeOf(path) === before) return () => release(lock, path);
    if (lock) {
      lock.close();
    } else if (Date.now() < deadline) {
      await sleep(PAUSE_MS);
    } else {
      throw busy(`another load is writing ${target}`, "Wait longer with -o lock-timeout=SECONDS.");
    }
  }
}

function inodeOf(path: string): bigint | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
}

function tryLock(path: string): Database.Database | undefined {
  const lock = new Database(path, { timeout: 0 });
  try {
    return lock.exec("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE");
  } catch (error) {
    lock.close();
    if (codeOf(error)?.startsWith("SQLITE_BUSY")) return undefined;
    throw error;
  }
}

/** The file must go while it is held, but for Windows, which removes it only when nobody has it open. */
function release(lock: Database.Database, path: string): void {
  if (process.platform === "win32") lock.close();
  // If this fails, a load that is waiting has the file open, and will remove it in its turn.
  tryRemove(path);
  lock.close();
}
