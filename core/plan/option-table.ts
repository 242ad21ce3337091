import type { OptionType } from "../option-types.js";

export interface OptionEntry<Value = unknown, Place extends string = string> {
  /** Where the option applies. */
  readonly places: readonly Place[];
  readonly type: OptionType<Value>;
  /** As the help shows it: `--header-row <number>`. */
  readonly flag?: string;
  readonly help?: string;
}

export type OptionTable = Readonly<Record<string, OptionEntry>>;

type PlaceOf<Table extends OptionTable, Name extends keyof Table = keyof Table> = Table[Name]["places"][number];
type ValueOf<Entry> = Entry extends OptionEntry<infer Value> ? Value : never;

/** The type of an object with those options of a table that apply in a place. Each keeps its entry's doc comment. */
export type OptionsIn<Table extends OptionTable, Place extends PlaceOf<Table>> = {
  readonly [Name in keyof Table as Place extends PlaceOf<Table, Name> ? Name : never]?: ValueOf<Table[Name]>;
};

export function option<Value, Place extends string>(
  places: readonly Place[],
  type: OptionType<Value>,
  flag?: string,
  help?: string,
): OptionEntry<Value, Place> {
  return { places, type, flag, help };
}

/** The entries that apply in a place. */
export function entriesIn(table: OptionTable, place: string): OptionTable {
  return Object.fromEntries(Object.entries(table).filter(([, { places }]) => places.includes(place)));
}

/** Those of the given options that apply in a place. */
export function optionsIn<Table extends OptionTable, Place extends PlaceOf<Table>>(
  table: Table,
  place: Place,
  given: object,
): OptionsIn<Table, Place> {
  const entries = entriesIn(table, place);
  const applies = ([name, value]: [string, unknown]): boolean => value !== undefined && Object.hasOwn(entries, name);
  return Object.fromEntries(Object.entries(given).filter(applies)) as OptionsIn<Table, Place>;
}
