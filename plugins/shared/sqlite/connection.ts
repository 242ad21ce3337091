import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, messageOf, type StoreContext, StoreError } from "#core";
import { storeErrorOf } from "./errors.js";
import type { Queryable } from "./sql.js";
import type { Commands, SqlRow } from "./thread/commands.js";
import type { SqlValue } from "./thread/packing.js";
import type { Reply, Request } from "./thread/worker.js";
import { returnThread, takeThread } from "./threads.js";

const LONGEST_PAUSE_MS = 100;

type Result<Name extends keyof Commands> = Awaited<ReturnType<Commands[Name]>>;

/** A SQLite connection on a thread of its own. Commands are carried out in the order in which they are sent. */
export class Connection implements Queryable {
  readonly #context: StoreContext;
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #ended: string | undefined;
  readonly #worker = takeThread();
  #closed = false;
  #closing: Promise<void> | undefined;
  readonly #onReply = (reply: Reply): void => this.#waiting.shift()?.(reply);
  readonly #onError = (error: unknown): void => this.#end(messageOf(error));
  readonly #onExit = (): void => this.#end("the database has been closed");

  constructor(context: StoreContext) {
    this.#context = context;
    this.#worker.on("message", this.#onReply).on("error", this.#onError).on("exit", this.#onExit);
  }

  /** A failure is a StoreError, whose cause has SQLite's own code. */
  call<Name extends keyof Commands>(command: Name, parameters: Parameters<Commands[Name]>): Promise<Result<Name>> {
    if (this.#ended === undefined && !this.#closed) this.#worker.postMessage({ command, parameters } satisfies Request);
    return this.#nextResult() as Promise<Result<Name>>;
  }

  exec(sql: string): Promise<void> {
    return this.call("exec", [sql]);
  }

  async run(sql: string, ...values: SqlValue[]): Promise<void> {
    await this.all(sql, ...values);
  }

  all(sql: string, ...values: SqlValue[]): Promise<SqlRow[]> {
    return this.call("all", [sql, values]);
  }

  /** Repeats a step for as long as another connection's lock stops it. SQLite's own waiting could not be cancelled. */
  async whenUnlocked<Outcome>(step: () => Promise<Outcome>): Promise<Outcome> {
    const { signal, options } = this.#context;
    const deadline = Date.now() + Number(options["lock-timeout"] ?? Number.POSITIVE_INFINITY) * 1000;
    for (let pause = 2; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      signal.throwIfAborted();
      try {
        return await step();
      } catch (error) {
        if (!sqliteCodeOf(error).startsWith("SQLITE_BUSY") || Date.now() >= deadline) throw error;
      }
      await sleep(pause);
    }
  }

  /** Rolls back whatever was not committed, and lets go of every lock. It may be called again. */
  close(): Promise<void> {
    this.#closing ??= this.#letGo();
    return this.#closing;
  }

  async #letGo(): Promise<void> {
    const steps = [this.call("close", []), this.call("unlock", [])];
    // Nothing may follow these to the thread, which may soon be another load's.
    this.#closed = true;
    const isClean = (await Promise.allSettled(steps)).every(({ status }) => status === "fulfilled");
    this.#worker.off("message", this.#onReply).off("error", this.#onError).off("exit", this.#onExit);
    this.#onExit();
    if (isClean) returnThread(this.#worker);
    else await this.#worker.terminate();
  }

  async #nextResult(): Promise<unknown> {
    const reply = await new Promise<Reply>((resolve) => {
      this.#waiting.push(resolve);
      if (this.#ended !== undefined) this.#end(this.#ended);
    });
    if ("error" in reply) throw storeErrorOf(reply.error, this.#context.target);
    return reply.result;
  }

  #end(message: string): void {
    this.#ended ??= message;
    for (const answer of this.#waiting.splice(0)) answer({ error: { code: "", message } });
  }
}

/** Such as `SQLITE_BUSY`, or empty for an error that is not SQLite's. */
export function sqliteCodeOf(error: unknown): string {
  return (error instanceof StoreError && codeOf(error.cause)) || "";
}
