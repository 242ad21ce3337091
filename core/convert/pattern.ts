import { createContext, Script } from "node:vm";
import { RE2JS } from "re2js";
import { UsageError } from "../errors.js";
import { isBeyondRe2, toJavaScript, toRe2 } from "./pattern-syntax.js";

const MOST_MS_FOR_A_VALUE = 2000;

interface Pattern {
  /** Whether it matches anywhere in the text. */
  test(text: string): boolean;
  testExact(text: string): boolean;
}

/** Compiles a pattern that cannot hang, whatever the text. Throws if it is malformed. */
export function compilePattern(pattern: string): Pattern {
  if (!isBeyondRe2(pattern)) return RE2JS.compile(toRe2(pattern));
  const anywhere = new RegExp(toJavaScript(pattern), "u");
  const whole = new RegExp(`^(?:${anywhere.source})$`, "u");
  return { test: timedTest(anywhere, pattern), testExact: timedTest(whole, pattern) };
}

/** JavaScript's engine backtracks, perhaps for years, and only a script's timeout can interrupt it. */
function timedTest(expression: RegExp, pattern: string): (text: string) => boolean {
  const script = new Script("expression.test(text)");
  const context = createContext({ expression, text: "" });
  return (text) => {
    context.text = text;
    try {
      return script.runInContext(context, { timeout: MOST_MS_FOR_A_VALUE }) === true;
    } catch (cause) {
      const message = `the pattern ${pattern} takes too long on a value of ${text.length} characters`;
      const hint = "Write it without look-around, back-references, class subtraction and counts above 1,000.";
      throw new UsageError("slow-pattern", message, { hint, cause });
    }
  };
}
