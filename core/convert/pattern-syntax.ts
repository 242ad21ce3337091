// Models come with patterns in the syntax of XML Schema, Python or JavaScript. This spells them for our two engines.

/** Classes that XML Schema has and the engines lack, or limit to ASCII. None ends in what could start a range. */
const CLASSES: Readonly<Record<string, string>> = {
  w: String.raw`_\p{L}\p{M}\p{N}`,
  s: String.raw`\s\p{Z}`,
  i: String.raw`_:\p{L}`,
  c: String.raw`_:.\-\p{L}\p{M}\p{N}`,
};
/** What `\W` stands for inside brackets, where a class cannot be negated. */
const NOT_WORD = String.raw`\p{Z}\p{C}\p{S}\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}`;
const TOKEN = /\\u[\da-fA-F]{4}|\\x\{\w+\}|\\.|\[:\^?[a-z]+:\]|-\[|\(\?<?[=!]|\(\?P<|\{\d*,?\d*\}|./gs;
const MOST_REPEATS_IN_RE2 = 1000;
const JAVASCRIPT_SPELLINGS: Readonly<Record<string, string>> = { "\\A": "^", "\\Z": "$", "\\z": "$", "(?P<": "(?<" };

interface Token {
  readonly text: string;
  /** How many brackets are open before it: more than one inside a class that is subtracted from another. */
  readonly depth: number;
}

function tokensOf(pattern: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const [text] of pattern.matchAll(TOKEN)) {
    tokens.push({ text: depth === 0 ? text.replace(/^\{,(?=\d)/, "{0,") : text, depth });
    if (text === "-[" || (text === "[" && depth === 0)) depth++;
    if (text === "]" && depth > 0) depth--;
  }
  return tokens;
}

/** Whether it has a class subtraction, a look-around, a back-reference or a high count, none of which RE2 has. */
export function isBeyondRe2(pattern: string): boolean {
  return tokensOf(pattern).some(({ text, depth }) => {
    if (depth > 0) return text === "-[";
    const counts = text.startsWith("{") ? text.slice(1, -1).split(",") : [];
    return /^\(\?<?[=!]|^\\[1-9k]/.test(text) || counts.some((count) => Number(count) > MOST_REPEATS_IN_RE2);
  });
}

/** Whether it repeats no group, has at most three places at which to backtrack, and means the same to both engines. */
export function isSimple(pattern: string): boolean {
  const tokens = tokensOf(pattern);
  const outside = tokens.filter(({ depth }) => depth === 0).map(({ text }) => text);
  const isRepeat = (text = ""): boolean => /^(?:[*+?]|\{\d*,?\d*\})$/.test(text);
  const choices = outside.filter((text, at) => {
    return text === "|" || (isRepeat(text) && outside[at - 1] !== "(" && !/^\{\d+\}$/.test(text));
  });
  const repeatsGroup = outside.some((text, at) => text === ")" && isRepeat(outside[at + 1]));
  return choices.length <= 3 && !repeatsGroup && !tokens.some(({ text }) => text.startsWith("[:"));
}

function classFor({ text, depth }: Token): string | undefined {
  const letter = text.startsWith("\\") ? text.slice(1) : "";
  const members = CLASSES[letter.toLowerCase()];
  if (members === undefined) return undefined;
  if (letter in CLASSES) return depth > 0 ? members : `[${members}]`;
  if (depth === 0) return `[^${members}]`;
  return letter === "W" ? NOT_WORD : undefined;
}

function inRe2({ text }: Token): string {
  if (text.startsWith("\\u") && text.length > 2) return `\\x{${text.slice(2)}}`;
  if (text === "\\Z") return String.raw`\z`;
  // RE2 refuses an escape before a character beyond ASCII, which other engines ignore.
  return /^\\\P{ASCII}/u.test(text) ? text.slice(1) : text;
}

export function toRe2(pattern: string): string {
  return tokensOf(pattern)
    .map((token) => classFor(token) ?? inRe2(token))
    .join("");
}

/** `[a-z-[aeiou]]` becomes `(?:[a-z](?<![aeiou]))`. */
function inJavaScript({ text, depth }: Token, previous: Token | undefined): string {
  if (text === "[" && depth === 0) return "(?:[";
  if (text === "-[") return depth === 0 ? "-(?:[" : "](?<![";
  if (text === "]" && depth > 0) return previous?.text === "]" ? ")" : "])";
  // In Unicode mode, most signs may not be escaped as they are, and a dash after a class must be.
  const isDashAfterClass = text === "-" && depth > 0 && /^\\[wsdic]$/i.test(previous?.text ?? "");
  const isSign = isDashAfterClass || text === "]" || /^\\[^\da-zA-Z]/.test(text);
  if (isSign) return `\\u{${text.charCodeAt(text.length - 1).toString(16)}}`;
  return (depth === 0 && JAVASCRIPT_SPELLINGS[text]) || text;
}

/** For a RegExp with the `u` flag. */
export function toJavaScript(pattern: string): string {
  return tokensOf(pattern)
    .map((token, index, tokens) => classFor(token) ?? inJavaScript(token, tokens[index - 1]))
    .join("");
}
