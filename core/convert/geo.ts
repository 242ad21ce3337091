import { type Cell, ExactNumber, isValueRecord, type Value } from "../contracts/values.js";
import type { Field } from "../model/model.js";
import { ValueProblem } from "./converter.js";
import { digitsOf, fractionLength, plainText, wholeLength } from "./digits.js";
import { parseNested } from "./nested.js";
import { type Parser, wrongType } from "./parser.js";
import { scalarText } from "./typed-values.js";

const POINT_EXAMPLES: Readonly<Record<string, string>> = {
  default: '"10.75, 59.91"',
  array: "[10.75, 59.91]",
  object: '{"lon": 10.75, "lat": 59.91}',
};

/** How many levels of arrays stand above the positions. */
const POSITION_DEPTHS: ReadonlyMap<unknown, number> = new Map([
  ["Point", 0],
  ["MultiPoint", 1],
  ["LineString", 1],
  ["MultiLineString", 2],
  ["Polygon", 2],
  ["MultiPolygon", 3],
]);

const OFF_THE_GLOBE = wrongType("is not a longitude from -180 to 180 and then a latitude from -90 to 90");

function pairOf(value: Value, format: string): readonly (Value | undefined)[] {
  if (format === "default") return typeof value === "string" ? value.split(",", 3) : [];
  const nested: unknown = parseNested(value);
  if (format === "array") return Array.isArray(nested) ? nested : [];
  return isValueRecord(nested) && Object.keys(nested).length === 2 ? [nested.lon, nested.lat] : [];
}

function degreesOf(value: Value | undefined): string | undefined {
  const text = scalarText(value ?? null)?.trim();
  if (text === undefined || !/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)) return undefined;
  const number = digitsOf(text.replace(/^\+/, ""));
  return wholeLength(number) + fractionLength(number) > 400 ? undefined : plainText(number);
}

export function geopointParser(field: Field): Parser {
  const format = String(field.format ?? "default");
  const notAPoint = wrongType(`is not a point such as ${POINT_EXAMPLES[format]}`);
  return {
    parse(value: Value): Cell | ValueProblem {
      const pair = pairOf(value, format);
      const [lon, lat] = pair.length === 2 ? pair.map(degreesOf) : [];
      if (lon === undefined || lat === undefined) return notAPoint;
      return Math.abs(Number(lon)) <= 180 && Math.abs(Number(lat)) <= 90 ? `${lon},${lat}` : OFF_THE_GLOBE;
    },
  };
}

function isArrayOf(value: unknown, isItem: (item: unknown) => boolean): value is unknown[] {
  return Array.isArray(value) && value.every(isItem);
}

function holdsPositions(value: unknown, depth: number): boolean {
  if (depth > 0) return isArrayOf(value, (item) => holdsPositions(item, depth - 1));
  return isArrayOf(value, (item) => Number.isFinite(item) || item instanceof ExactNumber) && value.length >= 2;
}

function isGeometry(value: unknown): boolean {
  if (!isValueRecord(value)) return false;
  if (value.type === "GeometryCollection") return isArrayOf(value.geometries, isGeometry);
  const depth = POSITION_DEPTHS.get(value.type);
  if (depth === undefined || !Array.isArray(value.coordinates)) return false;
  return value.coordinates.length === 0 || holdsPositions(value.coordinates, depth);
}

function isFeature(value: unknown): boolean {
  return isValueRecord(value) && value.type === "Feature" && (value.geometry === null || isGeometry(value.geometry));
}

function isGeoJson(value: unknown): boolean {
  if (isValueRecord(value) && value.type === "FeatureCollection") return isArrayOf(value.features, isFeature);
  return isFeature(value) || isGeometry(value);
}

function isTopoJson(value: unknown): boolean {
  return isValueRecord(value) && value.type === "Topology" && isValueRecord(value.objects) && Array.isArray(value.arcs);
}

export function geojsonParser({ format }: Field): Parser {
  const isValid = format === "topojson" ? isTopoJson : isGeoJson;
  const invalid = wrongType(format === "topojson" ? "is not TopoJSON" : "is not GeoJSON");
  return {
    parse(value: Value): Cell | ValueProblem {
      const nested = parseNested(value);
      return nested instanceof ValueProblem || isValid(nested) ? nested : invalid;
    },
  };
}
