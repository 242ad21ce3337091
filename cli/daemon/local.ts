import type { Problem } from "#library";
import { type DeliveryContext, deliver, type Obstacle } from "./attempt.js";
import { type Dispatcher, TRIES_IN_ONE_RUN } from "./dispatcher.js";
import { isUnchanged } from "./folder/delivery.js";
import type { Inbox, Waiting } from "./folder/inbox.js";
import { loaderFor } from "./loader/choose.js";
import type { Loader } from "./loader/loader.js";
import { backOff } from "./problems.js";
import type { Destination } from "./routes.js";
import { Turns } from "./turns.js";

interface Hold {
  readonly problem: Problem;
  readonly failures: number;
  readonly until: number;
}

type Routed = Waiting & { readonly destination: Destination };

/** Loads on this machine: one file at a time for each target, so that a store that is down delays no other. */
export class LocalDispatcher implements Dispatcher {
  readonly #loaders = new Map<string, Loader>();
  readonly #running = new Map<string, Promise<void>>();
  readonly #loading = new Set<string>();
  /** By target, by lane or by sender. */
  readonly #holds = new Map<string, Hold>();
  #dispatchedAt = 0;

  constructor(
    private readonly inbox: Inbox,
    private readonly context: Omit<DeliveryContext, "loader">,
    private readonly once: boolean,
    private readonly onIdle: () => void,
  ) {}

  async dispatch(): Promise<void> {
    this.#dispatchedAt = performance.now();
    const ready = [...this.inbox.files()].flatMap(({ state, destination }) => (state === "ready" && destination) || []);
    const inUse = new Set(ready.flatMap(({ target, lane, sender }) => [target, lane, sender]));
    for (const key of this.#holds.keys()) if (!inUse.has(key)) this.#holds.delete(key);
    for (const target of new Set(ready.map((destination) => destination.target))) {
      if (this.#running.has(target) || !this.#next(target)) continue;
      const running = this.#drain(target).then(() => {
        this.#running.delete(target);
        this.onIdle();
      });
      this.#running.set(target, running);
    }
  }

  nextDue(): number {
    return Math.min(
      ...[...this.#holds.values()].map(({ until }) => until).filter((until) => until > this.#dispatchedAt),
    );
  }

  isDrained(): boolean {
    return this.#running.size === 0 && this.nextDue() === Number.POSITIVE_INFINITY;
  }

  stateOf({ id, destination }: Waiting): ReturnType<Dispatcher["stateOf"]> {
    const hold = destination && this.#holdOn(destination);
    if (hold) return { state: "held", reason: hold.problem.message };
    return this.#loading.has(id) ? { state: "loading" } : undefined;
  }

  obstacles(): Problem[] {
    return [...this.#holds.values()].map(({ problem }) => problem);
  }

  async close(): Promise<void> {
    await Promise.all(this.#running.values());
    await Promise.all([...this.#loaders.values()].map((loader) => loader.close()));
  }

  async #drain(target: string): Promise<void> {
    const loader = this.#loaders.get(target) ?? loaderFor(this.context.settings);
    this.#loaders.set(target, loader);
    for (let file = this.#next(target); file; file = this.#next(target)) {
      const { id, delivery, destination } = file;
      this.#loading.add(id);
      const obstacle = await deliver({ ...this.context, loader }, delivery, destination);
      this.#loading.delete(id);
      const failures = (this.#holdOn(destination)?.failures ?? 0) + 1;
      for (const key of [target, destination.lane, destination.sender]) this.#holds.delete(key);
      const wasRolledBack = this.context.signal.aborted && isUnchanged(this.context.root, delivery);
      if (obstacle) this.#hold(file, obstacle, failures);
      else if (!wasRolledBack) this.inbox.forget(file);
    }
  }

  /** The earliest file that is ready, and has no file before it that it must wait for. */
  #next(target: string): Routed | undefined {
    if (this.context.signal.aborted || !this.context.isEntitled()) return undefined;
    const now = performance.now();
    const isHeld = (key: string): boolean => (this.#holds.get(key)?.until ?? 0) > now;
    const turns = new Turns();
    for (const file of isHeld(target) ? [] : this.inbox.files()) {
      const { state, destination } = file;
      if (destination?.target !== target || turns.mustWait(destination)) continue;
      if (state === "settling" || isHeld(destination.lane)) turns.holdTable(destination);
      else if (isHeld(destination.sender)) turns.holdSender(destination);
      else if (state === "ready") return { ...file, destination };
    }
    return undefined;
  }

  #holdOn({ target, lane, sender }: Destination): Hold | undefined {
    return this.#holds.get(target) ?? this.#holds.get(lane) ?? this.#holds.get(sender);
  }

  #hold({ delivery, destination }: Routed, { problem, scope }: Obstacle, failures: number): void {
    const pause = this.once && failures >= TRIES_IN_ONE_RUN ? Number.POSITIVE_INFINITY : backOff(failures);
    this.#holds.set(destination[scope], { problem, failures, until: performance.now() + pause });
    this.context.emit({ type: "retrying", file: delivery.name, code: problem.code, message: problem.message });
  }
}
