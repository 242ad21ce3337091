import { ValueProblem } from "../convert/converter.js";
import { boundOf } from "../convert/model-values.js";
import { comparisonOf } from "../convert/order.js";
import { columnTypeOf } from "../convert/types.js";
import { UsageError } from "../errors.js";
import { resolveCrs } from "../geometry/crs/system.js";
import type { Findings, Path } from "../model/findings.js";
import { geometrySpecOf } from "../model/geometry-spec.js";
import type { Field } from "../model/model.js";
import { fieldFaults } from "./field-problems.js";

const BOUND_PAIRS = [
  ["minimum", "maximum"],
  ["minimum", "exclusiveMaximum"],
  ["exclusiveMinimum", "maximum"],
  ["exclusiveMinimum", "exclusiveMaximum"],
] as const;

/** Checks what only the field's type can judge: its format, pattern, bounds, choices, default and system. */
export async function checkValues(field: Field, path: Path, findings: Findings): Promise<void> {
  if (findings.hasFailed([...path, "type"])) return;
  const faults = await fieldFaults(field);
  for (const fault of faults) findings.failWith([...path, ...fault.path], fault.message);
  // Bounds cannot be read while the way to read them is wrong.
  if (faults.every(({ path: [key] }) => key === "constraints" || key === "default")) checkBounds(field, path, findings);
  if (columnTypeOf(field) === "geometry") await checkGeometry(field, path, findings);
}

function checkBounds(field: Field, path: Path, findings: Findings): void {
  for (const [lower, upper] of BOUND_PAIRS) {
    const [least, most] = [boundOf(field, lower), boundOf(field, upper)];
    if (least === undefined || most === undefined || least instanceof ValueProblem || most instanceof ValueProblem)
      continue;
    const order = comparisonOf(field)?.(least, most) ?? -1;
    const mayMeet = lower === "minimum" && upper === "maximum";
    if (order > 0 || (order === 0 && !mayMeet)) {
      findings.fail([...path, "constraints", lower], `leaves no value within the ${upper}. Swap them, or mend one.`);
    }
  }
}

async function checkGeometry(field: Field, path: Path, findings: Findings): Promise<void> {
  const trials = {
    geometryType: (): unknown => geometrySpecOf(field),
    crs: (): unknown => field.crs && resolveCrs(field.crs),
    sourceCrs: (): unknown => field.sourceCrs && resolveCrs(field.sourceCrs),
  };
  for (const [key, trial] of Object.entries(trials)) {
    try {
      await trial();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      findings.failWith([...path, key], `${error.message}. ${error.hint ?? ""}`.trim());
    }
  }
}
