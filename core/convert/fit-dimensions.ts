// The keys `z` and `m`, which drop a shape's heights and measures or supply those that it lacks.

import type { Dimensions, Geometry, Position } from "../contracts/geometry.js";
import { dimensionsOf, mapPositions, withMeasures } from "../geometry/shape.js";
import type { FieldDefinition } from "../model/definition.js";
import { changedDimensions } from "../model/geometry-spec.js";

/** The shape as `z` and `m` would have it. A height or a measure that it has is never replaced. */
export function fitDimensions(geometry: Geometry, keys: Pick<FieldDefinition, "z" | "m">): Geometry {
  const given = dimensionsOf(geometry) ?? (geometry.measured ? "XYM" : "XY");
  const wanted = changedDimensions(given, keys);
  if (wanted === given) return geometry;
  if (geometry.type === "GeometryCollection") {
    // Each member says for itself whether it is measured.
    const geometries = geometry.geometries.map((member) => fitDimensions(member, keys));
    return withMeasures({ type: geometry.type, geometries }, wanted.includes("M"));
  }
  const [hadZ, hadM, hasZ, hasM] = [
    given.includes("Z"),
    given.includes("M"),
    wanted.includes("Z"),
    wanted.includes("M"),
  ];
  const change = (position: Position): Position => {
    const changed = position.slice(0, 2);
    if (hasZ) changed.push(Number(hadZ ? position[2] : keys.z));
    if (hasM) changed.push(hadM ? Number(position.at(-1)) : Number.NaN);
    return changed;
  };
  const { measured: _measured, ...plain } = mapPositions(geometry, change);
  return withMeasures(plain, hasM);
}

/** The flags that give shapes of some dimensions the wanted ones. */
export function dimensionFlags(given: Dimensions, wanted: Dimensions): string {
  const flagFor = (axis: string, supply: string): string[] => {
    if (given.includes(axis) === wanted.includes(axis)) return [];
    return [`--${axis.toLowerCase()} ${given.includes(axis) ? "drop" : supply}`];
  };
  return [...flagFor("Z", "0"), ...flagFor("M", "empty")].join(" ");
}
