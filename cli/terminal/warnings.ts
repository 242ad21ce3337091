import { isRoutine, type Problem } from "#library";
import { count, isTerminal, paint, say, shorten } from "./output.js";
import { problemLine } from "./problems.js";

const FOLDED_LENGTH = 100;

/** Says the warnings that matter as they come, and holds the routine ones back until the work is done. */
class WarningList {
  /** A program or a log may look for any words of a warning, so only a terminal gets them folded. */
  folds = isTerminal();
  readonly #held: Problem[] = [];

  add(warning: Problem): void {
    if (isRoutine(warning.code)) this.#held.push(warning);
    else sayInFull(warning);
  }

  sayRoutine(): void {
    const held = this.#held.splice(0);
    if (this.folds) for (const line of folded(held)) say(paint("dim", line));
    else for (const warning of held) sayInFull(warning);
  }
}

/** Those of the command that this process runs. */
export const warningList: WarningList = new WarningList();

/** On a terminal it ends in its code, which is what `--accept` takes. */
function sayInFull(warning: Problem): void {
  const code = isTerminal() ? ` ${paint("dim", `[${warning.code}]`)}` : "";
  say(`${paint("yellow", "warning:")} ${problemLine(warning)}${code}`);
}

/** One short line for each code, and then how to see the rest, if anything was cut. */
function folded(warnings: readonly Problem[]): string[] {
  const firsts = warnings.filter(({ code }, index) => warnings.findIndex((other) => other.code === code) === index);
  const lines = firsts.map((first) => {
    const others = warnings.filter(({ code }) => code === first.code).length - 1;
    const more = others > 0 ? ` (and ${count(others)} more)` : "";
    return `warning: ${shorten(problemLine(first), FOLDED_LENGTH)}${more} [${first.code}]`;
  });
  const isCut = firsts.length < warnings.length || firsts.some((first) => problemLine(first).length > FOLDED_LENGTH);
  return isCut ? [...lines, "--all-warnings shows these in full."] : lines;
}
