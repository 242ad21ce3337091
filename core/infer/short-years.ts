import type { DateOrder } from "../convert/converter.js";
import { DATE_ORDERS, shortYearFormats } from "../convert/short-year.js";
import { strptime } from "../convert/strptime.js";
import type { Assumption } from "./assumption.js";
import { KeptAsText, type Typing } from "./guess.js";
import { wordsOf } from "./name-words.js";

const MOST_FORMATS = 8;
/** As Java's date formats have it. */
const YEARS_AHEAD = 20;
const BIRTH = /birth|^(?:dob|born)$|geburt|geboorte|naissance|nacimiento|nascita|nascimento/;
/** `1.2.10` is as likely a version. */
const VERSION_LIKE = /^(?:\d\.[1-9]?\d|[1-9]\d\.\d)\.\d\d$/;
/** Stands for the order of dates whose month is named, which fit a column of any order. */
const NAMED = "named";

/** The first of the hundred years that a column's two-digit years are taken to mean. */
export function yearsFromFor(columnName: string): number {
  const isBirth = wordsOf(columnName).some((word) => BIRTH.test(word));
  return new Date().getUTCFullYear() + (isBirth ? 0 : YEARS_AHEAD) - 99;
}

/** Works out the formats of a column's dates that have two-digit years. */
export class ShortYears {
  /** The formats that are needed in each order that has fitted every value so far. */
  readonly #formats: Map<DateOrder, Set<string>>;
  #count = 0;
  #example = "";
  #mayBeVersions = true;

  constructor(
    private readonly stated: DateOrder | undefined,
    private readonly yearsFrom: number,
  ) {
    this.#formats = new Map((stated ? [stated] : DATE_ORDERS).map((order) => [order, new Set()]));
  }

  /** What the text is in each order that still fits the column, or undefined if none does. */
  read(text: string): Partial<Record<DateOrder, string>> | undefined {
    const readings = new Map<string, { format: string; iso: string }>();
    for (const [order, format] of Object.entries(shortYearFormats(text, this.stated))) {
      const iso = strptime(format, "datetime", this.yearsFrom)(text);
      if (iso !== undefined) readings.set(format.includes("%b") ? NAMED : order, { format, iso });
    }
    const isos: Record<string, string> = {};
    for (const [order, formats] of this.#formats) {
      const reading = readings.get(NAMED) ?? readings.get(order);
      if (reading && formats.add(reading.format).size <= MOST_FORMATS) isos[order] = reading.iso;
      else this.#formats.delete(order);
    }
    if (this.#count++ === 0) this.#example = text;
    this.#mayBeVersions &&= VERSION_LIKE.test(text);
    return this.#formats.size > 0 ? isos : undefined;
  }

  get assumption(): Assumption {
    const effect = `is taken to lie from ${this.yearsFrom} to ${this.yearsFrom + 99}, which the key yearsFrom can change`;
    return { cause: "a two-digit year", effect, example: this.#example, count: this.#count };
  }

  /** @param known The order that the dates with four-digit years have shown. */
  conclude(known: DateOrder | undefined): { typing: Typing; order?: DateOrder } | KeptAsText | undefined {
    const fitting = [...this.#formats].filter(([order]) => known === undefined || order === known);
    const [first, ...others] = fitting;
    if (first === undefined || this.#mayBeVersions) return undefined;
    const [order, [format = "", ...more]] = first;
    const typing = { format: more.length > 0 ? [format, ...more] : format, yearsFrom: this.yearsFrom };
    if (others.length === 0) return { typing, order };
    if ([format, ...more].every((each) => each.includes("%b"))) return { typing };
    const flag = fitting.map(([each]) => `--date-order ${each}`).join(" or ");
    return new KeptAsText(this.#example, `can be read in several orders; say which with ${flag}`, flag);
  }
}
