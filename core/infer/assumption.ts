import type { Problem } from "../errors.js";
import { toJson } from "../json.js";

/** What is lost or taken on trust when a value is given a type. The two parts make a sentence. */
export interface Assumed {
  /** What the value has: `the sign £`. */
  readonly cause: string;
  /** What becomes of that: `is dropped`. */
  readonly effect: string;
}

export interface Assumption extends Assumed {
  readonly example: string;
  count: number;
}

/** Counts the values of a column that need each assumption. */
export class Assumptions {
  readonly #byCause = new Map<string, Assumption>();

  add(assumed: Assumed, example: string): void {
    const known = this.#byCause.get(assumed.cause);
    if (known) known.count++;
    else this.#byCause.set(assumed.cause, { ...assumed, example, count: 1 });
  }

  get all(): Assumption[] {
    return [...this.#byCause.values()];
  }
}

/** The assumptions of each column that has any, by the name of its field. */
export type AssumptionsByField = ReadonlyMap<string, readonly Assumption[]>;

const MOST_LISTED = 12;

function listed(items: readonly string[]): string {
  const shown =
    items.length > MOST_LISTED ? [...items.slice(0, MOST_LISTED - 1), `${items.length - MOST_LISTED + 1} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/** What was seen and what is done with it. */
export function describeAssumption({ cause, effect, example, count }: Assumption): string {
  const quoted = toJson(example);
  const suchAs = cause.includes(quoted) ? "" : `${count === 1 ? ":" : ", such as"} ${quoted}`;
  return `${cause} ${effect} (${count} value${count === 1 ? "" : "s"}${suchAs})`;
}

/** One warning for each assumption, however many columns share it. */
export function assumptionWarnings(byField: AssumptionsByField): Problem[] {
  const shared = new Map<string, { fields: string[]; total: Assumption }>();
  for (const [field, assumptions] of byField) {
    for (const assumption of assumptions) {
      const key = `${assumption.cause} ${assumption.effect}`;
      const group = shared.get(key) ?? { fields: [], total: { ...assumption, count: 0 } };
      group.fields.push(field);
      group.total.count += assumption.count;
      shared.set(key, group);
    }
  }
  return [...shared.values()].map(({ fields, total }) => ({
    code: "value-assumed",
    message: `in ${listed(fields)}, ${describeAssumption(total)}`,
  }));
}

/** Tells of the columns that stay text only because nothing may be assumed. `flags` are those that they also need. */
export function inferNotice(byField: AssumptionsByField, flags: ReadonlySet<string>): Problem[] {
  if (byField.size === 0) return [];
  const causes = new Set([...byField.values()].flat().map(({ cause }) => cause));
  const [are, them] = byField.size === 1 ? ["is", "it"] : ["are", "them"];
  const kept = `${listed([...byField.keys()])} ${are} kept as text because of ${listed([...causes])}`;
  const also = flags.size > 0 ? `, with ${listed([...flags])},` : "";
  const cure = `--infer${also} gives ${them} a type`;
  return [{ code: "could-be-typed", message: `${kept}. ${cure}` }];
}
