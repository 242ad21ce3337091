// What publishers put in a cell that has no figure. Real words are left out: "none" and "nil" are values of a kind.

import { Assumptions } from "./assumption.js";

/** With a currency, this is how a spreadsheet's accounting format shows zero. */
const DASHES = /^(?:\p{Sc} *)?[-\u2010-\u2015\u2212]+(?: *\p{Sc})?$/u;
const SIGNS = /^(?:[-\u2010-\u2015\u2212_.…:*#?/†‡·•×] ?){1,5}$/;
/** Britain's `[c]` and `[low]`, the United States' `(D)` and `(NA)`, and Eurostat's `: c`. */
const FLAGS = /^(?:\[(?:[a-z]{1,2}|low)\]|\([a-z]{1,2}\)|: ?[a-z]{1,2})$/i;
const PROGRAMS = /^(?:null|nan|nat|\\N|<NA>|#(?:N\/A|NV|DIV\/0!|VALUE!|REF!|NUM!|NULL!|NAME\?))$/i;
/** "Not available", "not applicable", "not published" and the like, without their points, slashes and spaces. */
const ABBREVIATIONS = new Set("x xx xxx na nd nc np nr ns nya nap ka nv so nvt nb sd si bd iu eos нд".split(" "));

function isMark(text: string): boolean {
  if (text.length > 20 || /^\d/.test(text)) return false;
  if (DASHES.test(text) || SIGNS.test(text) || FLAGS.test(text) || PROGRAMS.test(text)) return true;
  const letters = text.toLowerCase().replace(/^[([](.*)[)\]]$/, "$1");
  // Some are words when they are written without points, as "so" and "si" are.
  return !/^(?:so|si|ka|eos)$/.test(letters) && ABBREVIATIONS.has(letters.replace(/[./ ]/g, ""));
}

/** The marks in a column. */
export class Marks {
  readonly texts = new Set<string>();
  readonly assumptions = new Assumptions();

  takes(text: string): boolean {
    if (!this.texts.has(text) && !isMark(text)) return false;
    this.texts.add(text);
    const effect = DASHES.test(text) ? "is read as null, though it may stand for zero" : "is read as null";
    this.assumptions.add({ cause: `the mark ${JSON.stringify(text)}`, effect }, text);
    return true;
  }
}
