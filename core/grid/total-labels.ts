import { type GridRow, isBlank, labelOf } from "./cells.js";
import { isAmount, typeOf } from "./figures.js";

const SUBTOTAL = "sub[- ]?tota(?:le?s?|al)|sous[- ]total|zwischensumme|teilsumme|delsumma?|小計|小计|소계";
const TOTAL = [
  SUBTOTAL,
  "tota(?:le?s?|al|lt|ux|is|li)|sum(?:me|ma|a)?|som(?:me|a)|ensemble",
  "(?:ins)?gesamt|(?:gesamt|end)(?:summe|ergebnis|betrag)|zusammen|eindtotaal|i alt|samtals|yhteensä|kokku",
  "razem|ogółem|celkem|spolu|összesen|skupaj|ukupno|iš viso|kopā|toplam|jumlah|tổng cộng|σύνολο",
  "итого|всего|всього|разом|общо|合計|合计|総計|总计|總計|計|합계|총계|المجموع",
].join("|");
const QUALIFIER = "grand|overall|general|générale?|generale|geral|gran|genel";
const PLAIN = new RegExp(`^(?:(?:${QUALIFIER}) )?(?:${TOTAL})(?: (?:${QUALIFIER}))?$`, "u");
const IN_PHRASE = new RegExp(`^(?:(?:${QUALIFIER}) )?(?:${TOTAL}) |(?:^| )(?:${TOTAL})(?: (?:${QUALIFIER}))?$`, "u");
/** A quick test that spares nearly every cell the others. */
const ANYWHERE = new RegExp(TOTAL);
const IS_SUBTOTAL = new RegExp(SUBTOTAL, "u");
const BRACKETS = /\(.*?\)|\[.*?\]/g;
/** Footnote marks and punctuation. */
const TRIMMINGS = /\^.*|(?<!\d)\d\W*$|[^\p{L}\p{M}\d]/gu;
/** A label stands among the first values of its row. */
const MOST_CELLS = 4;
const LONGEST = 80;

/** What marks a row as a possible total. */
export interface TotalLabel {
  /** `Grand total` is `plain`. A `phrase` may be `Total North`, but also `Total Energies`. */
  readonly kind: "plain" | "phrase" | "none";
  readonly text: string;
  readonly column?: number;
  readonly isSubtotal?: boolean;
}

/** Gives nothing for a row that is labelled as a record is. */
export function totalLabelOf({ cells }: GridRow, columns: readonly number[]): TotalLabel | undefined {
  const filled = columns.filter((column) => !isBlank(cells[column]));
  for (const column of filled.slice(0, MOST_CELLS)) {
    const cell = cells[column];
    if (typeof cell !== "string" || cell.length > LONGEST || !ANYWHERE.test(cell.toLowerCase())) continue;
    const text = cell.toLowerCase().replace(BRACKETS, (remark) => (ANYWHERE.test(remark) ? remark : " "));
    const words = text.replace(TRIMMINGS, " ").replace(/ +/g, " ").trim();
    if (!IN_PHRASE.test(words)) continue;
    const kind = PLAIN.test(words) ? "plain" : "phrase";
    return { kind, text: labelOf(cell), column, isSubtotal: IS_SUBTOTAL.test(words) };
  }
  const hasNoLabel =
    filled[0] !== columns[0] && filled.every((column) => isAmount(cells[column]) || !typeOf(cells[column]));
  return hasNoLabel ? { kind: "none", text: "" } : undefined;
}
