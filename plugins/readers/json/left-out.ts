import type { ReadContext } from "#core";

const MOST_LISTED = 20;

/** Tells the user what a document holds beside its records. */
export class LeftOut {
  readonly #paths = new Set<string>();
  readonly #lists = new Set<string>();
  #more = false;

  constructor(private readonly context: ReadContext) {}

  add(path: string): void {
    if (this.#paths.size < MOST_LISTED) this.#paths.add(path);
    else if (!this.#paths.has(path)) this.#more = true;
  }

  /** Tells of another list that could have been meant. */
  addList(path: string, records: string): void {
    if (this.#lists.has(path)) return;
    if (this.#lists.size >= MOST_LISTED) {
      this.add(path);
      return;
    }
    this.#lists.add(path);
    const message = `the records at "${records}" are read, and those at "${path}" are not; --records ${path} reads them`;
    this.context.warn({ code: "other-records", message });
  }

  report(): void {
    const paths = [...this.#paths].filter((path) => !this.#lists.has(path));
    if (paths.length === 0) return;
    const message = `data outside the records is left out: ${paths.join(", ")}${this.#more ? " and more" : ""}`;
    this.context.warn({ code: "data-left-out", message });
  }
}

export function warnOfOneRecord(context: ReadContext): void {
  const message = "no list was found, so the document is read as one record; --records PATH names a list in it";
  context.warn({ code: "one-record", message });
}
