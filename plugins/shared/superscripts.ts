/** Where a stretch of raised text starts, and where it ends. */
export type Superscript = readonly [start: number, end: number];

/**
 * Keeps an exponent or a footnote's number from joining the digits beside it: 10² is `10^2` and not 102, and ¹250 is
 * `^1 250`. Other raised text, as in m², is left as it is.
 * @param superscripts In order, and not overlapping.
 */
export function markSuperscripts(text: string, superscripts: readonly Superscript[]): string {
  let marked = "";
  let done = 0;
  for (const [index, [start, end]] of superscripts.entries()) {
    const raised = text.slice(start, end);
    const joinsBefore = /\d/.test(text.charAt(start - 1)) && /^[-−+]?\d/.test(raised);
    const joinsAfter = /\d$/.test(raised) && /\d/.test(text.charAt(end)) && superscripts[index + 1]?.[0] !== end;
    if (!joinsBefore && !joinsAfter) continue;
    marked += `${text.slice(done, start)}^${raised}${joinsAfter ? " " : ""}`;
    done = end;
  }
  return marked + text.slice(done);
}
