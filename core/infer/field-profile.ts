import { valueIn } from "../contracts/rows.js";
import { patternsOf } from "../convert/dates.js";
import { MARK_OF_CHAR, statedDecimalChar } from "../convert/numbers.js";
import type { Field } from "../model/model.js";
import type { SourceBatch } from "../reading/row-batches.js";
import type { Assumption } from "./assumption.js";
import { ColumnProfile } from "./column-profile.js";
import type { GuessSettings } from "./guess.js";
import { Marks } from "./marks.js";

const KINDS: readonly (readonly Field["type"][])[] = [
  ["integer", "number", "decimal", "year"],
  ["date", "datetime"],
  ["time"],
  ["yearmonth"],
];

/** Works out how the values are written for a field whose type a model or a table has fixed. */
export class FieldProfile {
  readonly #column: ColumnProfile;
  readonly #kind: readonly Field["type"][] | undefined;
  /** The column's profile stops at a bad value, whereas the field keeps its type, and the later marks still count. */
  readonly #marks = new Marks();

  constructor(
    private readonly field: Field,
    settings: GuessSettings,
  ) {
    const { name, type, dateOrder = settings.dateOrder, yearsFrom, timezone, missingValues: missing } = field;
    const decimal = MARK_OF_CHAR[statedDecimalChar(field, settings) ?? ""];
    this.#column = new ColumnProfile(name, { infer: true, dateOrder, decimal, yearsFrom, missing, timezone });
    this.#kind = KINDS.find((kind) => kind.includes(type));
  }

  add(batch: SourceBatch, column: number): void {
    this.#column.add(batch, column);
    for (let index = 0; this.#kind && index < batch.rows.length; index++) {
      const value = this.#column.filled(valueIn(batch.rows, index, column));
      if (typeof value === "string") this.#marks.takes(value);
    }
  }

  /** Whether the field holds text that would have another type only by assumption. */
  get couldBeTyped(): boolean {
    return this.field.type === "string" && this.#column.conclude().assumptions !== undefined;
  }

  /** The field with the keys that read its values. Those that it has already are left as they are. */
  conclude(): { field: Field; assumptions: readonly Assumption[] } {
    const marked = { ...this.field, missingValues: [...this.field.missingValues, ...this.#marks.texts] };
    const { typing, assumptions } = this.#column.conclude();
    const isOpen = patternsOf(this.field).length === 0 && this.field.bareNumber === undefined;
    if (!isOpen || !assumptions || !this.#kind?.some((type) => type === typing.type)) {
      return { field: marked, assumptions: this.#marks.assumptions.all };
    }
    const { format = marked.format, yearsFrom, bareNumber, dateOrder = marked.dateOrder } = typing;
    const decimalChar = statedDecimalChar(marked, {}) ?? typing.decimalChar;
    return { field: { ...marked, format, yearsFrom, bareNumber, dateOrder, decimalChar }, assumptions };
  }
}
