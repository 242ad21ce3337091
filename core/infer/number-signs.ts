import { currencyIn } from "../convert/number-text.js";
import { type Assumed, Assumptions } from "./assumption.js";
import { KeptAsText } from "./guess.js";

const AROUND_DIGITS = /^(\D{0,8}?)(?<![.,])((?:(?<!\p{L})[.,])?\d(?:.{0,60}\d)?)(\D{0,8})$/u;
/** Where these signs stand before an amount, a comma before three digits separates thousands. */
const POINT_CURRENCY = /^[^\dR]*[$£¥₹₩₪₱]/;
/** Without cents or thousands, `(1)` may be the number of a footnote. */
const AMOUNT = /\d[.,]\d\d/;

const NEGATIVE: Readonly<Record<string, Assumed>> = {
  "(#)": { cause: "a number in brackets", effect: "is read as negative" },
  "#-": { cause: "a minus after the number", effect: "makes it negative" },
};
const PLUS: Assumed = { cause: "the sign +", effect: "is dropped" };
const DASH: Assumed = { cause: "a dash before the number", effect: "is read as a minus" };
const NO_CENTS: Assumed = { cause: "a dash in place of the cents", effect: "is read as 00" };

/** Takes the currencies, percent signs and brackets off a column's numbers, and judges whether that is safe. */
export class NumberSigns {
  readonly assumptions = new Assumptions();
  /** The column's currency or percent sign, and the first value that had it. */
  #unit: { sign: string; text: string } | undefined;
  #hasUnitless = false;
  #hasBrackets = false;
  #hasUnbracketed = false;
  #hasAmount = false;
  #hasPlus = false;

  get hasUnit(): boolean {
    return this.#unit !== undefined;
  }

  get isPercent(): boolean {
    return this.#unit !== undefined && /[%‰]/.test(this.#unit.sign);
  }

  get impliesDecimalPoint(): boolean {
    return POINT_CURRENCY.test(this.#unit?.text ?? "");
  }

  /** The number with a minus at most. False if the converters would not read the same number in the text. */
  strip(text: string): string | false | KeptAsText {
    const [, before = "", digits, after = ""] = AROUND_DIGITS.exec(text) ?? [];
    if (digits === undefined) return false;
    const rest = after.replace(/^[.,]-+/, "");
    const frame = `${before}#${rest}`.replace(/[\u2212\u2013]/g, "-").replace(/\s/g, "");
    const percent = /[%‰]/.exec(frame)?.[0];
    const unit = percent ?? currencyIn(frame);
    const signs = frame.replace(unit ?? "", "");
    if (!/^(?:[-+]?#|\(#\))$/.test(signs) && (signs !== "#-" || percent)) return false;
    if (unit && this.#unit && unit !== this.#unit.sign) {
      return new KeptAsText(text, `is in another unit than "${this.#unit.text}"`);
    }
    const assumed = [
      unit && {
        cause: `the sign ${unit}`,
        effect: percent ? "is dropped, and the number is not divided" : "is dropped",
      },
      NEGATIVE[signs],
      signs === "+#" && PLUS,
      before === "\u2013" && DASH,
      rest !== after && NO_CENTS,
    ].filter((each) => typeof each === "object");
    if (assumed.length === 0) return false;
    for (const each of assumed) this.assumptions.add(each, text);
    if (unit) this.#unit ??= { sign: unit, text };
    else this.#hasUnitless = true;
    this.#note(signs, digits);
    return signs === "#" || signs === "+#" ? digits : `-${digits}`;
  }

  /**
   * Whether the column holds figures, and all of one scale.
   * @param hasBare Some number other than zero needed no stripping.
   * @param hasQuantities Some number is negative or has a fraction, which no dialling code does.
   */
  areSafeToDrop(hasBare: boolean, hasQuantities: boolean): boolean {
    // A workbook holds 5% as 0.05, so a bare number beside a percentage may be of either scale.
    if (this.isPercent && (hasBare || this.#hasUnitless)) return false;
    // A column that is all in brackets holds standard errors, or the like.
    if (this.#hasBrackets && !hasBare && !this.#hasUnbracketed && (this.isPercent || !this.hasUnit)) return false;
    if (this.hasUnit) return true;
    return (!this.#hasBrackets || this.#hasAmount) && (!this.#hasPlus || hasQuantities);
  }

  #note(signs: string, digits: string): void {
    const isEnclosed = signs in NEGATIVE;
    this.#hasBrackets ||= isEnclosed;
    this.#hasUnbracketed ||= signs !== "(#)";
    this.#hasAmount ||= isEnclosed && AMOUNT.test(digits);
    this.#hasPlus ||= signs === "+#";
  }
}
