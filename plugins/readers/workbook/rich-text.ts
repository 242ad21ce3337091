import { markSuperscripts } from "../../shared/superscripts.js";

/** The text of a cell, gathered from runs that each have a font of their own. */
export class RichText {
  #text = "";
  #superscripts: [start: number, end: number][] | undefined;

  get length(): number {
    return this.#text.length;
  }

  add(run: string, isRaised: boolean): void {
    const start = this.#text.length;
    this.#text += run;
    if (!isRaised || run === "") return;
    this.#superscripts ??= [];
    const last = this.#superscripts.at(-1);
    // One superscript is several runs if its sign has another font than its digits.
    if (last?.[1] === start) last[1] = this.#text.length;
    else this.#superscripts.push([start, this.#text.length]);
  }

  toString(): string {
    return this.#superscripts ? markSuperscripts(this.#text, this.#superscripts) : this.#text;
  }
}
