import { arraysOf } from "../contracts/rows.js";
import type { CheckedBatch } from "./checked-batch.js";
import type { Job } from "./job.js";
import { isEmpty } from "./origins.js";

/** Notices a dotted path that finds nothing. The header cannot show a slip in one: it has only the first step. */
export class PathWatch {
  readonly #empty = new Set<string>();
  readonly #filled = new Set<string>();

  constructor(private readonly job: Job) {}

  see({ plan, source }: CheckedBatch): void {
    for (const { name, read, followsPath } of plan.steps) {
      if (!followsPath || this.#filled.has(name) || source.rows.length === 0) continue;
      const hasValue = arraysOf(source.rows).some((row) => !isEmpty(read?.(row)));
      (hasValue ? this.#filled : this.#empty).add(name);
    }
  }

  warnOfEmpty(file: string): void {
    for (const { name, from } of this.job.model.fields) {
      if (!this.#empty.has(name) || this.#filled.has(name)) continue;
      const message = `no record has a value at ${from.join(" or ") || name}`;
      this.job.run.warn({ code: "empty-path", file, field: name, message });
    }
  }
}
