/** Runs of the signs that delimiters are made of. A run of commas, semicolons or tabs is a run of empty cells. */
const RUN = /[~^|#@!$%&*:;<>]{2,}|\t\|\t/g;

/** The delimiter of several characters that a sample may have, such as `||` or `~|~`. */
export function longDelimiterIn(sample: string): string | undefined {
  const counts = new Map<string, number>();
  for (const run of sample.match(RUN) ?? []) counts.set(run, (counts.get(run) ?? 0) + 1);
  const lines = sample.split("\n").filter((line) => line.trim() !== "");
  const isCommon = (run: string): boolean => lines.filter((line) => line.includes(run)).length > lines.length / 2;
  // Empty cells make longer runs of it, so the shortest comes first.
  const runs = [...counts].sort(([a, many], [b, more]) => a.length - b.length || more - many).map(([run]) => run);
  return runs.filter(isDelimiterLike).slice(0, 10).find(isCommon);
}

/** `|$` is a pipe before a price, whereas `$|$` and `|~` have no other meaning. */
function isDelimiterLike(run: string): boolean {
  return !/^;+$/.test(run) && (run === [...run].reverse().join("") || /^[~^|]+$/.test(run));
}
