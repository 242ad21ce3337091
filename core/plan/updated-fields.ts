import { isDerived } from "../model/reshaping.js";
import type { Match } from "./match.js";
import type { Plan } from "./plan.js";
import type { RowPlan } from "./row-plan.js";

/**
 * For each field, whether an upsert replaces its stored value. It leaves alone a field that the file lacks, and so one
 * that is computed from such fields only. It warns of one that is computed from fewer fields than it names.
 */
export function updatedFields(
  { model: { fields }, columns, destination, run }: Plan,
  file: string,
  { steps, supplied }: Pick<RowPlan, "steps" | "supplied">,
  { origins }: Match,
): readonly boolean[] {
  if (destination?.mode !== "upsert") return supplied;
  const stepAt = new Map(steps.map((step) => [step.slot, step]));

  /** The slots that are read from the file to make a slot's cell. A constant has none. */
  function inputsOf(slot: number): number[] {
    const field = fields[slot];
    if (!field || !supplied[slot] || origins.has(field.name)) return [slot];
    const step = stepAt.get(slot);
    const uses = isDerived(field) ? step?.formula?.uses : step?.coordinates;
    return uses ? [...new Set(uses.flatMap(inputsOf))] : [slot];
  }

  return fields.map(({ name }, slot) => {
    const inputs = inputsOf(slot);
    const lacking = inputs.filter((input) => supplied[input] === false);
    if (lacking.length === 0) return true;
    if (lacking.length === inputs.length) return false;
    const names = lacking.map((input) => `"${fields[input]?.name}"`).join(" and ");
    const message = `is computed without ${names}, which the file lacks, and the result replaces the stored value`;
    if (columns.has(name)) run.warn({ code: "missing-column", file, field: name, message });
    return true;
  });
}
