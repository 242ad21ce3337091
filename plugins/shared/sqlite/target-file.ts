import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { codeOf, flushFolder, messageOf, StoreError, TabliftError, type TransactionRequest } from "#core";
import { assertFolderOf, isTaken, renameToNew, tryRemove } from "../files/paths.js";
import type { Connection } from "./connection.js";
import { flushEarly } from "./early-flush.js";
import { storeErrorOf } from "./errors.js";

/** Fewer and larger writes than the default of 4096 gives, for a tenth less time in SQLite. */
const NEW_FILE_SETTINGS = "PRAGMA page_size = 16384; PRAGMA journal_mode = MEMORY";

/**
 * The file that a load writes. One that is not there yet is built under another name and appears when it is whole.
 * Loads that would create the same file take turns at a lock file, so the second finds what the first one made.
 */
export class TargetFile {
  readonly #path: string;
  #lockPath: string | undefined;
  #draftPath: string | undefined;
  #stopFlushing: (() => Promise<void>) | undefined;

  constructor(
    private readonly request: TransactionRequest,
    private readonly connection: Connection,
  ) {
    this.#path = resolve(request.target);
  }

  async open(): Promise<void> {
    const { connection } = this;
    try {
      if (!fs.existsSync(this.#path)) {
        assertFolderOf(this.#path, this.request.target);
        // With no name, SQLite makes a database that nobody else sees and that goes when it is closed.
        if (this.request.dryRun) return await connection.call("open", ["", false]);
        await this.#lock();
      }
      if (fs.existsSync(this.#path)) {
        await this.#unlock();
        return await connection.call("open", [this.#path, true]);
      }
      this.#removeOldDrafts();
      this.#draftPath = this.#beside(`draft-${randomUUID()}`);
      await connection.call("open", [this.#draftPath, false]);
      await connection.exec(NEW_FILE_SETTINGS);
      this.#stopFlushing = flushEarly(this.#draftPath);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** After the commit, gives a new file its name. */
  async publish(): Promise<void> {
    if (this.#draftPath === undefined) return;
    await this.connection.call("close", []);
    try {
      await this.#stopFlushing?.();
      if (isTaken(this.#path)) throw this.#taken();
      // SQLite would play the journal of a database that once had this name into the new one.
      for (const suffix of ["-journal", "-wal", "-shm"]) fs.rmSync(this.#path + suffix, { force: true });
      if (!renameToNew(this.#draftPath, this.#path)) throw this.#taken();
      flushFolder(dirname(this.#path));
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** Leaves nothing behind but what was committed and published. */
  async close(): Promise<void> {
    await this.connection.call("close", []).catch(() => undefined);
    await this.#stopFlushing?.().catch(() => undefined);
    if (this.#draftPath !== undefined) tryRemove(this.#draftPath);
    await this.#unlock().catch(() => undefined);
    await this.connection.close();
  }

  #beside(suffix: string): string {
    return join(dirname(this.#path), `.${basename(this.#path)}.tablift-${suffix}`);
  }

  async #lock(): Promise<void> {
    const path = this.#beside("lock");
    const identity = (): bigint | undefined => fs.statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
    // A lock counts only if its last holder has not removed the file meanwhile.
    for (let held = false; !held; ) {
      held = await this.connection.whenUnlocked(async () => {
        const before = identity();
        await this.connection.call("lock", [path]);
        return before !== undefined && identity() === before;
      });
    }
    this.#lockPath = path;
  }

  async #unlock(): Promise<void> {
    const path = this.#lockPath;
    if (path === undefined) return;
    this.#lockPath = undefined;
    // Elsewhere the file must go while it is held. Windows removes it only once nobody has it open.
    const removed = tryRemove(path);
    await this.connection.call("unlock", []);
    if (!removed) tryRemove(path);
  }

  /** Under the lock, any draft was left by a load that was killed. */
  #removeOldDrafts(): void {
    const folder = dirname(this.#path);
    const prefix = basename(this.#beside("draft-"));
    for (const name of fs.readdirSync(folder)) {
      if (name.startsWith(prefix)) tryRemove(join(folder, name));
    }
  }

  #taken(): StoreError {
    const message = `another program created ${this.request.target} during the load`;
    return new StoreError("store-busy", message, { hint: "Load again.", passing: true });
  }

  #explain(error: unknown): unknown {
    if (error instanceof TabliftError || this.request.signal.aborted) return error;
    return storeErrorOf({ code: codeOf(error) ?? "", message: messageOf(error) }, this.request.target);
  }
}
