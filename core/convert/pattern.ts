import { createContext, Script } from "node:vm";
import { RE2JS } from "re2js";
import { UsageError } from "../errors.js";
import { isBeyondRe2, isSimple, toJavaScript, toRe2 } from "./pattern-syntax.js";

const MOST_MS_FOR_A_VALUE = 2000;
const SHORT_TEXT = 64;
/** The two engines differ in which of these a dot matches. */
const LINE_BREAK = /[\r\u2028\u2029]/;

interface Pattern {
  /** Whether it matches anywhere in the text. */
  test(text: string): boolean;
  testExact(text: string): boolean;
}

/** A match's first group, and where the whole match starts and ends. */
export interface Extraction {
  readonly group: string;
  readonly start: number;
  readonly end: number;
}

/** Compiles a pattern that cannot hang, whatever the text. Throws if it is malformed. */
export function compilePattern(pattern: string): Pattern {
  if (!isBeyondRe2(pattern)) return RE2JS.compile(toRe2(pattern));
  const anywhere = timedSearch(toJavaScript(pattern), pattern);
  const whole = timedSearch(`^(?:${toJavaScript(pattern)})$`, pattern);
  return { test: (text) => anywhere(text) !== null, testExact: (text) => whole(text) !== null };
}

/**
 * Compiles a search for a pattern's first group, which gives undefined for text that does not match. Throws if the
 * pattern is malformed, or has no group.
 */
export function compileExtraction(pattern: string): (text: string) => Extraction | undefined {
  const noGroup = new Error("it has no group. Put brackets round the part to take, as in (\\d+) gpm");
  if (isBeyondRe2(pattern)) {
    if (new RegExp(`|${toJavaScript(pattern)}`, "u").exec("")?.length === 1) throw noGroup;
    const search = timedSearch(toJavaScript(pattern), pattern);
    return (text) => firstGroupOf(search(text));
  }
  const linear = RE2JS.compile(toRe2(pattern));
  if (linear.groupCount() === 0) throw noGroup;
  const native = nativeFor(pattern);
  return (text) => {
    if (native && text.length <= SHORT_TEXT && !LINE_BREAK.test(text)) return firstGroupOf(native.exec(text));
    const matcher = linear.matcher(text);
    return matcher.find() ? { group: matcher.group(1) ?? "", start: matcher.start(), end: matcher.end() } : undefined;
  };
}

function firstGroupOf(match: RegExpExecArray | null): Extraction | undefined {
  return match === null ? undefined : { group: match[1] ?? "", start: match.index, end: match.index + match[0].length };
}

/** JavaScript's engine is many times quicker, and on a short text a simple pattern cannot make it backtrack for long. */
function nativeFor(pattern: string): RegExp | undefined {
  try {
    return isSimple(pattern) ? new RegExp(toJavaScript(pattern), "u") : undefined;
  } catch {
    return undefined;
  }
}

/** JavaScript's engine backtracks, perhaps for years, and only a script's timeout can interrupt it. */
function timedSearch(source: string, pattern: string): (text: string) => RegExpExecArray | null {
  const script = new Script("expression.exec(text)");
  const context = createContext({ expression: new RegExp(source, "u"), text: "" });
  return (text) => {
    context.text = text;
    try {
      return script.runInContext(context, { timeout: MOST_MS_FOR_A_VALUE });
    } catch (cause) {
      const message = `the pattern ${pattern} takes too long on a value of ${text.length} characters`;
      const hint = "Write it without look-around, back-references, class subtraction and counts above 1,000.";
      throw new UsageError("slow-pattern", message, { hint, cause });
    }
  };
}
