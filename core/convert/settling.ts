import { ValueProblem } from "./converter.js";

/** What a text means in each of two spellings; undefined where it means nothing. */
export type Readings<Way extends string> = Readonly<Record<Way, string | undefined>>;

export interface Question<Way extends string> {
  readonly ways: readonly [Way, Way];
  readonly flag: string;
  readonly codes: { readonly unsettled: string; readonly conflict: string };
  /** Completes a sentence whose subject is a value: `has a decimal comma`. */
  readonly describe: Readonly<Record<Way, string>>;
}

/** Learns which of two spellings a column uses, from the first value that can be read in only one. */
export class Settler<Way extends string> {
  way: Way | undefined;
  private evidence = "";

  constructor(private readonly question: Question<Way>) {}

  /** The meaning of `text` in this column, or undefined if it has none in either spelling. */
  choose(text: string, readings: Readings<Way>): string | ValueProblem | undefined {
    const [first, second] = this.question.ways;
    if (readings[first] === readings[second]) return readings[first];
    if (this.way !== undefined) {
      return readings[this.way] ?? this.conflict(text, this.way === first ? second : first, this.way);
    }
    if (readings[first] !== undefined && readings[second] !== undefined) {
      const doubt = `could be ${readings[first]} or ${readings[second]}, and no value in the column shows which`;
      return new ValueProblem(this.question.codes.unsettled, `${doubt}; say so with ${this.flags()}`, "ambiguous");
    }
    this.way = readings[first] === undefined ? second : first;
    this.evidence = text;
    return readings[this.way];
  }

  private conflict(text: string, found: Way, settled: Way): ValueProblem {
    const { describe } = this.question;
    const clash = `"${text}" ${describe[found]}, but "${this.evidence}" ${describe[settled]}`;
    const message = `disagrees with its column: ${clash}; say which is right with ${this.flags()}`;
    return new ValueProblem(this.question.codes.conflict, message, "conflict");
  }

  private flags(): string {
    return this.question.ways.map((way) => `${this.question.flag} ${way}`).join(" or ");
  }
}
