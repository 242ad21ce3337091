import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { LoadResult, Problem } from "#library";
import type { FailedResult } from "../../failure.js";
import type { FiledFile } from "../options.js";
import { assertRelative, type Delivery, idOf } from "./delivery.js";
import { readRecord, STATE, subfolder, writeRecord } from "./layout.js";

const WORK = `${STATE}/work`;

export type FileResult = LoadResult | FailedResult;

export interface Progress {
  readonly delivery: Delivery;
  /** The attempt that began last. An earlier one that is still running must not commit. */
  readonly owner: string;
  /** Attempts in a row that were killed from outside, which says little about the file. */
  readonly kills: number;
  /** Attempts that crashed, hung or broke the store by themselves. */
  readonly faults: number;
  /** Why the last attempt left the file waiting. */
  readonly trouble?: Problem;
  /** What must change before another attempt can do better, if that is known. */
  readonly awaits?: "file" | "route";
}

/** Written just before rows can land. Finding one means that they may have. */
export interface Intent {
  /** Left out if the target has no ledger to look it up in. */
  readonly commit?: { readonly loadId: string; readonly result: LoadResult };
}

/** What is known of one delivery, on disk from its first attempt until its last move. */
export class Journal {
  readonly #folder: string;
  readonly id: string;

  constructor(root: string, delivery: Delivery) {
    assertRelative([delivery.name, ...delivery.members.map(({ name }) => name)]);
    this.#folder = subfolder(root, WORK);
    this.id = idOf(delivery);
  }

  /** Every delivery that has been begun and not finished. */
  static unfinished(root: string): Progress[] {
    const folder = subfolder(root, WORK);
    const names = readdirSync(folder).filter((name) => name.endsWith(".progress.json"));
    return names.flatMap((name) => readRecord<Progress>(join(folder, name)) ?? []);
  }

  /** Where a file waits that will go beside the delivery. */
  pathOf(ending: string): string {
    return join(this.#folder, this.id + ending);
  }

  progress(): Progress | undefined {
    return readRecord(this.pathOf(".progress.json"));
  }

  saveProgress(progress: Progress): void {
    writeRecord(this.pathOf(".progress.json"), progress);
  }

  intent(): Intent | undefined {
    return readRecord(this.pathOf(".intent.json"));
  }

  saveIntent(intent: Intent): void {
    // Where there is a ledger and nothing was rejected, a power cut that loses this loses only the counts.
    writeRecord(this.pathOf(".intent.json"), intent, intent.commit?.result.rejected !== 0);
  }

  /** There once all is decided, and only the moves are left. */
  filed(): FiledFile | undefined {
    return readRecord<{ filed: FiledFile }>(this.pathOf(".filed.json"))?.filed;
  }

  saveFiled(filed: FiledFile): void {
    writeRecord(this.pathOf(".filed.json"), { filed });
  }

  dropIntent(): void {
    rmSync(this.pathOf(".intent.json"), { force: true });
  }

  /** In an order that can be cut short anywhere: an intent that was left alone would be filed a second time. */
  remove(): void {
    const rank = (name: string): number => [".filed.json", ".progress.json"].indexOf(name.slice(this.id.length));
    const names = readdirSync(this.#folder).filter((name) => name.startsWith(this.id));
    for (const name of names.sort((a, b) => rank(a) - rank(b))) rmSync(join(this.#folder, name), { force: true });
  }
}
