import type { SourceRow } from "../contracts/rows.js";
import type { Value } from "../contracts/values.js";
import type { ConvertContext, Converter, ValueProblem } from "../convert/converter.js";
import { compileCoordinate } from "../convert/coordinate.js";
import { compileField } from "../convert/field.js";
import { compilePreparation } from "../convert/prepare.js";
import { toJson } from "../json.js";
import type { CheckedModel, Field } from "../model/model.js";
import type { Header, SourceBatch } from "../reading/row-batches.js";
import { hasCoordinates, isSupplied } from "./header-problems.js";
import { coordinatesOf, intoField, type Match, matchColumns, type Origin } from "./match.js";
import { isEmpty, valueAt } from "./origins.js";
import type { Plan } from "./plan.js";

/** The making of one cell. */
export interface Step {
  readonly name: string;
  /** Where the cell goes: at its field's index, or after the fields for a coordinate that is no field. */
  readonly slot: number;
  /** The source column, or -1 if there is none. */
  readonly column: number;
  /** Set where the value is not simply what is in that column. */
  readonly read: ((row: SourceRow) => Value | undefined | ValueProblem) | undefined;
  /** The slots of a point's coordinates. `read` is for the records that have none. */
  readonly coordinates: readonly number[] | undefined;
  readonly followsPath: boolean;
  /** Runs a user's transforms. It is apart from `converter`, which may have to look at a value twice. */
  readonly transform: ((value: Value | undefined) => Value | ValueProblem) | undefined;
  readonly converter: Converter;
  /** Judges the cell by what an existing column demands besides. */
  readonly limits: Converter | undefined;
}

/** How the rows under one header become rows of the model. */
export interface RowPlan {
  readonly steps: readonly Step[];
  readonly slotCount: number;
  /** For each field, whether the source has it, or may yet turn out to. */
  readonly supplied: readonly boolean[];
}

type Origins = readonly Origin[] | undefined;

const NUMERIC: readonly Field["type"][] = ["number", "integer", "decimal"];

/** Plans the rows of one table. Its converters last from header to header, with the spellings that they learn. */
export class Planner {
  readonly #converters = new Map<string, Converter>();
  #last: { key: string; columns: readonly string[]; plan: RowPlan } | undefined;

  /** @param allColumns Those of a table with growing columns, if it has been read through for them. */
  constructor(
    private readonly plan: Plan,
    private readonly file: string,
    private readonly allColumns?: readonly string[],
  ) {}

  async planFor(batch: SourceBatch): Promise<RowPlan> {
    const columns = this.allColumns ?? batch.columns;
    const key = JSON.stringify([batch.shape, batch.spellings, batch.noisyNumbers]);
    const last = this.#last;
    const isSame = last?.key === key && last.columns.length === columns.length;
    if (isSame && last.columns.every((name, index) => name === columns[index])) return last.plan;
    const plan = await this.#planRows({ ...batch, columns });
    this.#last = { key, columns: [...columns], plan };
    return plan;
  }

  async #planRows(batch: SourceBatch): Promise<RowPlan> {
    const { model, mayBeAbsent, columnLimits } = this.plan;
    const match = matchColumns(model, batch);
    const open = batch.growing === true && !this.allColumns;
    const supplied = model.fields.map((field) => !field.generated && (open || isSupplied(field, model, match)));
    const steps: Step[] = [];
    const points: Step[] = [];
    let slotCount = model.fields.length;

