import { ValueProblem } from "./converter.js";

/** What a text means in each of two spellings; undefined where it means nothing. */
export type Readings<Choice extends string> = Readonly<Record<Choice, string | undefined>>;

/** Two spellings between which a column has to choose, and how to tell the user of them. */
export interface Ambiguity<Choice extends string> {
  readonly choices: readonly [Choice, Choice];
  readonly flag: string;
  readonly codes: { readonly ambiguous: string; readonly conflict: string };
  /** Completes a sentence whose subject is a value: `has a decimal comma`. */
  readonly describe: Readonly<Record<Choice, string>>;
}

/** The flags between which the user has to choose. */
export function flagsOf<Choice extends string>({ flag, choices }: Ambiguity<Choice>): string {
  return choices.map((choice) => `${flag} ${choice}`).join(" or ");
}

/** Learns which of two spellings a column uses, from the first value that can be read in only one. */
export class SpellingDetector<Choice extends string> {
  detected: Choice | undefined;
  private evidence = "";

  constructor(private readonly ambiguity: Ambiguity<Choice>) {}

  /** The meaning of `text` in this column, or undefined if it has none in either spelling. */
  choose(text: string, readings: Readings<Choice>): string | ValueProblem | undefined {
    const [first, second] = this.ambiguity.choices;
    if (readings[first] === readings[second]) return readings[first];
    if (this.detected !== undefined) {
      return readings[this.detected] ?? this.conflict(text, this.detected === first ? second : first, this.detected);
    }
    if (readings[first] !== undefined && readings[second] !== undefined) {
      const both = `could be ${readings[first]} or ${readings[second]}, and no value in the column shows which`;
      return new ValueProblem(
        this.ambiguity.codes.ambiguous,
        `${both}; say so with ${flagsOf(this.ambiguity)}`,
        "ambiguous",
      );
    }
    const choice = readings[first] === undefined ? second : first;
    this.detect(choice, text);
    return readings[choice];
  }

  detect(choice: Choice, evidence: string): void {
    this.detected = choice;
    this.evidence = evidence;
  }

  private conflict(text: string, found: Choice, detected: Choice): ValueProblem {
    const { describe } = this.ambiguity;
    const clash = `"${text}" ${describe[found]}, but "${this.evidence}" ${describe[detected]}`;
    const message = `disagrees with its column: ${clash}; say which is right with ${flagsOf(this.ambiguity)}`;
    return new ValueProblem(this.ambiguity.codes.conflict, message, "conflict");
  }
}
