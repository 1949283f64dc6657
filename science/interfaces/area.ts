/** The part of a boundary whose atoms are its own, and that part's area. */

import { add, GOLDEN_ANGLE, scale, type Box, type Vector } from "../math/vector.js";
import { BAND, CELL, countBand, type AtomTest, type Band } from "./band.js";
import type { AtomSource } from "./crossing.js";
import { isEmpty, overlapOf } from "./grain-marks.js";
import { Nearby, squaredGap } from "./nearby.js";
import {
  heightAbove,
  PATCH_REACH,
  pointOn,
  squaredAside,
  type Patch,
  type PatchedSurface,
} from "./patch.js";

export interface GrainBoundary extends PatchedSurface {
  grains: [number, number];
}

/** In nm. Atoms nearer than this to another boundary may be its solute: three σ of a usual profile. */
const CLEARANCE = 1.5;
/** In spacings. Another boundary is taken to go on this far beyond its patches, which stop short of a junction. */
const BEYOND_PATCHES = 2;

/** Whether a boundary whose patches lie in one box can reach into the band of one in the other. */
export const mayMeet = (a: Box, b: Box): boolean => !isEmpty(overlapOf(a, b, BAND.reach));

/** Another boundary's nearest patch. `foreign` is the sign of the side on which a third grain lies, or 0 if both are such. */
interface Obstacle {
  patch: Patch;
  foreign: number;
}

function obstaclesAround(
  { grains }: GrainBoundary,
  others: readonly GrainBoundary[],
): (point: Vector) => Obstacle[] {
  const surfaces = others.map(({ grains: [first, second], patches, spacing }) => {
    const reach = Math.hypot(BAND.reach, BEYOND_PATCHES * spacing);
    const foreign = Number(grains.includes(first)) - Number(grains.includes(second));
    return { near: new Nearby(reach, patches), reach, aside: BEYOND_PATCHES * spacing, foreign };
  });
  return (point) =>
    surfaces.flatMap(({ near, reach, aside, foreign }) => {
      const patch = near.nearest(point, reach);
      return patch && squaredAside(patch, ...point) < aside ** 2 ? { patch, foreign } : [];
    });
}

/** How far a point is from the nearest other boundary, in nm. It is negative within a third grain. */
function clearanceAt(obstacles: readonly Obstacle[], x: number, y: number, z: number): number {
  let least = Infinity;
  for (const { patch, foreign } of obstacles) {
    const height = heightAbove(patch, x, y, z);
    least = Math.min(least, foreign === 0 ? Math.abs(height) : -foreign * height);
  }
  return least;
}

/** Each patch is sampled at so many points of a sunflower, of which some 50 are nearest to it. */
const SAMPLES = 400;

/** Visits evenly spread points of a surface, each with the area that it stands for. */
function sampleSurface(
  { patches, spacing }: PatchedSurface,
  visit: (at: Vector, area: number) => void,
): void {
  const reach = PATCH_REACH * spacing;
  const near = new Nearby(2 * reach, patches);
  patches.forEach((patch, index) => {
    const rivals = near
      .within(patch.at, 2 * reach)
      .filter((other) => other !== patch)
      .sort((a, b) => squaredGap(a.at, patch.at) - squaredGap(b.at, patch.at));
    for (let sample = 0; sample < SAMPLES; sample++) {
      // Each patch's sunflower is turned, so that their errors cancel.
      const angle = sample * GOLDEN_ANGLE + index;
      const radius = reach * Math.sqrt((sample + 0.5) / SAMPLES);
      const { at, stretch } = pointOn(patch, radius * Math.cos(angle), radius * Math.sin(angle));
      const gap = squaredGap(at, patch.at);
      if (!rivals.some((other) => squaredGap(at, other.at) < gap))
        visit(at, (stretch * Math.PI * reach ** 2) / SAMPLES);
    }
  });
}

export interface CountedBoundary {
  band: Band;
  /** In nm²: within the specimen and between its two grains, and the part of that whose atoms were counted. */
  area: number;
  countedArea: number;
  /** The relative standard error of the latter. */
  areaError: number;
}

/** In nm. This deep within the specimen's outline, no atom is missing for being near the edge. */
const INTERIOR = 1;
/** In nm: half the thickness of the layer whose ions measure the rim. Their weights fall to 0 there, or planes would beat with it. */
const LAYER = 1;
/** The rim is measured by its ions only if the interior is at least this fraction of the area. */
const LEAST_INTERIOR = 0.15;
/** The relative error of an area that rests on the sampling alone, and of one that rests on the outline. Judgements. */
const AREA_ERROR = { sampled: 0.005, outlined: 0.1 };

/**
 * Counts a boundary's atoms, clear of the other boundaries. Its area in the specimen's interior is geometry. The outline is
 * too coarse for the rim, so that is added in the ratio of its ions to the interior's, which no loss of atoms changes.
 */
export function countBoundary(
  source: AtomSource,
  boundary: GrainBoundary,
  others: readonly GrainBoundary[],
): CountedBoundary {
  const obstaclesAt = obstaclesAround(boundary, others);
  // Points are judged by the obstacles of their cell, as atoms are.
  const known = new Map<string, Obstacle[]>();
  const obstaclesOfCell = (point: Vector): Obstacle[] => {
    const cell = point.map((value) => Math.floor(value / CELL)) as Vector;
    const key = cell.join();
    if (!known.has(key)) known.set(key, obstaclesAt(scale(add(cell, [0.5, 0.5, 0.5]), CELL)));
    return known.get(key) ?? [];
  };
  const areas = { interior: 0, clear: 0, junctions: 0 };
  sampleSurface(boundary, (at, area) => {
    const depth = source.outline.at(...at);
    if (depth < 0) return;
    const clearance = others.length > 0 ? clearanceAt(obstaclesOfCell(at), ...at) : Infinity;
    if (clearance >= 0) areas[clearance < CLEARANCE ? "junctions" : "clear"] += area;
    if (clearance >= CLEARANCE && depth > INTERIOR) areas.interior += area;
  });

  const ions = { interior: 0, rim: 0 };
  const band = countBand(source, boundary, (centre): AtomTest => {
    const obstacles = obstaclesAt(centre);
    return (x, y, z, height) => {
      if (clearanceAt(obstacles, x, y, z) < CLEARANCE) return false;
      const weight = 1 - Math.abs(height) / LAYER;
      if (weight > 0) ions[source.outline.at(x, y, z) > INTERIOR ? "interior" : "rim"] += weight;
      return true;
    };
  });
  const hasInterior = ions.interior > 0 && areas.interior > LEAST_INTERIOR * areas.clear;
  const all = ions.interior + ions.rim;
  const countedArea = hasInterior ? (areas.interior * all) / ions.interior : areas.clear;
  // The weights' mean square is two thirds of their mean.
  const counting = Math.sqrt(((2 / 3) * ions.rim) / (all * ions.interior));
  return {
    band,
    area: countedArea + areas.junctions,
    countedArea,
    areaError: hasInterior ? Math.hypot(AREA_ERROR.sampled, counting) : AREA_ERROR.outlined,
  };
}
