import { DataError } from "#core";

/** A list in a nested document that could be the records. */
export interface Candidate {
  /** Dotted. */
  readonly path: string;
  /** How much of the document it takes up, in any unit. */
  readonly size: number;
}

const NAME_OF_RECORDS =
  /(?:^|\.)(?:features|records?|rows?|data|items?|results?|values?|entry|entries|hits|docs|elements|content)$/i;
const NAME_OF_METADATA =
  /(?:^|\.)(?:_?meta|metadata|schema|fields|columns|headers|_?links?|errors|warnings|included|facets|indexes)(?:\.|$)/i;

/** A telling name counts for as much as being this many times larger. */
const WEIGHT_OF_NAME = 20;

export function isNamedAsRecords(path: string): boolean {
  return NAME_OF_RECORDS.test(path) && !isNamedAsMetadata(path);
}

export function isNamedAsMetadata(path: string): boolean {
  return NAME_OF_METADATA.test(path);
}

/** The likeliest first: by size, helped by a name such as `rows`. Those named like `columns` or `links` come last. */
export function ranked<Kind extends Candidate>(candidates: readonly Kind[]): Kind[] {
  const weight = ({ path, size }: Candidate): number => (isNamedAsRecords(path) ? size * WEIGHT_OF_NAME : size);
  const isMetadata = ({ path }: Candidate): number => Number(isNamedAsMetadata(path));
  return candidates.toSorted((a, b) => isMetadata(a) - isMetadata(b) || weight(b) - weight(a));
}

export function recordsNotFound(given: string, candidates: readonly Candidate[]): DataError {
  const paths = candidates.slice(0, 5).map(({ path }) => `--records ${path}`);
  const hint = paths.length > 0 ? `Try ${paths.join(" or ")}.` : "Leave out --records, and they will be looked for.";
  return new DataError("records-not-found", `there are no records at "${given}"`, { hint });
}
