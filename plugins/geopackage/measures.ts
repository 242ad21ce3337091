// Reading a new table's shapes back for its R-tree would take an eighth of the load, after its last row.

import { boundsOf, type Geometry, type Refusal, type WriteBatch } from "#core";
import { packedRowsOf } from "../sql/index.js";
import { type Bounds, include, putBox } from "./thread/envelope.js";
import type { Measured } from "./thread/reindex.js";

/** Measures the shapes of a new table as they are written. Its rows get their ids in that order, from 1. */
export class Measures {
  readonly #boxes: Float32Array[] = [];
  readonly #extent: Bounds = [Infinity, Infinity, -Infinity, -Infinity];

  /** It keeps no row while the store works. */
  add(batch: WriteBatch, refusals: Promise<readonly Refusal[]>): Promise<readonly Refusal[]> {
    const rows = packedRowsOf(batch);
    const column = batch.columns.findIndex(({ type }) => type === "geometry");
    const bounds = new Float64Array(4 * rows.length).fill(Number.NaN);
    for (let row = 0; row < rows.length && column >= 0; row++) {
      const shape = rows.get(row * rows.width + column);
      const found = shape === null ? undefined : boundsOf(shape as Geometry);
      for (let side = 0; found && side < 4; side++) bounds[4 * row + side] = found[side] ?? Number.NaN;
    }
    return refusals.then(this.#keep.bind(this, bounds));
  }

  take(): Measured {
    const length = this.#boxes.reduce((sum, part) => sum + part.length, 0);
    const memory = new SharedArrayBuffer(length * Float32Array.BYTES_PER_ELEMENT);
    let at = 0;
    for (const part of this.#boxes.splice(0)) at += Buffer.from(part.buffer).copy(Buffer.from(memory), at);
    return { boxes: new Float32Array(memory), extent: this.#extent };
  }

  #keep(all: Float64Array, refusals: readonly Refusal[]): readonly Refusal[] {
    const refused = new Set(refusals.map(({ row }) => row));
    const boxes = new Float32Array(all.length - 4 * refused.size);
    const side = (at: number): number => all[at] ?? Number.NaN;
    for (let row = 0, kept = 0; row < all.length / 4; row++) {
      if (refused.has(row)) continue;
      const bounds: Bounds = [side(4 * row), side(4 * row + 1), side(4 * row + 2), side(4 * row + 3)];
      include(this.#extent, bounds[0], bounds[1]);
      include(this.#extent, bounds[2], bounds[3]);
      putBox(boxes, kept++, bounds);
    }
    this.#boxes.push(boxes);
    return refusals;
  }
}
