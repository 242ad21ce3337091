import { badGeometry, type Geometry, type Position } from "#core";
import { childNamed, childrenNamed, childText, type ParsedElement, toCoordinate } from "../xml/index.js";

export const GEOMETRY_NAMES: ReadonlySet<string> = new Set([
  "Point",
  "LineString",
  "LinearRing",
  "Polygon",
  "MultiGeometry",
  "Track",
  "MultiTrack",
  "Model",
]);

/** The shape that a placemark's geometry elements make. */
export function geometryOf(elements: readonly ParsedElement[]): Geometry | null {
  const positions: Position[] = [];
  const shapes = elements.map((element) => shapeOf(element, positions));
  // KML gives a position with no altitude an altitude of 0, and stores want all of a shape's positions alike.
  if (positions.some(({ length }) => length === 3)) for (const position of positions) position[2] ??= 0;
  return shapes.length > 1 ? gathered(shapes) : (shapes[0] ?? null);
}

/** @param seen Gets every position of the shape. */
function shapeOf(element: ParsedElement, seen: Position[]): Geometry {
  const { children } = element.content();
  const position = (numbers: readonly (string | null)[]): Position => {
    const coordinates = numbers.map(toCoordinate);
    if (coordinates.length < 2 || coordinates.length > 3 || coordinates.some(Number.isNaN)) {
      throw badGeometry(`has "${numbers.join(",").slice(0, 60)}" where longitude,latitude belongs`);
    }
    seen.push(coordinates);
    return coordinates;
  };
  const path = (of: readonly ParsedElement[]): Position[] => tuples(childText(of, "coordinates") ?? "").map(position);
  switch (element.name) {
    case "Point": {
      const [coordinates = [], another] = path(children);
      if (another) throw badGeometry("is a point with more than one position");
      return { type: "Point", coordinates };
    }
    case "LineString":
    case "LinearRing":
      return { type: "LineString", coordinates: path(children) };
    case "Polygon": {
      const boundaries = ["outerBoundaryIs", "innerBoundaryIs"].flatMap((name) => childrenNamed(children, name));
      const rings = boundaries.flatMap((boundary) => childrenNamed(boundary.content().children, "LinearRing"));
      return { type: "Polygon", coordinates: rings.map((ring) => path(ring.content().children)) };
    }
    case "Track": {
      const coords = childrenNamed(children, "coord").flatMap((coord) => coord.content().text?.trim() || []);
      return { type: "LineString", coordinates: coords.map((coord) => position(coord.split(/[\s,]+/))) };
    }
    case "Model": {
      const location = childNamed(children, "Location");
      const numbers = [childText(location, "longitude"), childText(location, "latitude")];
      return { type: "Point", coordinates: position([...numbers, childText(location, "altitude") ?? "0"]) };
    }
    default:
      return gathered(children.filter(({ name }) => GEOMETRY_NAMES.has(name)).map((child) => shapeOf(child, seen)));
  }
}

/** Space separates positions, but hand-written files have it after their commas too. */
function tuples(text: string): string[][] {
  const tight = text.trim().replace(/\s+/g, " ").replace(/ ?, ?/g, ",");
  return tight === "" ? [] : tight.split(" ").map((tuple) => tuple.split(","));
}

function gathered(geometries: Geometry[]): Geometry {
  if (geometries.length === 0) return { type: "GeometryCollection", geometries };
  if (geometries.every((shape) => shape.type === "Point")) {
    return { type: "MultiPoint", coordinates: geometries.map((shape) => shape.coordinates) };
  }
  if (geometries.every((shape) => shape.type === "LineString")) {
    return { type: "MultiLineString", coordinates: geometries.map((shape) => shape.coordinates) };
  }
  if (geometries.every((shape) => shape.type === "Polygon")) {
    return { type: "MultiPolygon", coordinates: geometries.map((shape) => shape.coordinates) };
  }
  return { type: "GeometryCollection", geometries };
}
