/** Splitting the cells of ROIs, and finding which lie next to each other. */

import type { Vector } from "../math/vector.js";

/** The centres of the split³ cubes that fill a cube, with x running fastest. */
export function childCentres([x, y, z]: Vector, side: number, split: number): Vector[] {
  const offsets = Array.from({ length: split }, (_, index) => ((index + 0.5) / split - 0.5) * side);
  return offsets.flatMap((w) =>
    offsets.flatMap((v) => offsets.map((u): Vector => [x + u, y + v, z + w])),
  );
}

/** Calls `visit` once for each two cells of equal size that share a face. Centres are x, y, z triples. */
export function forEachNeighbourPair(
  centres: ArrayLike<number>,
  sides: ArrayLike<number>,
  visit: (a: number, b: number) => void,
): void {
  // A cell's centre is a multiple of half its side on our grids. Quarter steps tell such centres apart despite rounding.
  const keyOf = (row: number, towards: number): string =>
    [0, 1, 2]
      .map(
        (axis) =>
          Math.round((4 * centres[3 * row + axis]) / sides[row]) + (axis === towards ? 4 : 0),
      )
      .join() + ` ${sides[row]}`;
  const rows = new Map<string, number>();
  for (let row = 0; row < sides.length; row++) rows.set(keyOf(row, -1), row);
  for (let row = 0; row < sides.length; row++) {
    for (let axis = 0; axis < 3; axis++) {
      const other = rows.get(keyOf(row, axis));
      if (other !== undefined) visit(row, other);
    }
  }
}
