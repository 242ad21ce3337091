import type { ColumnType } from "../contracts/table.js";
import type { Value } from "../contracts/values.js";
import { compileConstraints, patternConstraint, schemaConstraint } from "../convert/constraints.js";
import { ValueProblem } from "../convert/converter.js";
import { patternOf } from "../convert/dates.js";
import { BOUNDS, boundOf, categoriesOf, choicesOf, modelCell } from "../convert/model-values.js";
import { comparisonOf, membership } from "../convert/order.js";
import { strptimeFault } from "../convert/strptime.js";
import { zoneNamed } from "../convert/time-zone.js";
import { columnTypeOf } from "../convert/types.js";
import { messageOf } from "../errors.js";
import { toJson } from "../json.js";
import type { Field } from "../model/model.js";
import { didYouMean } from "../names.js";

/** A mistake in a model, and the keys that lead to it from the field. */
export interface FieldFault {
  path: (string | number)[];
  message: string;
}

const FORMATS: Readonly<Record<string, readonly string[]>> = {
  string: ["email", "uri", "binary", "uuid"],
  geopoint: ["array", "object"],
  geojson: ["topojson"],
};

/** The columns that each constraint can apply to. Bounds go by whether the type has an order. */
const CONSTRAINED = {
  minLength: ["string", "binary", "json"],
  maxLength: ["string", "binary", "json"],
  pattern: ["string", "binary"],
  jsonSchema: ["json"],
} as const;

function typeName({ type }: Field): string {
  return typeof type === "string" ? type : type.name;
}

function* formatFaults(field: Field): Generator<FieldFault> {
  const { type, format } = field;
  if (format === undefined || typeof type !== "string") return;
  if (type === "date" || type === "time" || type === "datetime") {
    const pattern = patternOf(field);
    const reason = pattern === undefined ? undefined : strptimeFault(pattern, type);
    if (reason) yield { path: ["format"], message: `the format "${format}" ${reason}` };
    return;
  }
  const known = ["default", ...(FORMATS[type] ?? [])];
  if (known.includes(format)) return;
  const message = `the type ${type} has no format "${format}", only ${known.join(", ")}.${didYouMean(format, known)}`;
  yield { path: ["format"], message };
}

function* spellingFaults(field: Field): Generator<FieldFault> {
  const { decimalChar, groupChar, timezone } = field;
  if (decimalChar !== undefined && !/^[^\d+-]+$/.test(decimalChar)) {
    yield { path: ["decimalChar"], message: "decimalChar cannot be empty, a digit or a sign" };
  }
  if (groupChar && (/\d/.test(groupChar) || groupChar === decimalChar)) {
    yield { path: ["groupChar"], message: "groupChar cannot be a digit or the same as decimalChar" };
  }
  if (field.delimiter === "") yield { path: ["delimiter"], message: "the delimiter cannot be empty" };
  const both = field.trueValues?.find((word) => field.falseValues?.includes(word));
  if (both !== undefined) yield { path: ["falseValues"], message: `"${both}" is among the trueValues too` };
  if (timezone === undefined) return;
  if (columnTypeOf(field) !== "datetime" && field.itemType !== "datetime") {
    yield { path: ["timezone"], message: `timezone does not apply to the type ${typeName(field)}` };
  } else if (zoneNamed(timezone) === undefined) {
    const suggestion = didYouMean(timezone, Intl.supportedValuesOf("timeZone"));
    const message = `the time zone "${timezone}" is not one such as UTC, +02:00 or Europe/Oslo.${suggestion}`;
    yield { path: ["timezone"], message };
  }
}

function* misplacedConstraints(field: Field): Generator<FieldFault> {
  const applies = (types: readonly ColumnType[]): boolean => types.includes(columnTypeOf(field));
  const misplaced = Object.entries(CONSTRAINED).flatMap(([name, types]) => (applies(types) ? [] : [name]));
  if (comparisonOf(field) === undefined) misplaced.push(...BOUNDS);
  if (columnTypeOf(field) === "geometry") misplaced.push("enum");
  for (const [name, value] of Object.entries(field.constraints)) {
    if (value === undefined || !misplaced.includes(name)) continue;
    yield { path: ["constraints", name], message: `${name} does not apply to the type ${typeName(field)}` };
  }
}

function* boundFaults(field: Field): Generator<FieldFault> {
  for (const name of BOUNDS) {
    const bound = boundOf(field, name);
    if (!(bound instanceof ValueProblem)) continue;
    yield { path: ["constraints", name], message: `the ${name} ${toJson(field.constraints[name])} ${bound.message}` };
  }
}

function* choiceFaults(field: Field, path: string[], choices: readonly Value[] = []): Generator<FieldFault> {
  const categories = choicesOf({ ...field, constraints: {} });
  const isCategory = categories && membership(field, categories);
  for (const [index, choice] of choices.entries()) {
    const cell = modelCell(field, choice);
    if (cell instanceof ValueProblem) {
      yield { path: [...path, index], message: `the choice ${toJson(choice)} ${cell.message}` };
    } else if (cell !== null && isCategory?.(cell) === false) {
      yield { path: [...path, index], message: `the choice ${toJson(choice)} is not among the categories` };
    }
  }
}

async function compileFaults(name: string, compiling: Promise<unknown> | undefined): Promise<FieldFault[]> {
  try {
    await compiling;
    return [];
  } catch (error) {
    return [{ path: ["constraints", name], message: `the ${name} cannot be used: ${messageOf(error)}` }];
  }
}

async function defaultFaults(field: Field): Promise<FieldFault[]> {
  const cell = modelCell(field, field.default ?? null);
  if (cell === null) return [];
  const fault = cell instanceof ValueProblem ? cell : (await compileConstraints(field))(cell);
  return fault ? [{ path: ["default"], message: `the default ${toJson(field.default)} ${fault.message}` }] : [];
}

/** What is wrong with a field's format, constraints, default or time zone. */
export async function fieldFaults(field: Field): Promise<FieldFault[]> {
  // Bounds and choices cannot be read while the way to read them is wrong, nor a default checked against bad ones.
  const basics = [...formatFaults(field), ...spellingFaults(field), ...misplacedConstraints(field)];
  if (basics.length > 0) return basics;
  const { pattern, jsonSchema } = field.constraints;
  const faults = [
    ...boundFaults(field),
    ...choiceFaults(field, ["categories"], categoriesOf(field)),
    ...choiceFaults(field, ["constraints", "enum"], field.constraints.enum),
    ...(await compileFaults("pattern", pattern === undefined ? undefined : patternConstraint(pattern))),
    ...(await compileFaults("jsonSchema", jsonSchema && schemaConstraint(jsonSchema))),
  ];
  return faults.length > 0 ? faults : defaultFaults(field);
}