    for (const [slot, field] of model.fields.entries()) {
      const isLeftToStore = !supplied[slot] && mayBeAbsent.has(field.name) && field.default === undefined;
      if (field.generated || isLeftToStore) continue;
      const transform = hasOwnTransform(field) ? compilePreparation(field) : undefined;
      const converter = await this.#fieldConverter(transform ? { ...field, transform: [] } : field, batch, match);
      const origins = match.origins.get(field.name);
      const limits = columnLimits.get(field.name);
      const step = { ...plainStep(field.name, slot, converter, origins, batch), transform, limits };
      if (field.name === intoField(model)) {
        steps.push({ ...step, read: gatherUnknown(field, batch, match) });
      } else if (isMadeOfCoordinates(field, model, match)) {
        const coordinates = await this.#coordinates(field, batch, match, slotCount);
        steps.push(...coordinates.steps);
        slotCount += coordinates.steps.length;
        points.push({ ...step, coordinates: coordinates.slots, read: gather(origins, batch) });
      } else {
        steps.push(step);
      }
    }
    return { steps: [...steps, ...points], slotCount, supplied };
  }

  /** A coordinate that is a numeric field is taken as that field converts it. Any other gets a step of its own. */
  async #coordinates(
    point: Field,
    batch: SourceBatch,
    match: Match,
    freeSlot: number,
  ): Promise<{ slots: number[]; steps: Step[] }> {
    const { model } = this.plan;
    const slots: number[] = [];
    const steps: Step[] = [];
    for (const { axis, name } of coordinatesOf(point, model)) {
      const fieldSlot = model.fields.findIndex((field) => field.name === name && NUMERIC.includes(field.type));
      const slot = fieldSlot >= 0 ? fieldSlot : freeSlot + steps.length;
      slots.push(slot);
      if (fieldSlot >= 0) continue;
      const context = this.#context(name, batch, this.#sourceCrs(point, batch, match));
      const converter = await this.#cached([point.name, axis], context, () => compileCoordinate(point, axis, context));
      steps.push(plainStep(name, slot, converter, match.origins.get(name), batch));
    }
    return { slots, steps };
  }

  #fieldConverter(field: Field, batch: SourceBatch, match: Match): Promise<Converter> {
    const sourceCrs = field.type === "geometry" ? this.#sourceCrs(field, batch, match) : undefined;
    const context = this.#context(field.name, batch, sourceCrs);
    return this.#cached([field.name], context, () => compileField(field, context));
  }

  #sourceCrs(field: Field, { shape }: Header, match: Match): string | undefined {
    const stated = match.shapeField === field ? (shape?.crs ?? field.sourceCrs) : field.columnsCrs;
    return this.plan.run.options.sourceCrs ?? stated;
  }

  #context(name: string, { spellings, noisyNumbers }: SourceBatch, sourceCrs: string | undefined): ConvertContext {
    const { run } = this.plan;
    const { dateOrder = spellings?.[name]?.dateOrder, decimal = spellings?.[name]?.decimal } = run.options;
    const warn: ConvertContext["warn"] = (warning) => run.warn({ file: this.file, field: name, ...warning });
    return { dateOrder, decimal, noisyNumbers, sourceCrs, warn };
  }

  async #cached(name: string[], context: ConvertContext, compile: () => Promise<Converter>): Promise<Converter> {
    const key = JSON.stringify([name, context]);
    const converter = this.#converters.get(key) ?? (await compile());
    this.#converters.set(key, converter);
    return converter;
  }
}

/** A shape has no spelling to look ahead for, and a point is made of other cells, so its converter transforms it. */
function hasOwnTransform({ type, transform }: Field): boolean {
  return type !== "geometry" && transform.some((step) => typeof step === "function");
}

function plainStep(name: string, slot: number, converter: Converter, origins: Origins, header: Header): Step {
  const [first, second] = origins ?? [];
  const followsPath = origins?.some(({ path }) => path.length > 0) ?? false;
  const read = first && !second && !followsPath ? undefined : gather(origins, header);
  return {
    name,
    slot,
    column: first?.column ?? -1,
    read,
    coordinates: undefined,
    followsPath,
    transform: undefined,
    converter,
    limits: undefined,
  };
}

function gather(origins: Origins = [], { columns }: Header): Step["read"] {
  return (row) => valueAt(row, origins, columns);
}

function gatherUnknown(field: Field, { columns }: Header, { unknown }: Match): Step["read"] {
  return (row) => {
    const entries = unknown.filter((column) => !isEmpty(row[column])).map((column) => [columns[column], row[column]]);
    if (entries.length === 0) return null;
    const record: Value = Object.fromEntries(entries);
    return field.type === "string" ? toJson(record) : record;
  };
}

function isMadeOfCoordinates(field: Field, model: CheckedModel, match: Match): boolean {
  if (!field.point || match.shapeField === field) return false;
  return !match.origins.has(field.name) || hasCoordinates(field, model, match);
}
