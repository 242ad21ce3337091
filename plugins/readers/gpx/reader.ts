import { badGeometry, type Geometry, type Part, type Position, type ReadContext, type Source } from "#core";
import {
  childrenNamed,
  type Feature,
  type Field,
  layerBatches,
  type ParsedElement,
  parseDocument,
  toCoordinate,
} from "../xml/index.js";
import { fieldsOf } from "./fields.js";

const GPX = { name: "GPX", roots: ["gpx"], records: ["wpt", "rtept", "trkpt"], markup: ["desc", "cmt"] };

/** The layers that GDAL has, without the empty ones. */
export async function open(source: Source, context: ReadContext): Promise<Part[]> {
  const root = await parseDocument(source, context, GPX);
  if (!root) return [];
  const waypoints = named(root, "wpt");
  const routes = named(root, "rte");
  const tracks = named(root, "trk");
  const layers: Record<string, () => Iterable<Feature>> = {
    *waypoints(): Generator<Feature> {
      for (const waypoint of waypoints) yield pointFeature(waypoint, []);
    },
    routes: () => routes.map(routeFeature),
    tracks: () => tracks.map(trackFeature),
    route_points: () => routePoints(routes),
    track_points: () => trackPoints(tracks),
  };
  const all = Object.entries(layers);
  const filled = all.filter(([, features]) => !features()[Symbol.iterator]().next().done);
  return (filled.length > 0 ? filled : all.slice(0, 1)).map(([name, features]) => ({
    name,
    read: (readContext) => layerBatches(features, readContext),
  }));
}

function named(parent: ParsedElement, name: string): ParsedElement[] {
  return childrenNamed(parent.content().children, name);
}

function positionOf({ attributes: { lon, lat } }: ParsedElement): Position {
  const position = [toCoordinate(lon), toCoordinate(lat)];
  if (!position.some(Number.isNaN)) return position;
  throw badGeometry(`has a point whose lat and lon are "${lat ?? ""}" and "${lon ?? ""}"`);
}

function pointFeature(point: ParsedElement, place: readonly Field[]): Feature {
  return {
    fields: [...place, ...fieldsOf(point)],
    geometry: () => ({ type: "Point", coordinates: positionOf(point) }),
  };
}

function routeFeature(route: ParsedElement): Feature {
  const geometry = (): Geometry => ({ type: "LineString", coordinates: named(route, "rtept").map(positionOf) });
  return { fields: fieldsOf(route), geometry };
}

function trackFeature(track: ParsedElement): Feature {
  const geometry = (): Geometry => ({
    type: "MultiLineString",
    coordinates: named(track, "trkseg").map((segment) => named(segment, "trkpt").map(positionOf)),
  });
  return { fields: fieldsOf(track), geometry };
}

function* routePoints(routes: readonly ParsedElement[]): Generator<Feature> {
  for (const [route_fid, route] of routes.entries()) {
    for (const [route_point_id, point] of named(route, "rtept").entries()) {
      yield pointFeature(point, Object.entries({ route_fid, route_point_id }));
    }
  }
}

function* trackPoints(tracks: readonly ParsedElement[]): Generator<Feature> {
  for (const [track_fid, track] of tracks.entries()) {
    for (const [track_seg_id, segment] of named(track, "trkseg").entries()) {
      for (const [track_seg_point_id, point] of named(segment, "trkpt").entries()) {
        yield pointFeature(point, Object.entries({ track_fid, track_seg_id, track_seg_point_id }));
      }
    }
  }
}
