/** Poles: columns of ROIs that show the same set of planes. */

import { collected, type Rows } from "../../base/rows.js";
import {
  fragmentsOf,
  indicesByKey,
  joinFragments,
  renumber,
  rowsByNumber,
  type Fragments,
} from "../geometry/groups.js";
import { RoiSurvey } from "../geometry/roi-survey.js";
import { rowChunksOf, type Job, type RoiTable } from "../geometry/roi-table.js";
import { GatheredRois, MARGIN_ABOVE, NO_MARGIN, slabOfRows, type Slab } from "../geometry/slabs.js";
import { angleBetweenLines, norm, radians, rowOf, type Vector } from "../math/vector.js";
import { countCodes } from "./code-counts.js";
import {
  addPlaneSums,
  meanPlanes,
  planeFieldOf,
  planeVectorsOf,
  powerOf,
  squaredAngles,
  sumPlanes,
  type MeanPlanes,
  type PlaneSum,
} from "./mean-planes.js";

export interface FoundPole extends MeanPlanes {
  rows: number[];
  /** That of its best ROI. */
  pValue: number;
  /** The z of its lowest and of its highest ROI, in nm. */
  zMin: number;
  zMax: number;
}

/** A pole's best ROI must be so significant that chance would give one like it in this fraction of specimens: a judgement. */
const SPECIMEN_SIGNIFICANCE = 0.01;

/** A cluster of ROIs, or a fragment of one. */
interface Cluster extends Pick<FoundPole, "pValue" | "zMin" | "zMax"> {
  planes: PlaneSum;
  power: number;
}

const joinClusters = (a: Cluster, b: Cluster): Cluster => ({
  planes: addPlaneSums(a.planes, b.planes),
  power: a.power + b.power,
  pValue: Math.min(a.pValue, b.pValue),
  zMin: Math.min(a.zMin, b.zMin),
  zMax: Math.max(a.zMax, b.zMax),
});

/**
 * Groups ROIs whose planes agree with a neighbour's to `angleDeg`, and as closely in spacing.
 * Only neighbours are compared, so a pole is followed down the specimen however it drifts.
 */
export const clustersInSlab: Job<Slab, number, Fragments<Cluster>> = (slab, angleDeg, columns) => {
  const rois = new GatheredRois(columns, slab, ["planes_only", 1]);
  const [field, pValues, toleranceRad] = [
    planeFieldOf(rois),
    rois.read("p_value"),
    radians(angleDeg),
  ];
  function alike(a: number, b: number): boolean {
    const first = rowOf(field.k, a);
    const second = rowOf(field.k, b);
    const stretch = Math.log(norm(first) / norm(second));
    return angleBetweenLines(first, second) ** 2 + stretch ** 2 < toleranceRad ** 2;
  }
  return fragmentsOf(rois, alike, (members) => {
    const rows = Array.from(members);
    let [power, pValue, zMin, zMax] = [0, Infinity, Infinity, -Infinity];
    for (const row of rows) {
      power += powerOf(field, row);
      if (pValues[row] < pValue) pValue = pValues[row];
      zMin = Math.min(zMin, field.centres[3 * row + 2]);
      zMax = Math.max(zMax, field.centres[3 * row + 2]);
    }
    return { planes: sumPlanes(field, rows), power, pValue, zMin, zMax };
  });
};

/** The index of each pole among some rows, with its `squaredAngles`. `normals` are the poles', as triples. */
export const squaresOfRows: Job<Rows, Float64Array, [pole: number, squares: number][]> = (
  rows,
  normals,
  columns,
) => {
  const rois = new GatheredRois(columns, slabOfRows(rows), ["group", 1]);
  const k = planeVectorsOf(rois);
  return Array.from(indicesByKey(rois.read("group")), ([number, members]) => [
    number - 1,
    squaredAngles(k, members, rowOf(normals, number - 1)),
  ]);
};

/** The poles, strongest first. The table's column `planes_only` must be 1 for the ROIs that show planes and no more. */
export async function findPoles(
  table: RoiTable,
  { angleDeg, minRois }: { angleDeg: number; minRois: number },
): Promise<FoundPole[]> {
  const [, withPlanes] = await countCodes(table, "planes_only", 2);
  if (withPlanes === 0) return [];
  const survey = await RoiSurvey.of(table);
  const inSlabs = table.map(clustersInSlab, survey.slabs(survey.reach, MARGIN_ABOVE), angleDeg);
  const { numbers, summaries } = await joinFragments(inSlabs, table.rowCount);
  const kept = summaries
    .map((fragments, index) => ({ number: index + 1, cluster: fragments.reduce(joinClusters) }))
    .filter(
      ({ cluster: { planes, pValue } }) =>
        planes.rois >= minRois && pValue * table.rowCount < SPECIMEN_SIGNIFICANCE,
    )
    .sort((a, b) => b.cluster.power - a.cluster.power);
  if (kept.length === 0) return [];
  const poleOf = new Uint32Array(summaries.length + 1);
  kept.forEach(({ number }, pole) => (poleOf[number] = pole + 1));
  table.add("group", renumber(numbers, poleOf));

  const normals = Float64Array.from(kept.flatMap(({ cluster }): Vector => cluster.planes.normal));
  const squares = new Float64Array(kept.length);
  for await (const some of table.map(squaresOfRows, rowChunksOf(table), normals))
    for (const [pole, value] of some) squares[pole] += value;
  const rows = rowsByNumber(numbers, kept.length);
  return kept.map(({ cluster: { planes, pValue, zMin, zMax } }, pole) => ({
    ...meanPlanes(planes, squares[pole]),
    ...{ rows: rows[pole], pValue, zMin, zMax },
  }));
}

/** A pole's planes in one slice across z. The pole is counted from 0. */
interface PoleSlice {
  pole: number;
  planes: MeanPlanes;
}

/** The slab's layers are the slices. Each pole's come from the lowest up. */
export const slicesInSlab: Job<Slab, null, PoleSlice[]> = (slab, _, columns) => {
  const rois = new GatheredRois(columns, slab, ["roi_pole", 1]);
  const field = planeFieldOf(rois);
  return [...indicesByKey(rois.read("roi_pole"))].flatMap(([number, members]) => {
    const layers = new Float64Array(
      members.map((roi) => Math.floor(field.centres[3 * roi + 2] / slab.side)),
    );
    return [...indicesByKey(layers)]
      .sort(([a], [b]) => a - b)
      .map(([, indices]) => {
        const rows = indices.map((index) => members[index]);
        const sum = sumPlanes(field, rows);
        return {
          pole: number - 1,
          planes: meanPlanes(sum, squaredAngles(field.k, rows, sum.normal)),
        };
      });
  });
};

/**
 * Pole after pole, the planes in each slice across z that holds some of its ROIs, from the lowest up. The table's
 * column `roi_pole` must number the poles from 1. `thickness` is in nm.
 */
export async function planesByDepth(survey: RoiSurvey, thickness: number): Promise<PoleSlice[]> {
  const slabs = survey.slabs(thickness, NO_MARGIN, 2);
  const slices = await collected(survey.table.map(slicesInSlab, slabs, null));
  return slices.flat().sort((a, b) => a.pole - b.pole);
}
