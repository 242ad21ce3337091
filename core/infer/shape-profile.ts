import type { Dimensions, Geometry, GeometryType } from "../contracts/geometry.js";
import type { ShapeColumn } from "../contracts/reader.js";
import type { SourceRow } from "../contracts/rows.js";
import { isValueRecord } from "../contracts/values.js";
import { resolveCrs } from "../geometry/crs/system.js";
import { dimensionsOf } from "../geometry/shape.js";
import type { Typing } from "./guess.js";

/** Works out the narrowest geometry field that holds the sources' own shapes. */
export class ShapeProfile {
  readonly #types = new Set<GeometryType>();
  readonly #dimensions = new Set<Dimensions>();
  /** Shapes in any other system are reprojected to the first. */
  #crs: string | undefined;

  add(declared: ShapeColumn, rows: readonly SourceRow[], column: number): void {
    this.#crs ??= declared.crs;
    if (declared.type !== "Geometry") this.#types.add(declared.type);
    if (declared.dimensions) this.#dimensions.add(declared.dimensions);
    for (const row of rows) {
      const value = row[column];
      if (!isValueRecord(value)) continue;
      const shape = value as Geometry;
      this.#types.add(shape.type);
      const dimensions = dimensionsOf(shape);
      if (dimensions) this.#dimensions.add(dimensions);
    }
  }

  async conclude(): Promise<Typing> {
    const [dimensions = "XY", ...otherDimensions] = this.#dimensions;
    const geometryType = otherDimensions.length > 0 ? "Geometry" : this.#commonType() + dimensions.slice(2);
    if (this.#crs === undefined) return { type: "geometry", geometryType };
    const { code } = await resolveCrs(this.#crs);
    return { type: "geometry", geometryType, crs: code ?? this.#crs };
  }

  #commonType(): GeometryType {
    const types = [...this.#types];
    return types.find((wide) => types.every((type) => type === wide || `Multi${type}` === wide)) ?? "Geometry";
  }
}
