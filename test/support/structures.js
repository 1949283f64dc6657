import { LAUE, turn } from "./specimens.js";

const radians = (angle) => (angle * Math.PI) / 180;

/** The edges of a cell as vectors: a along x, and b in the xy plane. */
export function edgesOf({ a, b, c, alpha, beta, gamma }) {
  const second = [b * Math.cos(radians(gamma)), b * Math.sin(radians(gamma)), 0];
  const x = c * Math.cos(radians(beta));
  const y = (b * c * Math.cos(radians(alpha)) - x * second[0]) / second[1];
  return [[a, 0, 0], second, [x, y, Math.sqrt(c * c - x * x - y * y)]];
}

const cell = (a, b, c, alpha = 90, beta = 90, gamma = 90) => ({ a, b, c, alpha, beta, gamma });
const CELLS = {
  "-1": cell(0.36, 0.41, 0.47, 81, 98, 104),
  "2/m": cell(0.42, 0.37, 0.5, 90, 103),
  mmm: cell(0.44, 0.51, 0.58),
  "4/m": cell(0.52, 0.52, 0.42),
  "4/mmm": cell(0.62, 0.62, 0.5),
  "-3": cell(0.5, 0.5, 0.42, 90, 90, 120),
  "-3m": cell(0.58, 0.58, 0.52, 90, 90, 120),
  "6/m": cell(0.62, 0.62, 0.42, 90, 90, 120),
  "6/mmm": cell(0.72, 0.72, 0.55, 90, 90, 120),
  "m-3": cell(0.62, 0.62, 0.62),
  "m-3m": cell(0.74, 0.74, 0.74),
};

/** A made structure of just this Laue class: tungsten at the origin, and aluminium on the orbit of a general point. */
export function structureOf(laue) {
  const edges = edgesOf(CELLS[laue]);
  const cartesian = ([u, v, w]) =>
    [0, 1, 2].map((axis) => u * edges[0][axis] + v * edges[1][axis] + w * edges[2][axis]);
  const fractional = ([x, y, z]) => {
    const w = z / edges[2][2];
    const v = (y - w * edges[2][1]) / edges[1][1];
    return [(x - v * edges[1][0] - w * edges[2][0]) / edges[0][0], v, w].map(
      (value) => value - Math.floor(value),
    );
  };
  const orbit = LAUE[laue].map((rotation) =>
    fractional(turn(rotation, cartesian([0.39, 0.11, 0.21]))),
  );
  const sites = [["W", [0, 0, 0]], ...orbit.map((at) => ["Al", at])];
  const phase = {
    name: laue,
    cell: CELLS[laue],
    sites: sites.map(([element, at]) => ({ element, at, occupancy: 1 })),
  };
  return { phase, crystal: { laue, edges, sites } };
}
