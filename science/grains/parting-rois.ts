/** ROIs of one orientation are two grains if a third lies between them, as a twin lamella does. */

import { collected } from "../../base/rows.js";
import { indicesByKey } from "../geometry/groups.js";
import type { RoiSurvey } from "../geometry/roi-survey.js";
import { chunkCountOf, chunksOfList, type Job } from "../geometry/roi-table.js";
import { BOTH_MARGINS, boxAround, GatheredRois, slabOf, type Slab } from "../geometry/slabs.js";
import { highest, sum } from "../math/statistics.js";
import { distance, dot, rowOf, subtract, type Box, type Vector } from "../math/vector.js";
import { thinned } from "./parting.js";
import type { PartSum } from "./segmentation-jobs.js";

/** The crossings that are tried between two parts. */
const CROSSINGS = 15;
/** In steps between ROIs. A line through a sheet of them on a square grid passes within 1/√2 of one. */
const SHEET_MESH = 0.72;

/** The first of the nearest centres among some ROIs. */
function nearestTo([x, y, z]: Vector, among: readonly number[], centres: Float64Array): Vector {
  let [nearest, least] = [among[0], Infinity];
  for (const roi of among) {
    const square =
      (centres[3 * roi] - x) ** 2 +
      (centres[3 * roi + 1] - y) ** 2 +
      (centres[3 * roi + 2] - z) ** 2;
    if (square >= least) continue;
    nearest = roi;
    least = square;
  }
  return rowOf(centres, nearest);
}

/** Whether any of some ROIs is nearer than `limit` to the segment between two points. */
function isBlocked(
  [from, to]: [Vector, Vector],
  among: readonly number[],
  centres: Float64Array,
  limit: number,
): boolean {
  const line = subtract(to, from);
  const square = dot(line, line);
  return among.some((roi) => {
    const x = centres[3 * roi] - from[0];
    const y = centres[3 * roi + 1] - from[1];
    const z = centres[3 * roi + 2] - from[2];
    const along = Math.max(0, Math.min(1, (x * line[0] + y * line[1] + z * line[2]) / square));
    return (
      (x - along * line[0]) ** 2 + (y - along * line[1]) ** 2 + (z - along * line[2]) ** 2 <
      limit ** 2
    );
  });
}

/** A whole with several parts that could be grains. */
interface Whole {
  box: Box;
  /** The numbers of its parts, largest first. */
  parts: number[];
  /** The indices among them of those that could be grains. */
  large: number[];
}

/** The oriented ROIs of a slab. */
interface Neighbourhood {
  centres: Float64Array;
  partOf: Float64Array;
  byPart: Map<number, number[]>;
}

/** The ROIs near a whole that are not its own. */
function foreignTo(
  { box, parts }: Whole,
  { centres, partOf }: Neighbourhood,
  step: number,
): number[] {
  const [own, foreign] = [new Set(parts), [] as number[]];
  const isNear = (roi: number, axis: number): boolean =>
    centres[3 * roi + axis] > box.min[axis] - step &&
    centres[3 * roi + axis] < box.max[axis] + step;
  for (let roi = 0; roi < partOf.length; roi++)
    if (isNear(roi, 0) && isNear(roi, 1) && isNear(roi, 2) && !own.has(partOf[roi]))
      foreign.push(roi);
  return foreign;
}

/** Gives a label to each part of a whole. Those that share one are a grain. */
function labelsOf(whole: Whole, around: Neighbourhood, step: number): number[] {
  const [{ parts, large }, { centres, byPart }] = [whole, around];
  const members = parts.map((part) => byPart.get(part) ?? []);
  const foreign = foreignTo(whole, around, step);

  /** Whether most of the shortest ways from one part to another run through foreign ROIs. */
  function areParted(first: number[], second: number[]): boolean {
    const starts = thinned(first, CROSSINGS);
    const blocked = starts.filter((start) => {
      const to = nearestTo(rowOf(centres, start), second, centres);
      return isBlocked([nearestTo(to, first, centres), to], foreign, centres, SHEET_MESH * step);
    });
    return 2 * blocked.length > starts.length;
  }
  let labels = [...large.keys()];
  for (const a of large.keys()) {
    for (let b = 0; b < a; b++) {
      const [joined, host] = [labels[a], labels[b]];
      if (joined !== host && !areParted(members[large[a]], members[large[b]]))
        labels = labels.map((label) => (label === joined ? host : label));
    }
  }
  if (new Set(labels).size === 1) return parts.map(() => labels[0]);
  // A part that is too small stays with the nearest that is not.
  return members.map(([first], part) => {
    if (large.includes(part)) return labels[large.indexOf(part)];
    const here = rowOf(centres, first);
    const gapTo = (index: number): number =>
      distance(here, nearestTo(here, members[large[index]], centres));
    return labels[highest([...large.keys()], (index) => -gapTo(index))];
  });
}

/** `step` is the distance between adjacent ROIs, in nm. */
export const labelsOfParts: Job<{ slab: Slab; wholes: Whole[] }, number, number[][]> = (
  { slab, wholes },
  step,
  columns,
) => {
  const rois = new GatheredRois(columns, slab, ["group", 1]);
  const partOf = rois.read("group");
  const around = { centres: rois.centres(), partOf, byPart: indicesByKey(partOf) };
  return wholes.map((whole) => labelsOf(whole, around, step));
};

/**
 * The indices of the parts that make each grain. The table's column `group` must hold the parts' numbers.
 * @param parts The fragments of each.
 * @param leastVolume That of a grain, in nm³.
 */
export async function partWholes(
  { table, pages, axis, step }: RoiSurvey,
  parts: readonly PartSum[][],
  leastVolume: number,
): Promise<number[][]> {
  const [sizes, volumes] = (["rois", "volume"] as const).map((key) =>
    parts.map((sums) => sum(sums.map((each) => each[key]))),
  );
  const wholes = [...indicesByKey(Float64Array.from(parts, ([{ whole }]) => whole)).values()];
  const [grains, doubtful] = [[] as number[][], [] as Whole[]];
  for (const own of wholes) {
    own.sort((a, b) => sizes[b] - sizes[a]);
    const large = [...own.keys()].filter((index) => volumes[own[index]] >= leastVolume);
    if (large.length < 2) {
      grains.push(own);
      continue;
    }
    const box = boxAround(own.flatMap((part) => parts[part]));
    doubtful.push({ box, parts: own.map((part) => part + 1), large });
  }
  doubtful.sort((a, b) => a.box.min[axis] - b.box.min[axis]);
  const chunks = chunksOfList(doubtful, chunkCountOf(table)).map((some) => {
    const { min, max } = boxAround(some);
    const own: Slab["own"] = [Math.floor(min[axis] / step), Math.floor(max[axis] / step) + 1];
    return { slab: slabOf(pages, { axis, side: step, own }, BOTH_MARGINS), wholes: some };
  });
  const labels = (await collected(table.map(labelsOfParts, chunks, step))).flat();
  const parted = doubtful.flatMap((whole, index) =>
    Array.from(indicesByKey(Float64Array.from(labels[index])).values(), (members) =>
      members.map((member) => whole.parts[member] - 1),
    ),
  );
  return [...grains, ...parted];
}
