import type { OptionValue } from "../contracts/plugin.js";
import type { Column, TableSchema } from "../contracts/table.js";
import type { Cell } from "../contracts/values.js";

/** What a store can do that its descriptor does not say. Each adds tests. */
export type StoreAbility =
  /** It refuses a row whose primary key is already in the table, when the row is written. */
  | "refuse-duplicates"
  /** It takes a plan's `addColumns`. */
  | "add-columns"
  /** It numbers a `generated` column. */
  | "generate-ids"
  /** A load waits until any other load of the table has ended. */
  | "lock";

/** What the conformance suite needs in order to try one store. */
export interface StoreHarness {
  /**
   * A target that no test has used. A store that cannot create tables gets an empty one like `schema` here. Every
   * schema's primary key is its column `id`, an integer.
   */
  target(table: string, schema: TableSchema): string | Promise<string>;
  /**
   * The table's rows in any order, or undefined if there is no table, read without the store's help. Numbers may be
   * given as text, booleans as 0 and 1, and a datetime with a space for its `T`. A JSON value is its text, bytes are a
   * Uint8Array and a shape is GeoJSON.
   */
  read(
    target: string,
    table: string,
    columns: readonly Column[],
  ):
    | readonly Readonly<Record<string, unknown>>[]
    | undefined
    | Promise<readonly Readonly<Record<string, unknown>>[] | undefined>;
  /** Whether the store cannot hold this value, and so must refuse its row. */
  cannotHold?(cell: Cell, column: Column): boolean;
  /** Whether to leave this value untried, because the format cannot show it: `""` beside null in CSV, say. */
  cannotShow?(cell: Cell, column: Column): boolean;
  /** The target is a file that is written whole, so nothing can be appended to one that exists. */
  readonly writtenWhole?: boolean;
  readonly can?: readonly StoreAbility[];
  /** The store's own options. */
  readonly options?: Readonly<Record<string, OptionValue>>;
}
