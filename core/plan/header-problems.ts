import { DataError, type Problem } from "../errors.js";
import type { CheckedModel, Field } from "../model/model.js";
import { didYouMean, foldName } from "../names.js";
import type { Fit } from "../reading/choose-parts.js";
import type { Header } from "../reading/row-batches.js";
import { coordinatesOf, intoField, type Match, matchColumns } from "./match.js";
import type { Plan } from "./plan.js";

const MODEL_CURES = {
  missing: "Add the column, or name it in the field's `from`.",
  unknown: "Add a field for each unknown column, or set `unknownFields: ignore` in the model, or use --select.",
};
const TABLE_CURES = {
  missing: "The existing table is the model, and needs each missing column.",
  unknown: "To add the unknown columns to the existing table, use --evolve; to leave them out, --select.",
};

/** Whether the source has what a field is read from. */
export function isSupplied(field: Field, model: CheckedModel, match: Match): boolean {
  if (field.name === intoField(model)) return match.unknown.length > 0;
  return match.origins.has(field.name) || hasCoordinates(field, model, match);
}

export function hasCoordinates(field: Field, model: CheckedModel, { origins }: Match): boolean {
  return field.point !== undefined && coordinatesOf(field, model).every(({ name }) => origins.has(name));
}

/** A header that would load beats any that would not; after that, the more fields it has, the better. */
export function fitTo(model: CheckedModel): Fit {
  return (header) => {
    const match = matchColumns(model, header);
    const { errors } = judge(model, header, match, new Set());
    return match.origins.size + (errors.length === 0 ? model.fields.length : 0);
  };
}

/** Refuses a file whose columns do not fit the model, with every reason at once. */
export function assertHeaderFits({ model, mayBeAbsent, run }: Plan, header: Header, file: string): void {
  if (header.columns.length === 0) return;
  const { errors, warnings } = judge(model, header, matchColumns(model, header), mayBeAbsent);
  const [first] = errors;
  if (first) {
    const cures = run.options.model === undefined ? TABLE_CURES : MODEL_CURES;
    const hints = [
      errors.some(({ code }) => code === "missing-column") && cures.missing,
      errors.some(({ code }) => code === "unknown-column") && cures.unknown,
    ];
    throw new DataError(first.code, "its columns do not fit the model", {
      file,
      hint: hints.filter(Boolean).join(" ") || undefined,
      problems: errors.map((problem) => ({ ...problem, file })),
    });
  }
  for (const warning of warnings) run.warn({ ...warning, file });
}

function judge(
  model: CheckedModel,
  header: Header,
  match: Match,
  mayBeAbsent: ReadonlySet<string>,
): { errors: Problem[]; warnings: Problem[] } {
  const errors: Problem[] = [];
  const warnings: Problem[] = [];
  const { fieldsMatch, unknownFields } = model;
  const unknown = match.unknown.map((column) => header.columns[column] ?? "");
  const expected = model.fields.filter(({ name, generated }) => !generated && name !== intoField(model));
  const missing = expected.filter((field) => !isSupplied(field, model, match));

  const needsAll = fieldsMatch === "exact" || fieldsMatch === "equal" || fieldsMatch === "subset";
  for (const field of missing) {
    const needed = field.constraints.required && field.default === undefined && !mayBeAbsent.has(field.name);
    const problem = { code: "missing-column", field: field.name, message: missingMessage(field, unknown) };
    (needed || needsAll ? errors : warnings).push(problem);
  }
  const allowsMore = fieldsMatch === "subset" || fieldsMatch === "partial" || unknownFields !== "refuse";
  const names = (missing.length > 0 ? missing : model.fields).map(({ name }) => name);
  for (const column of allowsMore ? [] : unknown) {
    errors.push({ code: "unknown-column", field: column, message: unknownMessage(column, model, names) });
  }

  if (errors.length === 0 && match.origins.size === 0 && intoField(model) === undefined) {
    errors.push({ code: "missing-column", message: `no field takes any of its columns: ${header.columns.join(", ")}` });
  }
  if (fieldsMatch === "exact" && !header.growing && !isInOrder(model, match)) {
    errors.push({
      code: "column-order",
      message: "the columns must be in the fields' order, as `fieldsMatch` is exact",
    });
  }
  if (header.shape && !takesColumn(match, header.columns.indexOf(header.shape.column))) {
    warnings.push({ code: "shape-left-out", message: "its shapes are left out, as the model has no geometry field" });
  }
  return { errors, warnings };
}

function missingMessage({ name, from, point }: Field, unknown: readonly string[]): string {
  if (point) return `the file has no shapes, nor the columns "${point.x}" and "${point.y}"`;
  const aliases = from.map((alias) => ` or "${alias}"`).join("");
  return `the file has no column "${name}"${aliases}.${didYouMean(name, unknown)}`;
}

function unknownMessage(column: string, { fields }: CheckedModel, candidates: readonly string[]): string {
  const namesake = fields.find(({ name }) => foldName(name) === foldName(column));
  if (!namesake) return `no field takes this column.${didYouMean(column, candidates)}`;
  return `no field takes this column: "${namesake.name}" is ${namesake.generated ? "generated" : "read from another"}`;
}

function takesColumn({ origins }: Match, column: number): boolean {
  return [...origins.values()].flat().some((origin) => origin.column === column);
}

function isInOrder({ fields }: CheckedModel, { origins }: Match): boolean {
  const columns = fields.flatMap(({ name }) => origins.get(name)?.[0]?.column ?? []);
  return columns.every((column, index) => column >= (columns[index - 1] ?? 0));
}
