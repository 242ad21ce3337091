import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import type { Value } from "../contracts/values.js";
import type { FieldDefinition } from "../model/definition.js";
import type { Field } from "../model/model.js";
import { type ConvertContext, ValueProblem } from "./converter.js";
import { compileField } from "./field.js";

export type Sketch = Partial<Omit<Field, "type">> & { type: FieldDefinition["type"] };
export type Options = Partial<ConvertContext>;

export const SEEDED = { seed: 20260503, numRuns: 300 };

export function fieldOf(sketch: Sketch): Field {
  return { name: "f", constraints: {}, missingValues: [""], from: [], transform: [], ...sketch } as Field;
}

export function contextOf(options: Options = {}): ConvertContext {
  return { warn: () => undefined, ...options };
}

export function converterOf(sketch: Sketch, options?: Options) {
  return compileField(fieldOf(sketch), contextOf(options));
}

/** How a table of cases says that a value is rejected. */
export function rejected(code: string) {
  return { rejected: code };
}

export const WRONG = rejected("wrong-type");
export const INEXACT = rejected("inexact");
export const AMBIGUOUS = rejected("ambiguous");

/** What a column that holds only this value makes of it. */
export async function outcome(sketch: Sketch, value: unknown, options?: Options) {
  const cell = (await converterOf(sketch, options)).convert(value as Value);
  return cell instanceof ValueProblem ? rejected(cell.scope === "value" ? cell.code : cell.scope) : cell;
}

/** A field, then pairs of a value and its outcome, then any options. */
export type Cases = [Sketch, [unknown, unknown][], Options?][];

export function testCases(cases: Cases): void {
  for (const [sketch, pairs, options] of cases) {
    describe(inspect({ ...sketch, ...options }, { breakLength: Number.POSITIVE_INFINITY, depth: 3 }), () => {
      for (const [value, expected] of pairs) {
        it(inspect(value, { maxStringLength: 60 }), async () => {
          expect(await outcome(sketch, value, options)).toEqual(expected);
        });
      }
    });
  }
}
