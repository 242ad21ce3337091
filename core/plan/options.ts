import type { OptionValue } from "../contracts/plugin.js";
import type { ReadSettings } from "../contracts/reader.js";
import type { Progress, Rejection } from "../contracts/result.js";
import type { Mode } from "../contracts/store.js";
import type { Column } from "../contracts/table.js";
import type { Cell } from "../contracts/values.js";
import type { Spelling } from "../convert/converter.js";
import type { Problem } from "../errors.js";
import type { ModelDefinition } from "../model/definition.js";
import type { Registry } from "../registry.js";

export interface ReadOptions extends ReadSettings, Spelling {
  /** A reader's name or extension. */
  readonly format?: string;
  /** The name of a sheet, table, layer or archive member, its number from 1, or `all`. */
  readonly part?: string | number;
  /** The coordinate system of the source's shapes or coordinates. It overrides the file and the model. */
  readonly sourceCrs?: string;
  /** Plugins' options and limits, as `-o key=value` sets them. */
  readonly options?: Readonly<Record<string, OptionValue>>;
  /** The default holds the built-in plugins. */
  readonly registry?: Registry;
  readonly signal?: AbortSignal;
  readonly onWarning?: (warning: Problem) => void;
  readonly onProgress?: (progress: Progress) => void;
  readonly onReject?: (rejection: Rejection) => void;
}

export interface CheckOptions extends ReadOptions {
  /** A definition, or the path of a YAML, JSON, JavaScript or TypeScript file. */
  readonly model?: string | URL | ModelDefinition;
  readonly to?: string;
  readonly table?: string;
  readonly mode?: Mode;
  /** How many rows may be rejected before the whole load is refused. The default is 0. */
  readonly maxRejects?: number | `${number}%` | "all";
  /** The path of a .csv or .ndjson file for the rejected rows. It is written only if there are any. */
  readonly rejects?: string;
  readonly onDuplicate?: "reject" | "first" | "last";
  /** The only fields to write. All are still checked. */
  readonly select?: readonly string[];
  /** Adds the fields that an existing table lacks, as nullable columns. */
  readonly evolve?: boolean;
  /** Adds the load's id, the file and the place to each row. */
  readonly provenance?: boolean;
  /** Appends content that was loaded before, and lets a file with no rows empty a table. */
  readonly force?: boolean;
  /** False leaves the store's ledger alone, so nothing keeps a file from being appended twice. */
  readonly ledger?: boolean;
  /** Gets the good rows, a batch at a time, before it is known whether the load will be committed. */
  readonly onRows?: (rows: readonly (readonly Cell[])[], columns: readonly Column[]) => void;
}

export interface LoadOptions extends CheckOptions {
  readonly to: string;
}
