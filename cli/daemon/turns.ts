import type { Destination } from "./routes.js";

/** Tells which files must wait for earlier ones. It is asked about each file in order of arrival. */
export class Turns {
  /** Lanes and senders. */
  readonly #held = new Set<string>();
  readonly #lanesWithMisfit = new Set<string>();

  mustWait(destination: Destination): boolean {
    const { lane, sender, replaces } = destination;
    // A replace changes places with no file, since the one that loads last decides what the table holds.
    if (replaces && this.#lanesWithMisfit.has(lane)) this.holdTable(destination);
    return this.#held.has(lane) || this.#held.has(sender);
  }

  /** All the later files of the table wait. */
  holdTable({ lane }: Destination): void {
    this.#held.add(lane);
  }

  /** The later files of the route wait, and those of the table's other routes go on. */
  holdSender({ lane, sender, replaces }: Destination): void {
    this.#held.add(replaces ? lane : sender);
    this.#lanesWithMisfit.add(lane);
  }
}
