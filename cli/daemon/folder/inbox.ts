import type { Emit } from "../options.js";
import type { Destination, Router } from "../routes.js";
import type { Settings } from "../settings.js";
import { type Delivery, idOf, isUnchanged } from "./delivery.js";
import { type Group, group } from "./group.js";
import { Journal, type Progress } from "./journal.js";
import { ownNames } from "./own-files.js";
import { isIgnored, scan } from "./scan.js";

const byNumberedName = new Intl.Collator("en", { numeric: true }).compare;

export interface Waiting {
  readonly id: string;
  readonly delivery: Delivery;
  readonly destination: Destination | undefined;
  /** `gathering` may soon be whole, and `left` waits for somebody to do something. Neither holds up another file. */
  readonly state: "gathering" | "settling" | "ready" | "left";
  readonly reason: string | undefined;
  /** Its last attempt found that its route does not fit the table. */
  readonly isMisfit?: boolean;
  /** When it was first found as it is, by `performance.now()`: a share's own clock may be anything. */
  readonly since: number;
}

/** The files in the watched folder, in order of arrival. */
export class Inbox {
  #waiting = new Map<string, Waiting>();
  /** When, by `performance.now()`, a look would next find that something has settled. */
  nextDue = Number.POSITIVE_INFINITY;
  /** What has been dealt with since the last look began, which that look may still have seen. */
  #justGone: Delivery[] = [];
  readonly #ownNames: ReadonlySet<string>;
  /** The attempts that an earlier daemon made, perhaps with other options. */
  #earlierAttempts: ReadonlySet<string> | undefined;

  constructor(
    readonly root: string,
    private readonly settings: Settings,
    private readonly router: Router,
    private readonly emit: Emit,
  ) {
    this.#ownNames = ownNames(root, settings.ownFiles);
  }

  /** A target, a model, a plugin or the configuration may lie in the folder, and is no delivery. */
  readonly skips = (name: string): boolean => isIgnored(name) || this.#ownNames.has(name);

  files(): Iterable<Waiting> {
    return this.#waiting.values();
  }

  forget({ id, delivery }: Waiting): void {
    this.#justGone.push(delivery);
    this.#waiting.delete(id);
  }

  async look(): Promise<void> {
    const began = performance.now();
    this.#justGone = [];
    const found = await scan(this.root, this.skips);
    // Read second: a set that is found half moved then has its journal still, or is by now gone altogether.
    const begun = Journal.unfinished(this.root);
    this.#earlierAttempts ??= new Set(begun.map(({ owner }) => owner));
    const known = [...begun.map(({ delivery }) => delivery), ...this.#justGone];
    const claimed = new Set(known.flatMap(({ members }) => members.map(({ name, stamp }) => name + stamp)));
    const free = found.filter(({ name, stamp }) => !claimed.has(name + stamp));
    const groups = group(free, this.settings.registry.readers, this.settings.readyMarker);
    groups.sort((a, b) => a.arrived - b.arrived || byNumberedName(a.delivery.name, b.delivery.name));
    this.nextDue = this.#justGone.length > 0 ? began : Number.POSITIVE_INFINITY;
    // What was begun goes first, so that to run it again can never undo a later file.
    const all = [...begun.map((progress) => this.#resume(progress)), ...groups.map((one) => this.#judge(one, began))];
    for (const { id, state, delivery, reason = "" } of all) {
      const isNews = state === "left" && this.#waiting.get(id)?.state !== "left";
      if (isNews) this.emit({ type: "left", file: delivery.name, message: reason });
    }
    this.#waiting = new Map(all.map((waiting) => [waiting.id, waiting]));
  }

  #resume({ delivery, trouble, awaits, owner }: Progress): Waiting {
    const destination = this.router(delivery.name);
    const known = { id: idOf(delivery), delivery, destination, since: 0 };
    if (!destination) return { ...known, state: "left", reason: "no route takes it" };
    const isUnfinished = awaits === "file" && !this.#earlierAttempts?.has(owner) && isUnchanged(this.root, delivery);
    return { ...known, state: isUnfinished ? "left" : "ready", reason: trouble?.message, isMisfit: awaits === "route" };
  }

  #judge({ delivery, obstacle, isMarkedReady, mayBeSidecar }: Group, began: number): Waiting {
    const { settle, sidecarWait } = this.settings;
    const id = idOf(delivery);
    const earlier = this.#waiting.get(id);
    const destination = earlier ? earlier.destination : this.router(delivery.name);
    const known = { id, delivery, destination, since: earlier?.since ?? performance.now() };
    const hindrance = obstacle ?? (destination ? undefined : "no route takes it");
    const hasMarker = isMarkedReady && !hindrance;
    const settledAt = known.since + (hasMarker ? 0 : settle * 1000);
    const readyAt = mayBeSidecar && !hasMarker && !hindrance ? known.since + sidecarWait * 1000 : settledAt;
    const due = began < settledAt ? settledAt : readyAt;
    if (began < due) this.nextDue = Math.min(this.nextDue, due);

    if (began < settledAt) {
      return {
        ...known,
        state: hindrance ? "gathering" : "settling",
        reason: hindrance ?? "may still be being written",
      };
    }
    if (hindrance) return { ...known, state: "left", reason: hindrance };
    if (began < readyAt) return { ...known, state: "gathering", reason: "may be the first part of a set" };
    return { ...known, state: "ready", reason: undefined };
  }
}
