import type { Queue } from "bullmq";
import type { Problem } from "#library";
import type { DeliveryContext } from "../attempt.js";
import { type Dispatcher, TRIES_IN_ONE_RUN } from "../dispatcher.js";
import type { Inbox, Waiting } from "../folder/inbox.js";
import { FORMAT_VERSION } from "../folder/layout.js";
import { backOff } from "../problems.js";
import { withoutSecrets } from "../secrets.js";
import { Turns } from "../turns.js";
import { connect, QUEUE_NAME, type QueueKit, queueProblem } from "./connection.js";
import { type FileJob, type Instructions, instructionsOf } from "./job.js";

const JOBS_AT_ONCE = 200;
const ANSWER_MS = 10_000;
/** A share gives no event when a worker has moved the file that others are waiting behind. */
const TURN_POLL_MS = 200;

type Context = Omit<DeliveryContext, "loader">;

/**
 * Hands files to workers. The folder is the truth and Redis only spreads the work: a file that is still there is
 * enqueued again now and then, under the same id, so a job that was lost comes back and one that was not stays single.
 */
export class QueueDispatcher implements Dispatcher {
  readonly #queue: Queue<FileJob>;
  /** When each waiting file was last enqueued. */
  #sent = new Map<string, number>();
  #isHoldingBack = false;
  #failures = 0;
  #problem: Problem | undefined;
  #lastError: unknown;

  private constructor(
    private readonly kit: QueueKit,
    private readonly instructions: Instructions,
    private readonly inbox: Inbox,
    private readonly context: Context,
    private readonly once: boolean,
  ) {
    const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };
    // The version check would be a first command that is never tried again.
    const lenient = { skipVersionCheck: true, skipWaitingForReady: true, skipMetasUpdate: true };
    this.#queue = new kit.bullmq.Queue(QUEUE_NAME, { connection: kit.redis, defaultJobOptions, ...lenient });
    this.#queue.on("error", (error) => {
      this.#lastError = error;
    });
  }

  static async connect(url: string, inbox: Inbox, context: Context, once: boolean): Promise<QueueDispatcher> {
    const instructions = instructionsOf(context.settings.recipe);
    const kit = await connect(url, { maxRetriesPerRequest: 1, commandTimeout: ANSWER_MS });
    return new QueueDispatcher(kit, instructions, inbox, context, once);
  }

  async dispatch(): Promise<void> {
    const { settings, signal, emit } = this.context;
    const due = this.#dueFiles();
    this.#sent = new Map(due.flatMap(({ id }) => (this.#sent.has(id) ? [[id, this.#sent.get(id) ?? 0]] : [])));
    const stale = performance.now() - settings.rescan * 1000;
    const unsent = due.filter(({ id }) => (this.#sent.get(id) ?? stale) <= stale);
    try {
      while (unsent.length > 0 && !signal.aborted) await this.#send(unsent.splice(0, JOBS_AT_ONCE));
      this.#failures = 0;
      this.#problem = undefined;
    } catch (error) {
      const cause = this.kit.redis.status === "ready" ? error : (this.#lastError ?? error);
      this.#problem = queueProblem(cause, settings.queue ?? "");
      if (this.#failures++ === 0) emit({ type: "trouble", ...this.#problem });
    }
  }

  nextDue(): number {
    if (this.#problem) return performance.now() + backOff(this.#failures);
    return this.#isHoldingBack ? performance.now() + TURN_POLL_MS : Number.POSITIVE_INFINITY;
  }

  isDrained(): boolean {
    return this.#problem ? this.once && this.#failures >= TRIES_IN_ONE_RUN : !this.#isHoldingBack;
  }

  stateOf({ id }: Waiting): ReturnType<Dispatcher["stateOf"]> {
    if (this.#sent.has(id)) return { state: "queued" };
    return this.#problem && { state: "held", reason: this.#problem.message };
  }

  obstacles(): Problem[] {
    return this.#problem ? [this.#problem] : [];
  }

  async close(): Promise<void> {
    await this.#queue.close().catch(() => {});
    this.kit.redis.disconnect();
  }

  /** Appends can go side by side. Where a later file overwrites an earlier one, a table has one job at a time. */
  #dueFiles(): Waiting[] {
    const overwriting = this.context.settings.routes.filter(({ mode = "append" }) => mode !== "append");
    const orderedTargets = new Set(overwriting.map(({ to }) => withoutSecrets(to)));
    const turns = new Turns();
    this.#isHoldingBack = false;
    return [...this.inbox.files()].filter(({ state, destination, isMisfit }) => {
      if (!destination || (state !== "ready" && state !== "settling")) return false;
      const isBehind = turns.mustWait(destination);
      this.#isHoldingBack ||= isBehind;
      const isOrdered = orderedTargets.has(destination.target);
      if (isOrdered && isMisfit) turns.holdSender(destination);
      else if (!isBehind && (isOrdered || state === "settling")) turns.holdTable(destination);
      return state === "ready" && !isBehind;
    });
  }

  async #send(files: readonly Waiting[]): Promise<void> {
    const shared = { version: FORMAT_VERSION, folder: this.context.root, instructions: this.instructions };
    await this.#queue.addBulk(
      files.map(({ id, delivery }) => ({ name: "load", data: { ...shared, delivery }, opts: { jobId: `file-${id}` } })),
    );
    for (const { id, delivery } of files) {
      if (!this.#sent.has(id)) this.context.emit({ type: "queued", file: delivery.name, message: "queued" });
      this.#sent.set(id, performance.now());
    }
  }
}
