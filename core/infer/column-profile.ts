import { valueIn } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import type { Spelling } from "../convert/converter.js";
import type { SourceBatch } from "../reading/row-batches.js";
import { DateGuess } from "./date-guess.js";
import { type Guess, KeptAsText, SIMPLE_GUESSES, type Typing } from "./guess.js";
import { NumberGuess } from "./number-guess.js";

/** Works out the type that holds every value of a column unchanged. */
export class ColumnProfile {
  #guess: Guess | undefined;
  #isText = false;
  #kept: KeptAsText | undefined;

  constructor(private readonly spelling: Spelling) {}

  add({ rows, noisyNumbers = false }: SourceBatch, column: number): void {
    if (this.#isText) return;
    for (let index = 0; index < rows.length; index++) {
      const value = filled(valueIn(rows, index, column));
      if (value === null) continue;
      const verdict = this.#guess?.takes(value, noisyNumbers) ?? this.#makeGuess(value, noisyNumbers);
      if (verdict === true) continue;
      this.keepAsText();
      this.#kept = verdict || undefined;
      return;
    }
  }

  keepAsText(): void {
    this.#isText = true;
  }

  conclude(name: string): { typing: Typing; kept?: KeptAsText } {
    const found = this.#isText ? this.#kept : this.#guess?.conclude(name);
    return found === undefined || found instanceof KeptAsText
      ? { typing: { type: "string" }, kept: found }
      : { typing: found };
  }

  #makeGuess(value: Value, noisyNumbers: boolean): boolean {
    const guesses = [...SIMPLE_GUESSES, new NumberGuess(this.spelling.decimal), new DateGuess(this.spelling.dateOrder)];
    this.#guess = guesses.find((guess) => guess.takes(value, noisyNumbers) === true);
    return this.#guess !== undefined;
  }
}

/** A value as every type but string sees it: trimmed, and null if it is blank. */
export function filled(value: Value | undefined): Value {
  return typeof value === "string" ? value.trim() || null : (value ?? null);
}
