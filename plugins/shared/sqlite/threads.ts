// Starting a thread takes far longer than a small load does, so one is kept for the next load.

import { Worker } from "node:worker_threads";

const IDLE_MS = 10_000;

let spare: { readonly thread: Worker; readonly timer: NodeJS.Timeout } | undefined;

function startThread(): Worker {
  const thread = new Worker(new URL("./thread/worker.js", import.meta.url), {
    // The program's own flags, such as --input-type or --import, would break or slow the thread.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  // A connection reports the failures of its own thread. A spare one that fails is only forgotten.
  return thread.on("error", () => {}).on("exit", () => forget(thread));
}

function forget(thread: Worker): void {
  if (spare?.thread !== thread) return;
  clearTimeout(spare.timer);
  spare = undefined;
}

export function takeThread(): Worker {
  const thread = spare?.thread ?? startThread();
  forget(thread);
  thread.ref();
  return thread;
}

/** Takes back a thread that holds no database and no lock. It does not keep the process alive. */
export function returnThread(thread: Worker): void {
  const end = (): void => {
    forget(thread);
    void thread.terminate();
  };
  thread.unref();
  if (spare) end();
  else spare = { thread, timer: setTimeout(end, IDLE_MS).unref() };
}

export function prepareThread(): void {
  if (!spare) returnThread(startThread());
}
