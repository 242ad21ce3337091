import { type Cell, type Column, type Geometry, toText, toWkt } from "#core";

/** The contract of `Cell` says that a cell of a geometry column is a shape. */
export function shapeIn(cell: Cell | undefined): Geometry | null {
  return (cell ?? null) as Geometry | null;
}

/** A cell as the text that a field of its type reads back: shapes as WKT, bytes as base64, nested values as JSON. */
export function cellText(cell: Cell, { type }: Column): string {
  const shape = type === "geometry" ? shapeIn(cell) : null;
  return shape ? toWkt(shape) : toText(cell);
}
