/** The words of a column's name, in lower case: `pickupLat (deg)` has pickup, lat and deg. */
export function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  return spaced.toLowerCase().match(/\p{L}+/gu) ?? [];
}

const CODE_WORDS = new Set(["version", "ver", "release", "revision", "code", "section", "chapter", "clause", "icd"]);

/** Whether a column's name says that its values are codes, however like numbers they look. */
export function namesCodes(name: string): boolean {
  return CODE_WORDS.has(wordsOf(name).at(-1) ?? "");
}
