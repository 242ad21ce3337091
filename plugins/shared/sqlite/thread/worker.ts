// The modules in this folder run on a thread of their own. To start quickly, they import nothing of the core.

import { parentPort } from "node:worker_threads";
import { Commands } from "./commands.js";
import { openDatabase } from "./driver.js";
import type { SqliteError } from "./row-writer.js";

export interface Request {
  readonly command: keyof Commands;
  readonly parameters: readonly unknown[];
}

export type Reply = { readonly result: unknown } | { readonly error: SqliteError };

// Every refused row throws, and nobody reads the stack.
Error.stackTraceLimit = 0;

const commands = new Commands();
try {
  // Loads the driver now, while the main thread is still getting ready.
  openDatabase(":memory:", {}).close();
} catch {
  // It fails again, and is reported, when a database is opened.
}

async function answer({ command, parameters }: Request): Promise<Reply> {
  try {
    return { result: await Reflect.apply(commands[command], commands, parameters) };
  } catch (error) {
    const { code = "", message = String(error) } = error as Partial<SqliteError>;
    return { error: { code, message } };
  }
}

let queue = Promise.resolve();
parentPort?.on("message", (request: Request) => {
  queue = queue.then(async () => parentPort?.postMessage(await answer(request)));
});
