import type { NamedRange } from "../ranges.js";
import { RichText } from "../rich-text.js";

/** From this character of a string on, up to the next run, the font is raised or it is not. */
export interface Run {
  readonly start: number;
  readonly isRaised: boolean;
}

/** What the `xlsx` package passes over in a sheet, and what is therefore read from the records themselves. */
export class SheetExtras {
  readonly tables: NamedRange[] = [];
  readonly #runs = new Map<string, readonly Run[]>();

  /** Rows and columns count from 0, as they do in the records. */
  addRuns(row: number, column: number, runs: readonly Run[] | undefined): void {
    if (runs?.some(({ isRaised }) => isRaised)) this.#runs.set(`${row},${column}`, runs);
  }

  /** A cell's text, with its superscripts marked. */
  textAt(row: number, column: number, text: string): string {
    const runs = this.#runs.size > 0 ? this.#runs.get(`${row},${column}`) : undefined;
    if (!runs) return text;
    const rich = new RichText();
    let isRaised = false;
    for (const run of runs) {
      rich.add(text.slice(rich.length, run.start), isRaised);
      isRaised = run.isRaised;
    }
    rich.add(text.slice(rich.length), isRaised);
    return rich.toString();
  }
}
