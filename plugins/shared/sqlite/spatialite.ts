// Reads SpatiaLite's own form of a shape: a header with its bounds, then something close to WKB.

import type { Geometry, Position } from "#core";

const CLASS_OFFSET = 39;
const TINY_POINT = 0x80;
const COMPRESSED = 1_000_000;

export function fromSpatialite(blob: Uint8Array | string): Geometry {
  if (typeof blob === "string" || blob[0] !== 0 || blob.at(-1) !== 0xfe) {
    throw new Error("it is not a SpatiaLite geometry");
  }
  return new ShapeReader(blob).read();
}

class ShapeReader {
  readonly #view: DataView;
  readonly #little: boolean;
  #at = 0;

  constructor(blob: Uint8Array) {
    this.#view = new DataView(blob.buffer, blob.byteOffset, blob.length);
    this.#little = (this.#view.getUint8(1) & 1) === 1;
  }

  read(): Geometry {
    const isTiny = (this.#view.getUint8(1) & TINY_POINT) !== 0;
    this.#at = isTiny ? 7 : CLASS_OFFSET;
    return this.#shape(isTiny ? 1000 * (this.#view.getUint8(6) - 1) + 1 : this.#count());
  }

  #shape(code: number): Geometry {
    const thousands = Math.floor((code % COMPRESSED) / 1000);
    const shape = this.#body(code, thousands % 2 === 1 ? 3 : 2, thousands >= 2);
    return thousands >= 2 ? { ...shape, measured: true } : shape;
  }

  #body(code: number, axes: number, measured: boolean): Geometry {
    const line = (): Position[] => this.#line(axes, measured, code >= COMPRESSED);
    switch (code % 1000) {
      case 1:
        return { type: "Point", coordinates: this.#position(axes, measured) };
      case 2:
        return { type: "LineString", coordinates: line() };
      case 3:
        return { type: "Polygon", coordinates: this.#list(line) };
      case 4:
        return { type: "MultiPoint", coordinates: this.#parts<Position>("Point") };
      case 5:
        return { type: "MultiLineString", coordinates: this.#parts<Position[]>("LineString") };
      case 6:
        return { type: "MultiPolygon", coordinates: this.#parts<Position[][]>("Polygon") };
      case 7:
        return { type: "GeometryCollection", geometries: this.#members() };
      default:
        throw new Error(`SpatiaLite has no geometry of class ${code}`);
    }
  }

  #members(): Geometry[] {
    return this.#list(() => {
      this.#take(1);
      return this.#shape(this.#count());
    });
  }

  #parts<Coordinates>(type: "Point" | "LineString" | "Polygon"): Coordinates[] {
    return this.#members().map((member) => {
      if (member.type !== type) throw new Error(`a Multi${type} holds a ${member.type}`);
      return member.coordinates as Coordinates;
    });
  }

  /** Between the ends of a compressed line, each position is a step from the one before. */
  #line(axes: number, measured: boolean, compressed: boolean): Position[] {
    let previous: Position | undefined;
    return this.#list((isLast) => {
      previous = this.#position(axes, measured, compressed && !isLast ? previous : undefined);
      return previous;
    });
  }

  #position(axes: number, measured: boolean, origin?: Position): Position {
    const position: Position = [];
    for (let axis = 0; axis < axes; axis++) {
      position.push(origin ? (origin[axis] ?? 0) + this.#view.getFloat32(this.#take(4), this.#little) : this.#double());
    }
    if (measured) position.push(this.#double());
    return position;
  }

  #list<Item>(read: (isLast: boolean) => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.#count(); left > 0; left--) items.push(read(left === 1));
    return items;
  }

  #count(): number {
    return this.#view.getUint32(this.#take(4), this.#little);
  }

  #double(): number {
    return this.#view.getFloat64(this.#take(8), this.#little);
  }

  #take(size: number): number {
    this.#at += size;
    if (this.#at >= this.#view.byteLength) throw new Error("it is cut short");
    return this.#at - size;
  }
}
