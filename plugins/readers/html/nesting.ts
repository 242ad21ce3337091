import { type Limits, limitExceeded } from "#core";

export const CELLS = new Set(["td", "th"]);
export const ROW_GROUPS = new Set(["thead", "tbody", "tfoot"]);

/** Follows which tables are open, by a browser's rule: a table nests only inside a cell or a caption. */
export class Nesting {
  /** For each open table, whether a cell of it is open. */
  readonly #inCell: boolean[] = [];

  constructor(private readonly limits: Limits) {}

  get depth(): number {
    return this.#inCell.length;
  }

  /** Whether a table that started here would end the innermost one. */
  get isBetweenCells(): boolean {
    return this.#inCell.at(-1) === false;
  }

  open(name: string): void {
    if (name === "table") {
      if (this.isBetweenCells) this.#inCell.pop();
      if (this.#inCell.push(false) > this.limits["max-nesting"]) throw limitExceeded(this.limits, "max-nesting");
    } else if (CELLS.has(name) || name === "caption") this.#setInCell(true);
    else if (name === "tr" || ROW_GROUPS.has(name)) this.#setInCell(false);
  }

  close(name: string): void {
    if (name === "table") this.#inCell.pop();
    else if (CELLS.has(name) || name === "caption" || name === "tr" || ROW_GROUPS.has(name)) this.#setInCell(false);
  }

  #setInCell(inCell: boolean): void {
    if (this.depth > 0) this.#inCell[this.depth - 1] = inCell;
  }
}
