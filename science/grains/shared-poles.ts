/** Twins share planes, so one pole can run through both. Each of its ROIs then belongs to the nearer grain. */

import { cutRows } from "../../base/rows.js";
import { numbersOfRows } from "../geometry/groups.js";
import type { Job } from "../geometry/roi-table.js";
import { selectRank } from "../math/statistics.js";
import { emptyBox, growBox, type Box } from "../math/vector.js";
import { MIN_SURE_POLES } from "../projection/doubt.js";
import { roiMatcher } from "./attached-poles.js";
import type { Grain, GrainEvidence } from "./grain.js";
import { matcherOf } from "./pole-solver.js";

/** So many of a grain's ROIs, the nearest to the pole, stand for it. */
const MOST_ROIS = 1000;
/** So many of a pole's ROIs take some 30 ms against the anchors of two grains. */
const ROIS_A_CHUNK = 2 ** 13;

interface SharedPole {
  rows: readonly number[];
  /** The indices of the grains that explain it, the one that holds it first. */
  grains: number[];
}

function sharedPolesOf(
  grains: Grain[],
  { poles, phases }: GrainEvidence,
  toleranceDeg: number,
): SharedPole[] {
  const matchers = grains.map((grain) => {
    if (grain.source === "rois") return roiMatcher(grain.segment, phases, toleranceDeg);
    return grain.source === "poles" && grain.matches.length >= MIN_SURE_POLES
      ? matcherOf(grain.solution.phase, grain.solution, toleranceDeg)
      : undefined;
  });
  return grains.flatMap((grain, owner) =>
    (grain.source === "fibre" ? [] : grain.matches).flatMap(({ pole }) => {
      const { k, rows } = poles[pole];
      const others = [...grains.keys()].filter((other) => other !== owner && matchers[other]?.(k));
      return others.length > 0 ? { rows, grains: [owner, ...others] } : [];
    }),
  );
}

function centresAt(rows: readonly number[], centres: Float64Array): Float64Array {
  const points = new Float64Array(3 * rows.length);
  for (let at = 0; at < rows.length; at++)
    for (let axis = 0; axis < 3; axis++) points[3 * at + axis] = centres[3 * rows[at] + axis];
  return points;
}

/** The centres of those among some ROIs that are nearest to a box. */
function anchorsAmong(
  rows: readonly number[],
  { min, max }: Box,
  centres: Float64Array,
): Float64Array {
  if (rows.length <= MOST_ROIS) return centresAt(rows, centres);
  const squares = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    for (let axis = 0; axis < 3; axis++) {
      const value = centres[3 * rows[at] + axis];
      squares[at] += Math.max(0, min[axis] - value, value - max[axis]) ** 2;
    }
  }
  const limit = selectRank(squares.slice(), MOST_ROIS - 1);
  const [nearer, asNear]: number[][] = [[], []];
  for (let at = 0; at < rows.length; at++)
    if (squares[at] <= limit) (squares[at] < limit ? nearer : asNear).push(rows[at]);
  return centresAt(nearer.concat(asNear.slice(0, MOST_ROIS - nearer.length)), centres);
}

/** For each point, the index of the set of anchors that has the nearest one. All are x, y, z triples. */
export const nearestAnchors: Job<
  { points: Float64Array; anchors: Float64Array[] },
  null,
  Uint32Array
> = ({ points, anchors }) => {
  const nearest = new Uint32Array(points.length / 3);
  for (let point = 0; point < nearest.length; point++) {
    const [x, y, z] = points.subarray(3 * point);
    let least = Infinity;
    for (let set = 0; set < anchors.length; set++) {
      const some = anchors[set];
      for (let at = 0; at < some.length; at += 3) {
        const square = (some[at] - x) ** 2 + (some[at + 1] - y) ** 2 + (some[at + 2] - z) ** 2;
        if (square >= least) continue;
        least = square;
        nearest[point] = set;
      }
    }
  }
  return nearest;
};

/** Hands each ROI of a pole that several grains explain to the one of those with the nearest ROI that is its own alone. */
export async function withSharedPoles(
  grains: Grain[],
  evidence: GrainEvidence,
  toleranceDeg: number,
): Promise<Grain[]> {
  const shared = sharedPolesOf(grains, evidence, toleranceDeg);
  if (shared.length === 0) return grains;
  const [{ table }, centres] = [evidence.survey, evidence.centres()];
  const [contested, rivals] = [
    numbersOfRows(shared, table.rowCount),
    new Set(shared.flatMap((pole) => pole.grains)),
  ];
  const rowsOf = grains.map(({ rows }, grain) =>
    rivals.has(grain) ? rows.filter((row) => contested[row] === 0) : rows,
  );

  const pieces = shared.flatMap((pole) => {
    const points = centresAt(pole.rows, centres);
    const box = growBox(emptyBox(), points);
    const anchors = pole.grains.map((grain) => anchorsAmong(rowsOf[grain], box, centres));
    return cutRows(pole.rows.length, ROIS_A_CHUNK).map(([first, end]) => ({
      ...{ pole, first },
      chunk: { points: points.slice(3 * first, 3 * end), anchors },
    }));
  });
  let index = 0;
  for await (const nearest of table.map(
    nearestAnchors,
    pieces.map(({ chunk }) => chunk),
    null,
  )) {
    const { pole, first } = pieces[index++];
    nearest.forEach((set, at) => rowsOf[pole.grains[set]].push(pole.rows[first + at]));
  }
  return grains.map((grain, number) => ({ ...grain, rows: rowsOf[number] }));
}
