import { arraysOf } from "../contracts/rows.js";
import { isEmpty } from "../plan/origins.js";
import type { Plan } from "../plan/plan.js";
import type { PreparedBatch } from "./convert-batch.js";

/** Notices a dotted path that finds nothing. The header cannot show a slip in one: it has only the first step. */
export class PathWatch {
  readonly #empty = new Set<string>();
  readonly #filled = new Set<string>();

  constructor(private readonly plan: Plan) {}

  see({ rowPlan, source }: PreparedBatch): void {
    for (const { name, read, followsPath } of rowPlan.steps) {
      if (!followsPath || this.#filled.has(name) || source.rows.length === 0) continue;
      const hasValue = arraysOf(source.rows).some((row) => !isEmpty(read?.(row)));
      (hasValue ? this.#filled : this.#empty).add(name);
    }
  }

  warnOfEmpty(file: string): void {
    for (const { name, from } of this.plan.model.fields) {
      if (!this.#empty.has(name) || this.#filled.has(name)) continue;
      const message = `no record has a value at ${from.join(" or ") || name}`;
      this.plan.run.warn({ code: "empty-path", file, field: name, message });
    }
  }
}
