import type { PackedRows } from "../contracts/packed-rows.js";
import type { Value } from "../contracts/values.js";
import { type GridRow, hasGaps, isBlank, labelOf } from "./cells.js";
import { holdsAmounts, isAmount, typeOf } from "./figures.js";
import { hasBreakdowns, mayBeChance } from "./kept-totals.js";
import { ColumnSum } from "./sums.js";
import { type TotalLabel, totalLabelOf } from "./total-labels.js";

/** So many rows are searched for the labels of totals. After them, only amounts that stand out draw a closer look. */
const FIRST_ROWS = 500;
const ROWS_FOR_SPELLING = 100;
const MOST_SECTIONS = 100;
/** After so many records with no total among them, only two columns are summed, so that a large file loses no time. */
const MANY_RECORDS = 50_000;
/** A record may well equal the sum of so few others. */
const FEW_RECORDS = 4;

/** A `doubtful` row looks like a total, but is kept as a record. */
export type Verdict = "record" | "total" | "doubtful";

/** A place from which a total may count: the top of the table, a heading, or another total. */
interface Section {
  readonly count: number;
  sums: readonly number[];
}

/** Keeps the running sums of a table, and tells its totals and subtotals from its records. */
export class Totals {
  /** A total has been found, so that any later row may be another. */
  #hasAny = false;
  #sums: readonly ColumnSum[];
  /** Reused for each row, so that plain rows make no garbage. */
  readonly #amounts: number[] = [];
  readonly #sections: Section[] = [];
  /** The number of records in the sums. */
  #count = 0;
  /** The number of rows that have had a close look. */
  #judged = 0;
  /** For each label of a total among the first rows, whether it usually adds up. */
  readonly #addsUp = new Map<string, boolean>();
  /** The labels that recur as a value like any other. */
  #categories = new Set<string>();
  /** The position of a row among the first that adds up, but perhaps by chance. */
  #chance: number | undefined;
  /** The table breaks one total down in several ways. No sum of it is right with or without its totals, so they stay. */
  #hasBreakdowns = false;

  /** @param columns The table's columns in the grid. */
  constructor(
    sample: readonly GridRow[],
    private readonly columns: readonly number[],
    private readonly isReport: boolean,
  ) {
    const first = sample.slice(0, FIRST_ROWS);
    const cellsIn = (column: number): (Value | undefined)[] =>
      first.slice(0, ROWS_FOR_SPELLING).map(({ cells }) => cells[column]);
    this.#sums = columns
      .filter((column) => holdsAmounts(first, column))
      .map((column) => new ColumnSum(column, cellsIn(column)));
    this.#restart();
    if (this.hasAmounts && first.some((row) => totalLabelOf(row, columns))) this.#rehearse(first);
    else this.#judged = FIRST_ROWS;
  }

  get hasAmounts(): boolean {
    return this.#sums.length > 0;
  }

