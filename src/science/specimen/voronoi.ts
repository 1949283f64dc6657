/** Grains as the Voronoi cells of seed points. */

import type { HalfSpace } from "../geometry/polyhedron.js";
import { highest } from "../math/statistics.js";
import {
  add,
  distance,
  dot,
  scale,
  subtract,
  unit,
  type Box,
  type Vector,
} from "../math/vector.js";

/** Of the `candidates`, the one whose seed is nearest to the point; the first of equals. */
export function nearestSeed(
  seeds: readonly Vector[],
  candidates: readonly number[],
  x: number,
  y: number,
  z: number,
): number {
  let nearest = candidates[0];
  let least = Infinity;
  for (const candidate of candidates) {
    const seed = seeds[candidate];
    const squared = (seed[0] - x) ** 2 + (seed[1] - y) ** 2 + (seed[2] - z) ** 2;
    if (squared < least) {
      least = squared;
      nearest = candidate;
    }
  }
  return nearest;
}

/** The `candidates` whose cells may reach into a box. The rest lose all of it to the seed nearest its centre. */
export function cellsMeeting(
  seeds: readonly Vector[],
  candidates: readonly number[],
  box: Box,
): number[] {
  const centre = scale(add(box.min, box.max), 0.5);
  const half = subtract(box.max, centre);
  const nearest = seeds[highest(candidates, (candidate) => -distance(seeds[candidate], centre))];
  return candidates.filter((candidate) => {
    const toward = subtract(seeds[candidate], nearest);
    const midpoint = scale(add(seeds[candidate], nearest), 0.5);
    const reach = dot(toward.map(Math.abs) as Vector, half);
    return dot(toward, subtract(centre, midpoint)) + reach >= 0;
  });
}

/** The points that are no farther from `own` than from `other`, which must differ. */
export function nearerSide(own: Vector, other: Vector): HalfSpace {
  const normal = unit(subtract(other, own));
  return { normal, offset: dot(normal, add(own, other)) / 2 };
}
