import type { ColumnType, ExistingColumn } from "#core";

/** What a column's type tells of it. */
export type Traits = Omit<ExistingColumn, "name" | "nativeType">;

/** The types whose cells are text already. */
export const TEXTUAL: readonly ColumnType[] = ["decimal", "date", "time", "datetime", "json"];

/** The numbers in the brackets of a type such as `numeric(8,2)`. */
export function modifiersOf({ full }: { readonly full: string }): number[] {
  return /^[\w ]+\((-?\d+(?:,-?\d+)?)\)/.exec(full)?.[1]?.split(",").map(Number) ?? [];
}
