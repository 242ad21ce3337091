import { type Problem, UsageError } from "../errors.js";

/** The keys and indexes that lead to a part of a model. */
export type Path = readonly (string | number)[];

/** The file that a model came from. */
export interface Origin {
  readonly file?: string;
  /** A part of the model may be in the file of one that it extends. */
  placeOf?(path: Path): { readonly file?: string; readonly line?: number };
}

/** Gathers all that is wrong with a model, so that it can be mended in one go. A message follows its path. */
export class ModelProblems {
  readonly #found: { readonly path: Path; readonly code: string; readonly message: string }[] = [];

  constructor(private readonly origin: Origin = {}) {}

  /** Gives undefined, which stands for the bad value. */
  fail(path: Path, message: string): undefined {
    this.#found.push({ path, code: "bad-model", message: `${pathText(path)} ${message}` });
  }

  /** For a message that has a subject of its own. */
  failWith(path: Path, sentence: string): void {
    this.#found.push({ path, code: "bad-model", message: `${pathText(path)}: ${sentence}` });
  }

  warn(path: Path, message: string): void {
    this.#found.push({ path, code: "model-key-ignored", message: `${pathText(path)} ${message}` });
  }

  /** Whether anything at or below a path has failed. */
  hasFailed(at: Path): boolean {
    return this.#found.some(
      ({ path, code }) => code === "bad-model" && at.every((step, index) => path[index] === step),
    );
  }

  /** Throws if anything failed, and otherwise gives the warnings. */
  conclude(): Problem[] {
    const { file, placeOf } = this.origin;
    const problems = this.#found
      .map(({ path, ...problem }) => ({ ...problem, file, line: 0, ...placeOf?.(path) }))
      .sort(
        (first, second) =>
          first.line - second.line || Number(first.code > second.code) - Number(first.code < second.code),
      )
      .map(({ file, line, ...problem }) => ({
        ...problem,
        ...(file && { file }),
        ...(line > 0 && { at: `line ${line}` }),
      }));
    // A misspelt key often explains a missing one, so the warnings go along.
    if (this.hasFailed([])) throw badModel(problems, file);
    return problems;
  }
}

export function badModel(problems: readonly Problem[], file: string | undefined): UsageError {
  const { length } = problems.filter(({ code }) => code === "bad-model");
  const count = length === 1 ? "a mistake" : `${length} mistakes`;
  return new UsageError("bad-model", `the model has ${count}`, { file, problems });
}

function pathText(path: Path): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
  return steps.join("").slice(1) || "the model";
}
