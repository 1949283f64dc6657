/** Solids whose distance to the edge has a closed form, and atoms that fill them. */

import { uniform } from "../../support/specimens.js";

/** The distance to the edge of an intersection of slabs at right angles, from the depth in each. */
const corner = (...depths) =>
  Math.min(...depths) > 0
    ? Math.min(...depths)
    : -Math.hypot(...depths.map((depth) => Math.min(0, depth)));

/** Each has `depth` (positive inside), `volume`, and `reach`: half the side of a cube that holds it. */
export const box = (side) => ({
  depth: (x, y, z) => corner(...[x, y, z].map((value) => side / 2 - Math.abs(value))),
  volume: side ** 3,
  reach: side / 2,
});
export const sphere = (radius) => ({
  depth: (x, y, z) => radius - Math.sqrt(x * x + y * y + z * z),
  volume: (4 / 3) * Math.PI * radius ** 3,
  reach: radius,
});
export const cylinder = (radius) => ({
  depth: (x, y, z) => corner(radius - Math.sqrt(x * x + y * y), radius - Math.abs(z)),
  volume: 2 * Math.PI * radius ** 3,
  reach: radius,
});
export const torus = (ring, tube) => ({
  depth: (x, y, z) => tube - Math.hypot(Math.hypot(x, y) - ring, z),
  volume: 2 * Math.PI ** 2 * ring * tube ** 2,
  reach: ring + tube,
});
/** `hole` must lie wholly inside `solid`. */
export const hollow = (solid, hole) => ({
  depth: (x, y, z) => Math.min(solid.depth(x, y, z), -hole.depth(x, y, z)),
  volume: solid.volume - hole.volume,
  reach: solid.reach,
});

/** Uniform points in the cube from −reach to reach. */
export function scatter(count, reach, seed) {
  const random = uniform(seed);
  const along = () => (2 * random() - 1) * reach;
  return Array.from({ length: count }, () => [along(), along(), along()]);
}

export const fill = ({ depth, reach }, density, seed = 1) =>
  scatter(Math.round(density * 8 * reach ** 3), reach, seed).filter((at) => depth(...at) >= 0);

// prettier-ignore
export const FCC = [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]];

/** The sites of a perfect cubic lattice along the axes that lie in a solid. */
export function lattice({ depth, reach }, side, basis = [[0, 0, 0]]) {
  const [most, sites] = [Math.ceil(reach / side), []];
  for (let i = -most; i <= most; i++)
    for (let j = -most; j <= most; j++)
      for (let k = -most; k <= most; k++)
        for (const [u, v, w] of basis) sites.push([(i + u) * side, (j + v) * side, (k + w) * side]);
  return sites.filter((at) => depth(...at) >= 0);
}

export function packed(points) {
  const positions = new Float32Array(3 * points.length);
  points.forEach((point, row) => positions.set(point, 3 * row));
  return positions;
}