  /** Adds a row to the sums, unless it needs `judge`. */
  addPlain(cells: readonly Value[]): boolean {
    if (this.#looksClosely) return false;
    const [sums, amounts] = [this.#sums, this.#amounts];
    for (let index = 0; index < sums.length; index++) {
      const amount = sums[index]?.amountIn(cells) ?? 0;
      if (sums[index]?.standsOut(amount)) return false;
      amounts[index] = amount;
    }
    this.#add(amounts);
    this.#narrow();
    return true;
  }

  /** Adds all of the rows to the sums, or none if any needs `judge`. */
  addPacked(rows: PackedRows): boolean {
    if (this.#looksClosely) return false;
    const states = this.#sums.map((sum) => sum.after(rows));
    if (states.includes(undefined)) return false;
    for (const [index, sum] of this.#sums.entries()) Object.assign(sum, states[index]);
    this.#count += rows.length;
    this.#narrow();
    return true;
  }

  judge(row: GridRow): Verdict {
    if (this.addPlain(row.cells)) return "record";
    this.#judged++;
    const amounts = this.#sums.map((sum) => sum.amountIn(row.cells));
    const hasAmounts = this.#sums.some(({ column }) => isAmount(row.cells[column]));
    const label = hasAmounts ? totalLabelOf(row, this.columns) : undefined;
    const verdict = label ? this.#verdictOn(row, label, amounts) : this.#verdictOnNamed(amounts);
    const mayBeName = row.position === this.#chance || (label?.kind === "phrase" && !hasGaps(row, this.columns));
    const isSum =
      verdict === "total" || (label && verdict === "doubtful" && !mayBeName && !this.#categories.has(label.text));
    if (!isSum && hasAmounts) this.#add(amounts);
    if (isSum || !hasAmounts || label?.kind === "none") this.#startSection();
    this.#hasAny ||= verdict === "total";
    return verdict === "total" && this.#hasBreakdowns ? "doubtful" : verdict;
  }

  /** Whether the last record looks like a total, which its amounts may not have shown. */
  doubts(last: GridRow): boolean {
    const kind = totalLabelOf(last, [...last.cells.keys()])?.kind;
    return kind === "plain" || (kind === "none" && this.#count >= MANY_RECORDS && !this.#addsUp.has(""));
  }

  get #looksClosely(): boolean {
    return this.hasAmounts && (this.#hasAny || this.#judged < FIRST_ROWS);
  }

  /** A label that mostly fails to add up is that of ordinary records, which must not be lost where it happens to. */
  #rehearse(sample: readonly GridRow[]): void {
    const tallies = new Map<string, { rows: number; totals: number }>();
    const categories = new Set<string>();
    const found: number[] = [];
    for (const [index, row] of sample.entries()) {
      const isTotal = this.judge(row) === "total";
      if (isTotal) found.push(index);
      const label = totalLabelOf(row, this.columns);
      if (!label || !row.cells.some(isAmount)) continue;
      const { text } = label;
      if (tallies.has(text) && this.#mayBeCategory(row, label)) categories.add(text);
      const { rows = 0, totals = 0 } = tallies.get(text) ?? {};
      tallies.set(text, { rows: rows + 1, totals: totals + Number(isTotal) });
    }
    for (const [text, { rows, totals }] of tallies) {
      // A missing label is weaker evidence than a word, so a tie counts against it.
      const addsUp = text === "" ? 2 * totals > rows : 2 * totals >= rows;
      if (addsUp || rows > 1) this.#addsUp.set(text, addsUp && !categories.has(text));
    }
    this.#categories = categories;
    const [only = 0] = found;
    if (found.length === 1 && only <= FEW_RECORDS && mayBeChance(sample, only, this.columns, this.#sums)) {
      this.#chance = sample[only]?.position;
    }
    this.#hasBreakdowns = hasBreakdowns(sample, found, this.#sums);
    this.#restart();
  }

  #restart(): void {
    for (const sum of this.#sums) Object.assign(sum, { sum: 0, largest: 0 });
    this.#hasAny = false;
    this.#count = 0;
    this.#judged = 0;
    this.#sections.length = 0;
    this.#startSection();
  }

  #verdictOn(row: GridRow, label: TotalLabel, amounts: readonly number[]): Verdict {
    const isKept = this.#addsUp.get(label.text) === false;
    const [top] = this.#sections;
    if (isKept && label.kind === "none") {
      return top && this.#count > 2 && this.#isSumOf(top, label, amounts) ? "doubtful" : "record";
    }
    if (row.position === this.#chance) return "doubtful";
    // A payment to "Total Energies" has a date and a purpose, as other records do.
    const others = row.cells.filter(
      (cell) => !isBlank(cell) && !isAmount(cell) && cell !== row.cells[label.column ?? 0],
    );
    if (label.kind === "phrase" && others.filter(typeOf).length > 1 && !hasGaps(row, this.columns)) return "record";
    const sections = label.kind === "none" ? [top, this.#sections.at(-1)] : this.#sections;
    const addsUp = sections.some((section) => section && this.#isSumOf(section, label, amounts));
    if (addsUp) return isKept ? "doubtful" : "total";
    const isLarge = this.#count > 1 && this.#sums.some(({ largest }, at) => Math.abs(amounts[at] ?? 0) > largest);
    return label.kind === "plain" || (isLarge && (label.kind === "none" || this.isReport || hasGaps(row, this.columns)))
      ? "doubtful"
      : "record";
  }

  /** A row such as `England` or `All ages` is a record, but is worth a warning if it is the sum of all above it. */
  #verdictOnNamed(amounts: readonly number[]): Verdict {
    const isSum = (sum: ColumnSum, index: number): boolean => sum.equals(amounts[index] ?? 0, 0, this.#count);
    if (this.#count < 3 || !this.#sums.every(isSum)) return "record";
    return amounts.reduce((digits, amount) => digits + digitsOf(amount), 0) >= 6 ? "doubtful" : "record";
  }

  /** In a program's output, full rows such as `2020, Norway, Total, 17` have "Total" as one value of a category. */
  #mayBeCategory(row: GridRow, label: TotalLabel): boolean {
    if (this.isReport || label.isSubtotal || hasGaps(row, this.columns)) return false;
    return this.columns.length > 2 && (label.column !== this.columns[0] || this.columns.length > this.#sums.length + 1);
  }

  #isSumOf(section: Section, { kind }: TotalLabel, amounts: readonly number[]): boolean {
    const rows = this.#count - section.count;
    let digits = 0;
    let areAllSums = true;
    for (const [index, sum] of this.#sums.entries()) {
      const [amount = 0, before = 0] = [amounts[index], section.sums[index]];
      if (amount === 0) continue;
      if (sum.equals(amount, before, rows)) digits += digitsOf(amount);
      else if (Math.abs(amount) <= sum.largest || isRoundedSum(amount, sum.sum - before, rows)) areAllSums = false;
      else return false;
    }
    if (rows === 0 || digits === 0) return false;
    // Any row may repeat the one above it, so a group of one counts only in a table that has other subtotals.
    if (rows === 1) {
      const hasOthers =
        kind === "none" ? this.#addsUp.get("") : this.#hasAny || [...this.#addsUp.values()].includes(true);
      return areAllSums && hasOthers === true;
    }
    if (kind === "plain") return true;
    // The more digits agree, the less likely is chance. An average or a rate among them is no evidence.
    return digits + (rows > 2 ? 1 : 0) + (this.#hasAny ? 1 : 0) >= (areAllSums ? 3 : 6);
  }

  #add(amounts: readonly number[]): void {
    for (let index = 0; index < this.#sums.length; index++) this.#sums[index]?.add(amounts[index] ?? 0);
    this.#count++;
  }

  /** Keeps the first and the last of the columns that are likeliest to have a total. */
  #narrow(): void {
    if (this.#count < MANY_RECORDS || this.#sums.length <= 2) return;
    const money = this.#sums.filter(({ isMoney }) => isMoney);
    const likely = money.length > 0 ? money : this.#sums.slice(1);
    const isKept = this.#sums.map((sum) => sum === likely[0] || sum === likely.at(-1));
    this.#sums = this.#sums.filter((_sum, index) => isKept[index]);
    for (const section of this.#sections) section.sums = section.sums.filter((_sum, index) => isKept[index]);
  }

  #startSection(): void {
    if (this.#sections.length === MOST_SECTIONS) this.#sections.splice(1, 1);
    this.#sections.push({ count: this.#count, sums: this.#sums.map(({ sum }) => sum) });
  }
}

/** Its digits, of which a run of zeros at the end counts as one, as round numbers often coincide. */
function digitsOf(amount: number): number {
  return labelOf(Number(amount.toPrecision(12)))
    .replace(/^[-0.]+|\./g, "")
    .replace(/0+$/, "0").length;
}

/** Publishers round each figure on its own, so that their total may differ a little from the sum. */
function isRoundedSum(amount: number, sum: number, rows: number): boolean {
  const [digits = "", exponent] = Number(amount.toPrecision(12)).toExponential().split("e");
  const lastPlace = 10 ** (Number(exponent) + 1 - digits.replace(/\D/g, "").length);
  return Math.abs(amount - sum) <= Math.min((lastPlace * (rows + 1)) / 2, Math.abs(sum) / 100);
}
