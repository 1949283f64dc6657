/** What each chunk does for segmentation.ts, which explains pieces, wholes and parts. */

import type { Rows } from "../../base/rows.js";
import { fragmentsOf, indicesByKey, type Fragments } from "../geometry/groups.js";
import { leafColumn } from "../geometry/roi-survey.js";
import type { Job } from "../geometry/roi-table.js";
import { GatheredRois, slabOfRows, type Slab } from "../geometry/slabs.js";
import { median } from "../math/statistics.js";
import { emptyBox, type Box, type Vector } from "../math/vector.js";
import { RoiOrientations, type OrientationSum, type Symmetries } from "./orientation-sums.js";
import { RotationComparer } from "./roi-rotations.js";

interface Agreement {
  symmetries: Symmetries;
  thresholdDeg: number;
}

export const piecesInSlab: Job<Slab, Agreement, Fragments<OrientationSum>> = (
  slab,
  { symmetries, thresholdDeg },
  columns,
) => {
  const rois = new GatheredRois(columns, slab, ["phase", 0]);
  const orientations = new RoiOrientations(rois, symmetries);
  const { phases, matrices, comparers } = orientations;
  const tests = comparers.map((comparer) => comparer.within(matrices, thresholdDeg));
  return fragmentsOf(
    rois,
    (a, b) => phases[a] === phases[b] && tests[phases[a]](a, b),
    (members) => orientations.sumOf(members),
  );
};

/** `phases` and `means` are those of the pieces. */
export const wholesInSlab: Job<
  Slab,
  Agreement & { phases: Uint32Array; means: Float64Array },
  Fragments<null>
> = (slab, { symmetries, thresholdDeg, phases, means }, columns) => {
  const rois = new GatheredRois(columns, slab, ["group", 1]);
  const pieces = rois.read("group");
  const tests = symmetries.map((each) => new RotationComparer(each).within(means, thresholdDeg));
  const agree = (a: number, b: number): boolean =>
    a === b || (phases[a] === phases[b] && tests[phases[a]](a, b));
  return fragmentsOf(
    rois,
    (a, b) => agree(pieces[a] - 1, pieces[b] - 1),
    () => null,
  );
};

/** A fragment of a part. */
export interface PartSum extends OrientationSum {
  whole: number;
  rois: number;
  /** In nm³. */
  volume: number;
  /** The sum of its ROIs' centres, and their box. */
  centres: Vector;
  box: Box;
}

export const partsInSlab: Job<Slab, Symmetries, Fragments<PartSum>> = (
  slab,
  symmetries,
  columns,
) => {
  const rois = new GatheredRois(columns, slab, ["group", 1]);
  const [wholes, sides] = [rois.read("group"), rois.read(leafColumn(columns))];
  const [orientations, places] = [new RoiOrientations(rois, symmetries), rois.centres()];
  function sumOf(members: Uint32Array): PartSum {
    const [centres, box]: [Vector, Box] = [[0, 0, 0], emptyBox()];
    let volume = 0;
    for (let at = 0; at < members.length; at++) {
      const roi = members[at];
      volume += sides[roi] * sides[roi] * sides[roi];
      for (let axis = 0; axis < 3; axis++) {
        const place = places[3 * roi + axis];
        centres[axis] += place;
        if (place < box.min[axis]) box.min[axis] = place;
        if (place > box.max[axis]) box.max[axis] = place;
      }
    }
    const { phase, total, weight } = orientations.sumOf(members);
    const whole = wholes[members[0]];
    return { phase, total, weight, whole, rois: members.length, volume, centres, box };
  }
  return fragmentsOf(rois, (a, b) => wholes[a] === wholes[b], sumOf);
};

/** The index of each grain among some rows, with Σ of its ROIs' squared angles from its mean, in degrees². */
export const spreadOfRows: Job<
  Rows,
  { symmetries: Symmetries; means: Float64Array },
  [grain: number, squares: number][]
> = (rows, { symmetries, means }, columns) => {
  const rois = new GatheredRois(columns, slabOfRows(rows), ["group", 1]);
  const { phases, matrices, comparers } = new RoiOrientations(rois, symmetries);
  return Array.from(indicesByKey(rois.read("group")), ([number, members]) => {
    const mean = means.slice(9 * (number - 1), 9 * number);
    let squares = 0;
    for (const roi of members) squares += comparers[phases[roi]].angleDeg(matrices, roi, mean) ** 2;
    return [number - 1, squares];
  });
};

/** A grain's index, how many ROIs it has, and the rows among which they are. */
export interface GrainExtent {
  grain: number;
  rois: number;
  rows: Rows;
}

/** The median spacing ratio of each of some grains. */
export const ratiosOfGrains: Job<GrainExtent[], null, number[]> = (grains, _, columns) => {
  const first = grains.reduce((least, { rows }) => Math.min(least, rows[0]), Infinity);
  const end = grains.reduce((most, { rows }) => Math.max(most, rows[1]), 0);
  const [numbers, given] = ["group", "spacing_ratio"].map((name) => columns.read(name, first, end));
  const lists = new Map(
    grains.map(({ grain, rois }) => [grain + 1, { ratios: new Float64Array(rois), count: 0 }]),
  );
  for (let at = 0; at < numbers.length; at++) {
    const list = lists.get(numbers[at]);
    if (list) list.ratios[list.count++] = given[at];
  }
  return Array.from(lists.values(), ({ ratios }) => median(ratios));
};
