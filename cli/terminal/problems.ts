import { type Problem, type Rejection, toText } from "#library";
import { count, paint, printable, say, shorten } from "./output.js";

const MOST_LISTED = 20;
const MOST_GROUPS = 25;
const EXAMPLES = 3;
const VALUE_LENGTH = 60;

/** `places.csv, line 4: population: "many" is not a whole number` */
export function problemLine({ file, at, field, value, message }: Problem): string {
  const place = [file, at].filter(Boolean).join(", ");
  const text = toText(value);
  const shown = typeof value === "string" ? `"${shorten(text, VALUE_LENGTH)}"` : shorten(text, VALUE_LENGTH);
  const reason = text === "" ? message : `${shown} ${message}`;
  return printable([place, field, reason].filter(Boolean).join(": "));
}

interface Group {
  count: number;
  readonly examples: Problem[];
}

/** Lists a few problems one by one, and many by their kind. */
export class ProblemList {
  readonly #first: Problem[] = [];
  readonly #groups = new Map<string, Group>();

  add({ problems }: Rejection): void {
    for (const problem of problems) {
      if (this.#first.length <= MOST_LISTED) this.#first.push(problem);
      const kind = [problem.field, problem.code].filter(Boolean).join(": ");
      const group = this.#groups.get(kind) ?? { count: 0, examples: [] };
      this.#groups.set(kind, group);
      if (group.count++ < EXAMPLES) group.examples.push(problem);
    }
  }

  get isEmpty(): boolean {
    return this.#first.length === 0;
  }

  say(): void {
    if (this.#first.length <= MOST_LISTED) {
      for (const problem of this.#first) say(problemLine(problem));
      return;
    }
    const groups = [...this.#groups].sort(([, a], [, b]) => b.count - a.count);
    for (const [kind, group] of groups.slice(0, MOST_GROUPS)) {
      say(`${paint("bold", `${count(group.count)} × ${printable(kind)}`)}${group.count > EXAMPLES ? ", such as" : ""}`);
      for (const example of group.examples) say(`  ${problemLine(example)}`);
    }
    if (groups.length > MOST_GROUPS)
      say(`and ${groups.length - MOST_GROUPS} more kinds; \`tablift check\` with --rejects FILE keeps them all`);
  }
}
