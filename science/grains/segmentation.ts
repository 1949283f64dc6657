/**
 * Grains from oriented ROIs. The ROIs are grouped three times, each time slab by slab, and the column `group` carries
 * one grouping to the next:
 *
 * 1. A piece is of neighbouring ROIs that agree.
 * 2. A thin neck, or a few ROIs that were not oriented, can cut a grain in two. So a whole is of pieces whose means
 *    agree, over a gap twice as wide.
 * 3. A part is of adjacent ROIs of one whole. The parts of a whole are one grain, unless another grain lies between them.
 */

import { collected } from "../../base/rows.js";
import { joinFragments, renumber, rowsByNumber } from "../geometry/groups.js";
import type { RoiSurvey } from "../geometry/roi-survey.js";
import {
  chunksOfList,
  lightChunkCountOf,
  rowChunksOf,
  type RoiTable,
} from "../geometry/roi-table.js";
import { MARGIN_ABOVE } from "../geometry/slabs.js";
import { sum } from "../math/statistics.js";
import { add, scale, type Matrix, type Vector } from "../math/vector.js";
import { meanOrientation, type Symmetries } from "./orientation-sums.js";
import { partWholes } from "./parting-rois.js";
import {
  partsInSlab,
  piecesInSlab,
  ratiosOfGrains,
  spreadOfRows,
  wholesInSlab,
  type GrainExtent,
} from "./segmentation-jobs.js";

export interface RoiGrain {
  phase: number;
  rows: number[];
  /** The mean orientation. */
  rotation: Matrix;
  /** The r.m.s. disorientation of its ROIs from the mean. */
  spreadDeg: number;
  /** Measured over nominal spacing: the median of its ROIs. */
  spacingRatio: number;
  /** The mean centre of its ROIs, in nm, and the volume of their cells, in nm³. */
  centre: Vector;
  volume: number;
  /** Set if it lies among poles that fit this lattice, and none of the phases. */
  amongLattice?: string;
}

export interface SegmentationRules {
  symmetries: Symmetries;
  /** Neighbouring ROIs of one phase within this disorientation are joined. */
  thresholdDeg: number;
  /** In nm³. Smaller groups are dropped: an ROI that straddles a boundary can blend its grains, or pick up a third. */
  leastVolume: number;
}

export interface Segmentation {
  /** Largest first. */
  grains: RoiGrain[];
  /** The rows of the oriented ROIs that are in none. */
  strays: number[];
}

function flattened(matrices: readonly Matrix[]): Float64Array {
  const all = new Float64Array(9 * matrices.length);
  matrices.forEach((matrix, index) => all.set(matrix, 9 * index));
  return all;
}

/** The spread and the spacing ratio of each grain. The column `group` must hold their numbers. */
async function scatterOf(
  table: RoiTable,
  grains: readonly Pick<RoiGrain, "rows" | "rotation">[],
  symmetries: Symmetries,
): Promise<Pick<RoiGrain, "spreadDeg" | "spacingRatio">[]> {
  if (grains.length === 0) return [];
  const shared = { symmetries, means: flattened(grains.map(({ rotation }) => rotation)) };
  const squares = new Float64Array(grains.length);
  for await (const some of table.map(spreadOfRows, rowChunksOf(table), shared))
    for (const [grain, value] of some) squares[grain] += value;

  const extents = grains
    .map(({ rows }, grain): GrainExtent => ({
      grain,
      rois: rows.length,
      rows: [rows[0], rows[rows.length - 1] + 1],
    }))
    .sort((a, b) => a.rows[0] - b.rows[0]);
  const chunks = chunksOfList(extents, lightChunkCountOf(table));
  const medians = (await collected(table.map(ratiosOfGrains, chunks, null))).flat();
  const ratios = new Float64Array(grains.length);
  extents.forEach(({ grain }, index) => (ratios[grain] = medians[index]));
  return grains.map(({ rows }, grain) => ({
    spreadDeg: Math.sqrt(squares[grain] / rows.length),
    spacingRatio: ratios[grain],
  }));
}

/** The table must have its `leafColumn`. */
export async function segment(survey: RoiSurvey, rules: SegmentationRules): Promise<Segmentation> {
  const [{ table, reach, step }, { symmetries, thresholdDeg, leastVolume }] = [survey, rules];
  const slabs = (side: number) => survey.slabs(side, MARGIN_ABOVE);
  const agreement = { symmetries, thresholdDeg };

  if (symmetries.length === 0) return { grains: [], strays: [] };
  const inPieces = table.map(piecesInSlab, slabs(reach), agreement);
  const pieces = await joinFragments(inPieces, table.rowCount);
  if (pieces.summaries.length === 0) return { grains: [], strays: [] };
  table.add("group", pieces.numbers);

  const inWholes = table.map(wholesInSlab, slabs(2 * reach), {
    ...agreement,
    phases: Uint32Array.from(pieces.summaries, ([{ phase }]) => phase),
    means: flattened(pieces.summaries.map((sums) => meanOrientation(sums, symmetries))),
  });
  table.add("group", (await joinFragments(inWholes, table.rowCount)).numbers);

  const inParts = table.map(partsInSlab, slabs(step), symmetries);
  const parts = await joinFragments(inParts, table.rowCount);
  table.add("group", parts.numbers);

  const kept = (await partWholes(survey, parts.summaries, leastVolume))
    .map((members) => {
      const sums = members.flatMap((part) => parts.summaries[part]);
      const total = (key: "rois" | "volume"): number => sum(sums.map((each) => each[key]));
      return { members, sums, rois: total("rois"), volume: total("volume") };
    })
    .filter(({ volume }) => volume >= leastVolume)
    .sort((a, b) => b.rois - a.rois || a.members[0] - b.members[0]);
  // The strays get the number after the last grain's, until they have been listed.
  const grainOfPart = new Uint32Array(parts.summaries.length + 1).fill(kept.length + 1, 1);
  kept.forEach(({ members }, grain) =>
    members.forEach((part) => (grainOfPart[part + 1] = grain + 1)),
  );
  const numbers = renumber(parts.numbers, grainOfPart);
  const rows = rowsByNumber(numbers, kept.length + 1);
  const strays = rows[kept.length];
  for (const row of strays) numbers[row] = 0;
  table.add("group", numbers);

  const grains = kept.map(({ sums, rois, volume }, grain) => ({
    phase: sums[0].phase,
    rows: rows[grain],
    rotation: meanOrientation(sums, symmetries),
    centre: scale(sums.map(({ centres }) => centres).reduce(add), 1 / rois),
    volume,
  }));
  const scatter = await scatterOf(table, grains, symmetries);
  return { grains: grains.map((grain, index) => ({ ...grain, ...scatter[index] })), strays };
}
