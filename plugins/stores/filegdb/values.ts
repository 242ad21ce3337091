// GDAL cuts, rounds and wraps values without a word, so each is held against its field here.

import {
  type Cell,
  type ColumnType,
  type Geometry,
  type Problem,
  pathsOf,
  toJson,
  toWkb,
  type ValueProblem,
} from "#core";
import {
  asDouble,
  fitsFloat32,
  HAS_OFFSET,
  hasEmptyPart,
  hasOffset,
  LACKS_OFFSET,
  longerThan,
  storeLimit,
  toGuid,
  wouldChange,
} from "../../shared/sql/index.js";
import { axesOf, endOf, isOffGrid } from "./grid.js";
import { DEFAULT_TEXT_LENGTH, type Field, MOST_LONG } from "./layer.js";

/** A value as the stage holds it. */
export type Stored = string | number | Uint8Array | null;

/** Takes a cell that is not null. */
export type Encoder = (cell: Cell) => Stored | ValueProblem;

/** Little-endian, with no envelope. */
const GEOPACKAGE_HEADER = Buffer.from("GP\0\x01\0\0\0\0", "latin1");

const HAS_NUL = storeLimit("has a NUL character, at which the geodatabase would cut it");
const EMPTY_SHAPE = storeLimit("is an empty shape or has an empty part, which the geodatabase would drop");
const HAS_FRACTION = storeLimit("has a fraction of a second, which a Date field would drop; a string field keeps it");
const OUT_OF_YEARS = storeLimit("is outside the years 100 to 9999, which a Date field holds");
const LAST_SECOND = storeLimit("is the last second of 1969, which GDAL cannot tell from the first of 1970");

export function encoderFor(field: Field, type: ColumnType, warn: (warning: Problem) => void): Encoder {
  switch (field.kind) {
    case "Object ID":
      return wholeNumbers(field, 1, MOST_LONG);
    case "Short":
      return wholeNumbers(field, -(2 ** 15), 2 ** 15 - 1);
    case "Long":
      return wholeNumbers(field, -MOST_LONG - 1, MOST_LONG);
    case "Float":
      return (cell) => {
        const value = exactDouble(cell);
        return value !== undefined && fitsFloat32(value) ? Math.fround(value) : wouldChange(field.kind);
      };
    case "Double":
      return (cell) => exactDouble(cell) ?? wouldChange(field.kind);
    case "Text":
      return texts(field.column.maxLength ?? DEFAULT_TEXT_LENGTH, type === "json" ? toJson : String);
    case "Date":
      return (cell) => dateOf(String(cell), field);
    case "Guid":
    case "Global ID":
      return toGuid;
    case "Blob":
      return (cell) => cell as Uint8Array;
    case "Geometry":
      return shapes(field, warn);
  }
}

/** The double that prints as the cell's own digits, if there is one. NaN would turn into null on its way. */
function exactDouble(cell: Cell): number | undefined {
  const value = typeof cell === "bigint" ? undefined : asDouble(cell);
  return Number.isNaN(value) ? undefined : value;
}

function wholeNumbers({ kind }: Field, least: number, most: number): Encoder {
  const problem = storeLimit(`is not a whole number from ${least} to ${most}, which a field of type ${kind} holds`);
  return (cell) => {
    const value = exactDouble(cell) ?? Number.NaN;
    return Number.isInteger(value) && value >= least && value <= most ? value : problem;
  };
}

function texts(length: number, print: (cell: Cell) => string): Encoder {
  const tooLong = storeLimit(`is longer than the ${length} characters of its field; maxLength sets that of a new one`);
  return (cell) => {
    const text = print(cell);
    if (text.includes("\0")) return HAS_NUL;
    return longerThan(text, length) ? tooLong : text;
  };
}

/** A date or datetime as `YYYY-MM-DDTHH:MM:SS`, in the field's zone. */
function dateOf(text: string, field: Field): string | ValueProblem {
  if (!text.includes("T")) return text < "0100" ? OUT_OF_YEARS : `${text}T00:00:00`;
  if (/\.\d*[1-9]/.test(text)) return HAS_FRACTION;
  const zone = hasOffset(text) ? "utc" : "local";
  if (zone !== (field.zone ?? zone)) return zone === "utc" ? HAS_OFFSET : LACKS_OFFSET;
  const clock = (zone === "utc" ? new Date(text).toISOString() : text).slice(0, 19);
  // A year beyond 9999 begins with a plus sign, which sorts before the digits.
  if (clock < "0100") return OUT_OF_YEARS;
  if (clock === "1969-12-31T23:59:59") return LAST_SECOND;
  field.zone = zone;
  return clock;
}

function shapes({ grid, column }: Field, warn: (warning: Problem) => void): Encoder {
  const axes = grid ? axesOf(grid, column.geometry?.dimensions ?? "XY") : [];
  let hasWarned = false;
  return (cell) => {
    const shape = cell as Geometry;
    const positions = pathsOf(shape).flat();
    if (positions.length === 0 || hasEmptyPart(shape)) return EMPTY_SHAPE;
    for (const [index, axis] of axes.entries()) {
      const values = positions.map((position) => position[index] ?? Number.NaN);
      const outside = values.find((value) => !(value >= axis.origin && value <= endOf(axis)));
      if (outside !== undefined) {
        const domain = `${axis.origin} to ${Math.floor(endOf(axis))}`;
        return storeLimit(`has ${axis.name} = ${outside}, which is outside the table's domain of ${domain}`);
      }
      if (hasWarned || !values.some((value) => isOffGrid(value, axis))) continue;
      hasWarned = true;
      const message = `coordinates are rounded to the table's resolution, which for ${axis.name} is ${1 / axis.scale}`;
      warn({ code: "coordinates-snapped", field: column.name, message });
    }
    return Buffer.concat([GEOPACKAGE_HEADER, toWkb(shape)]);
  };
}
