import type { Value } from "../contracts/values.js";
import { type DateOrder, ValueProblem } from "../convert/converter.js";
import { MAX_TEMPORAL_LENGTH } from "../convert/date-text.js";
import { datetimeParser } from "../convert/dates.js";
import type { Parser } from "../convert/parser.js";
import { plainDate, plainDatetime } from "../convert/plain-text.js";
import { offsetOf } from "../convert/time-text.js";
import { storedText } from "../convert/typed-values.js";
import { type Guess, KeptAsText, type Typing, trialField } from "./guess.js";

const YEAR = String.raw`(?:1[5-9]|2[01])\d\d`;
const YEAR_LAST = String.raw`^\d\d?([-/.]|\. )\d\d?\1${YEAR}`;

/** Those of the converter's spellings that are hardly ever codes, as `20260503` and `2026.1.2` may be. */
const DATE_LIKE = new RegExp(
  String.raw`^\d{4}-\d\d-\d\d|${YEAR_LAST}|^${YEAR}(?:/\d|\.\d\d\.\d\d|[年년])|\p{L}{3}.*[\s,./-]${YEAR}|^${YEAR}[ -]\p{L}{3}`,
  "u",
);
const ENDS_IN_YEAR = new RegExp(YEAR_LAST);
const HAS_TIME = /\d:\d|\d\s*[ap]\.?m\b/i;
/** Stores keep six digits of a second. */
const TOO_FINE = /:\d\d[.,]\d{6}0*[1-9]/;

export class DateGuess implements Guess {
  readonly #parser: Parser;
  #hasTimes = false;
  #hasZoned = false;
  #hasUnzoned = false;
  #ambiguous: KeptAsText | undefined;
  /** Some text has its year last, so the order of day and month is worth stating. */
  #needsOrder = false;

  constructor(stated: DateOrder | undefined) {
    this.#parser = datetimeParser(trialField("datetime"), { dateOrder: stated, warn: () => {} });
  }

  takes(value: Value): boolean | KeptAsText {
    const text = typeof value === "string" ? value : storedText(value);
    if (text === undefined) return false;
    if (text.length > 20 && TOO_FINE.test(text)) return false;
    const cell = plainDate(text) ?? plainDatetime(text);
    if (cell === undefined) return this.#takesSpelled(value, text);
    return this.#note(cell.length > 10, cell.length > 19 && offsetOf(cell) !== "");
  }

  conclude(): Typing | KeptAsText | undefined {
    const order = this.#parser.spelling?.().dateOrder;
    if (order === undefined && this.#ambiguous) return this.#ambiguous;
    // One column of a store holds instants or clock readings, not both.
    if (this.#hasZoned && this.#hasUnzoned) return undefined;
    const type = this.#hasTimes ? "datetime" : "date";
    return this.#needsOrder && order !== undefined ? { type, dateOrder: order } : { type };
  }

  #takesSpelled(value: Value, text: string): boolean | KeptAsText {
    if (text.length > MAX_TEMPORAL_LENGTH || !DATE_LIKE.test(text)) return false;
    const result = this.#parser.parse(value);
    this.#needsOrder ||= ENDS_IN_YEAR.test(text);
    if (!(result instanceof ValueProblem)) return this.#note(HAS_TIME.test(text), offsetOf(String(result)) !== "");
    if (result.scope !== "ambiguous") return result.scope === "conflict" && new KeptAsText(text, result.message);
    this.#ambiguous ??= new KeptAsText(text, result.message);
    return this.#note(HAS_TIME.test(text), /:\d\d.*(?:Z|UTC|GMT|[+\u2212-]\d)/i.test(text));
  }

  #note(hasTime: boolean, isZoned: boolean): true {
    this.#hasTimes ||= hasTime;
    this.#hasZoned ||= isZoned;
    this.#hasUnzoned ||= !isZoned;
    return true;
  }
}
