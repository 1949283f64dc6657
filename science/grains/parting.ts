/** Poles of one orientation are two grains if a third lies between them, as a twin lamella does. */

import { quantile } from "../math/statistics.js";
import {
  add,
  cross,
  dot,
  emptyBox,
  GOLDEN_ANGLE,
  growBox,
  perpendicular,
  rowOf,
  scale,
  unit,
  type Vector,
} from "../math/vector.js";

/** At most this many of some items, evenly spread. */
export function thinned<Item>(items: readonly Item[], most: number): Item[] {
  const step = Math.max(1, Math.ceil(items.length / most));
  return Array.from({ length: Math.ceil(items.length / step) }, (_, index) => items[index * step]);
}

/** Normals of the planes along which a third grain may cut: z, and a Fibonacci hemisphere some 9° apart. */
const NORMALS = Array.from({ length: 256 }, (_, index): Vector => {
  const [z, azimuth] = [1 - index / 256, index * GOLDEN_ANGLE];
  const across = Math.sqrt(1 - z * z);
  return [across * Math.cos(azimuth), across * Math.sin(azimuth), z];
});
const MOST_POINTS = 60;
/** A grain's extent along a direction is that of all but this fraction of its ROIs at either end. */
const OUTLIERS = 0.1;

/** The centres of the ROIs that stand for a pole, and for a grain. */
export const sampleOfPole = (rows: readonly number[], centres: ArrayLike<number>): Vector[] =>
  thinned(rows, MOST_POINTS).map((row) => rowOf(centres, row));
export const sampleOfGrain = (rows: readonly number[], centres: ArrayLike<number>): Vector[] =>
  thinned(rows, 4 * MOST_POINTS).map((row) => rowOf(centres, row));

function extentOf(points: readonly Vector[], direction: Vector): [number, number] {
  const along = points.map((point) => dot(point, direction));
  return [quantile(along, OUTLIERS), quantile(along, 1 - OUTLIERS)];
}

/**
 * Cuts a grain's poles in two if a slab holds another grain and none of them, with some on either side. The other
 * grain must reach across theirs, as a precipitate between two poles does not.
 * @param poles The `sampleOfPole` of each.
 * @param others The `sampleOfGrain` of each other grain.
 * @returns The indices of the poles on one side, or undefined.
 */
export function partPoles(
  poles: readonly Vector[][],
  others: readonly Vector[][],
): number[] | undefined {
  const all = poles.flat();
  const { min, max } = growBox(emptyBox(), all.flat());
  for (const other of others) {
    const middle = scale(other.reduce(add), 1 / other.length);
    if (middle.filter((value, axis) => value > min[axis] && value < max[axis]).length < 2) continue;
    for (const normal of NORMALS) {
      const [low, high] = extentOf(other, normal);
      const extents = poles.map((points) => extentOf(points, normal));
      const below = [...poles.keys()].filter((pole) => extents[pole][1] < low);
      const above = extents.filter(([least]) => least > high).length;
      if (below.length < 2 || above < 2 || below.length + above < poles.length) continue;
      const side = unit(perpendicular(normal));
      const isAcross = [side, cross(normal, side)].every((direction) => {
        const [own, its] = [extentOf(all, direction), extentOf(other, direction)];
        return 3 * (Math.min(own[1], its[1]) - Math.max(own[0], its[0])) >= own[1] - own[0];
      });
      if (isAcross) return below;
    }
  }
  return undefined;
}
