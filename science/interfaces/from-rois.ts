/** A boundary between grains whose whole lattices show: roughly from their ROIs, and then from their atoms. */

import { quantile, spreadIndices } from "../math/statistics.js";
import { distance, norm, subtract, unit } from "../math/vector.js";
import { findLatticeChange, powersIn, type ColumnShape, type Planes } from "./column.js";
import type { AtomSource, Crossing } from "./crossing.js";
import type { Mark } from "./grain-marks.js";
import { planesOf, unshared, type GrainLattice } from "./grain-planes.js";
import { groupsOf, Nearby } from "./nearby.js";
import { meanVector, type Patch } from "./patch.js";

/** In steps between ROIs: how far apart two may be across a boundary, and over how far their directions are averaged. */
const ROI_STEPS = { across: 3.05, averaged: 2 };
/** Neighbouring pairs of ROIs err together, as a grid meets a boundary in terraces. */
const TERRACE_OVERLAP = 4;

/**
 * The middles between the nearest ROIs of two grains.
 * @param step The distance between adjacent ROIs, in nm.
 */
export function crossingsOfRois(
  marks: readonly Mark[],
  grains: readonly number[],
  step: number,
): Crossing[] {
  const reach = ROI_STEPS.across * step;
  const sides = grains.map((grain) => marks.filter((mark) => mark.grain === grain));
  const all = new Nearby(step, marks);
  const pairs = sides.flatMap((own, side) => {
    const others = new Nearby(reach, sides[1 - side]);
    return own.flatMap(({ at: here }) => {
      const there = others.nearest(here, reach)?.at;
      if (!there) return [];
      const [at, gap] = [meanVector([here, there]), distance(here, there)];
      // With an ROI in the sphere between them, which just misses both, they do not face each other.
      if (all.within(at, 0.49 * gap).length > 0) return [];
      return { at, gap, normal: unit(side === 0 ? subtract(there, here) : subtract(here, there)) };
    });
  });
  const near = new Nearby(ROI_STEPS.averaged * step, pairs);
  const facing = pairs.map((pair) => {
    const around = near.within(pair.at, ROI_STEPS.averaged * step);
    const mean = meanVector([pair, ...around].map(({ normal }) => normal));
    return { ...pair, normal: norm(mean) > 0 ? unit(mean) : pair.normal };
  });
  return groupsOf(facing, step).map((group) => ({
    at: meanVector(group.map(({ at }) => at)),
    normal: group[0].normal,
    error: Math.max(...group.map(({ gap }) => gap)) / Math.sqrt(12),
    overlap: TERRACE_OVERLAP,
  }));
}

/** In ROI radii. A column's reference then holds half of an ROI's atoms, which was enough to orient it blind. */
export const COLUMN = { spacing: 0.85, radius: 0.6, depth: 1.75 };
/** In ROI radii: the gap that is left for the patch's error, and how far the change is sought; first, and once it is near. */
const SEARCH = { rough: { gap: 0.45, range: 1.5 }, near: { gap: 0.15, range: 0.9 } };

function shapeOf({ normal }: Patch, roiRadius: number, isRough: boolean): ColumnShape {
  const { gap, range } = isRough ? SEARCH.rough : SEARCH.near;
  return {
    axis: normal,
    radius: COLUMN.radius * roiRadius,
    reference: [gap * roiRadius, (gap + COLUMN.depth) * roiRadius],
    range: range * roiRadius,
  };
}

/** Planes are chosen in so many columns, by their mean power over that of chance. More than so many add little. */
const CHOICE = { columns: 10, leastPower: 3, most: 8 };
/** In cycles over an ROI's radius. Planes that differ by less keep in step across a column. */
const RESOLUTION = 0.4;

/** For each grain, its strongest planes near the boundary that the other lacks. */
export function tellingPlanes(
  source: AtomSource,
  lattices: readonly GrainLattice[],
  patches: readonly Patch[],
  roiRadius: number,
): Planes[][] {
  const candidates = unshared(
    lattices.map((lattice) => planesOf(lattice, source)),
    RESOLUTION / roiRadius,
  );
  const powers = spreadIndices(patches.length, CHOICE.columns).map((index) =>
    powersIn(source, patches[index], shapeOf(patches[index], roiRadius, true), candidates),
  );
  return candidates.map((ofGrain, side) =>
    ofGrain
      .map((planes, index) => ({
        planes,
        power: powers.reduce((total, column) => total + column[side][index], 0) / powers.length,
      }))
      .filter(({ power }) => power > CHOICE.leastPower)
      .sort((a, b) => b.power - a.power)
      .slice(0, CHOICE.most)
      .map(({ planes }) => planes),
  );
}

/** What is usual is above the median, as many columns of a small boundary are at its rim. */
const USUAL_QUANTILE = 0.7;
/** In nm: a whole column's atoms are too few to place a boundary between them any better. */
const LEAST_ERROR = 0.05;
/** Beside a crossing, each lattice has at least this fraction of its usual strength. With less, a third grain is there. */
const LEAST_STRENGTH = 0.6;
/** The columns' area over that of the surface. */
const COLUMN_OVERLAP = (Math.PI * COLUMN.radius ** 2) / ((Math.sqrt(3) / 2) * COLUMN.spacing ** 2);

/** Where the lattice changes at each patch, and by how far that is from the patch. */
export function crossingsOfLattices(
  source: AtomSource,
  patches: readonly Patch[],
  planes: readonly Planes[][],
  { roiRadius, isRough }: { roiRadius: number; isRough: boolean },
): (Crossing & { height: number })[] {
  const changes = patches.flatMap((patch) => {
    const change = findLatticeChange(source, patch, shapeOf(patch, roiRadius, isRough), planes);
    return change ? { ...change, normal: patch.normal } : [];
  });
  const usualOf = (values: number[]): number => quantile(values, USUAL_QUANTILE);
  const usual = [0, 1].map((side) => usualOf(changes.map(({ strengths }) => strengths[side])));
  const usualAtoms = usualOf(changes.map(({ atoms }) => atoms));
  return changes
    .filter(({ strengths }) => strengths.every((own, side) => own >= LEAST_STRENGTH * usual[side]))
    .map(({ at, normal, height, error, atoms }) => ({
      at,
      normal,
      height,
      error: Math.hypot(error, LEAST_ERROR * Math.sqrt(usualAtoms / atoms)),
      overlap: COLUMN_OVERLAP,
    }));
}
