/** The styles that columns give to those of their cells that have none. */
export class ColumnStyles {
  readonly #runs: { first: number; end: number; style: string | undefined }[] = [];

  /** The column after the last that was added. */
  get end(): number {
    return this.#runs.at(-1)?.end ?? 0;
  }

  add(first: number, count: number, style: string | undefined): void {
    this.#runs.push({ first, end: first + count, style });
  }

  of(column: number): string | undefined {
    return this.#runs.find(({ first, end }) => column >= first && column < end)?.style;
  }
}
