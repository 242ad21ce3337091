/** An Esri JSON shape, as far as its x and y go. */
interface Shape {
  readonly x?: unknown;
  readonly y?: unknown;
  readonly points?: readonly number[][];
  readonly paths?: readonly number[][][];
  readonly rings?: readonly number[][][];
}

/** About a decimetre, which is far more than a layer's grid moves a position. */
const TOLERANCE = { degrees: 1e-6, projected: 0.1 };
const MOST_DEGREES = 400;

/** The least and greatest x and y, or no numbers if there is no position. */
export function boxOf(shape: Shape | null | undefined): number[] {
  const { x, y, points, paths, rings } = shape ?? {};
  const positions = typeof x === "number" ? [[x, Number(y)]] : (points ?? (paths ?? rings ?? []).flat());
  return (positions.length === 0 ? [] : [0, 1]).flatMap((axis) => {
    const values = positions.map((position) => position[axis] ?? Number.NaN);
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  });
}

/** Shapes are compared by their boxes, because the service snaps their positions and may reorder them. */
export function isSamePlace(a: readonly number[], b: readonly number[]): boolean {
  const tolerance = a.every((bound) => Math.abs(bound) <= MOST_DEGREES) ? TOLERANCE.degrees : TOLERANCE.projected;
  return a.length === b.length && a.every((bound, index) => Math.abs(bound - (b[index] ?? Number.NaN)) <= tolerance);
}
