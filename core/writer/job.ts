import type { Cell } from "../contracts/values.js";
import type { Converter } from "../convert/converter.js";
import type { CheckedModel } from "../model/model.js";
import type { LoadRun } from "../plan/start-run.js";
import type { SourceTable } from "../reading/source-table.js";

/** Everything that decides which rows are good. */
export interface Job {
  readonly run: LoadRun;
  readonly model: CheckedModel;
  readonly tables: readonly SourceTable[];
  /** Fields whose column a file may lack, because the store has a value for them. */
  readonly mayBeAbsent: ReadonlySet<string>;
  /** By field: what the existing table's column demands beyond the model. */
  readonly columnLimits: ReadonlyMap<string, Converter>;
  /** A column that is absent is not the same as an empty one, so a file's columns must be known before its rows. */
  readonly absenceMatters: boolean;
  /** The fields of each key that the input could repeat. `onDuplicate` applies to the first. */
  readonly keys: readonly (readonly string[])[];
  /** Looks keys up in a table of the target, or in the one being loaded if `table` is undefined. */
  hasKeys?(table: string | undefined, columns: readonly string[], keys: readonly Cell[][]): Promise<boolean[]>;
}

/** The job of checking tables against a model alone. */
export function plainJob(run: LoadRun, model: CheckedModel, tables: readonly SourceTable[]): Job {
  const isGenerated = (name: string): boolean => model.fields.some((field) => field.name === name && field.generated);
  const keys = [model.primaryKey, ...model.uniqueKeys].filter((key) => key.length > 0 && !key.some(isGenerated));
  return { run, model, tables, keys, mayBeAbsent: new Set(), columnLimits: new Map(), absenceMatters: false };
}
