/** Placing one boundary as a surface, from all that shows where it is. */

import { median, sum } from "../math/statistics.js";
import { distanceUpToSign, norm, unit, type Vector } from "../math/vector.js";
import type { AtomSource, Crossing } from "./crossing.js";
import { crossingsOfProfile, tellingProfile, type TellingProfile } from "./from-composition.js";
import { crossingsOfPoles, shownPart } from "./from-poles.js";
import { COLUMN, crossingsOfLattices, crossingsOfRois, tellingPlanes } from "./from-rois.js";
import type { Mark } from "./grain-marks.js";
import { planesOf, type GrainLattice } from "./grain-planes.js";
import { Nearby, nearestOf, squaredGap } from "./nearby.js";
import { partingsOf } from "./partings.js";
import type { PatchedSurface } from "./patch.js";
import type { PoleLine } from "./pole-lines.js";
import { findSheet } from "./sheet-search.js";
import { spreadPatches } from "./spread.js";
import { fitBoundary, type SurfaceFit } from "./surface-fit.js";

/** What is known of a boundary before its atoms are looked at. */
export interface BoundaryClues {
  grains: [number, number];
  lattices: GrainLattice[];
  /** Whether both grains have ROIs that are oriented, so that their whole lattices show. */
  showsLattices: boolean;
  /** Those around the boundary, of any grain. */
  marks: Mark[];
  poles: PoleLine[];
  /** In nm: the ROIs' radius, and the distance between adjacent ones. */
  roiRadius: number;
  roiStep: number;
}

/** What a surface rests on. `outlines` are those of the grains' ROIs or poles, and place it only roughly. */
export const PLACED_BY = ["lattice", "segregation", "composition", "poles", "outlines"] as const;
export type PlacedBy = (typeof PLACED_BY)[number];

export interface PlacedBoundary extends PatchedSurface {
  placedBy: PlacedBy;
  isFlat: boolean;
  normalErrorDeg: number;
  /** In nm: the r.m.s. error of the surface's place, and the standard error of its mean. */
  positionError: number;
  meanError: number;
}

/** A surface on the way to its place. */
interface Estimate extends PatchedSurface {
  placedBy: PlacedBy;
  crossings: Crossing[];
  fit: SurfaceFit;
}

/** Makes an estimate of some crossings. Undefined if their surface misses the grains. */
type Estimator = (crossings: Crossing[], placedBy: PlacedBy) => Estimate | undefined;

/** @param seeds Points of the grains, from which a plane spreads even if its crossings all lie outside them. */
function estimatorOf(
  spacing: number,
  admits: (point: Vector) => boolean,
  seeds: readonly Mark[] = [],
): Estimator {
  return (crossings, placedBy) => {
    if (crossings.length === 0) return undefined;
    const fit = fitBoundary(crossings);
    const more = fit.isFlat ? seeds.map(({ at }) => ({ at, normal: crossings[0].normal })) : [];
    const patches = spreadPatches(fit, [...crossings, ...more], spacing, admits);
    return patches.length > 0 ? { patches, spacing, placedBy, crossings, fit } : undefined;
  };
}

/** A surface is measured again, up to so many times, until its median step is under this in nm and it has stopped growing. */
const SETTLING = { rounds: 6, step: 0.1, growth: 1.05 };

function hasSettled(before: Estimate, after: Estimate, steps: { height: number; error: number }[]) {
  const beyondNoise = median(steps.map(({ height, error }) => Math.abs(height) - error));
  return (
    beyondNoise < SETTLING.step && after.patches.length <= SETTLING.growth * before.patches.length
  );
}

/** A surface needs this many crossings. */
const FEWEST_CROSSINGS = 3;

function followLattices(
  source: AtomSource,
  { lattices, roiRadius }: BoundaryClues,
  rough: Estimate,
  estimate: Estimator,
): Estimate {
  const planes = tellingPlanes(source, lattices, rough.patches, roiRadius);
  if (planes.every(({ length }) => length === 0)) return rough;
  let current = rough;
  for (let round = 0; round < SETTLING.rounds; round++) {
    const search = { roiRadius, isRough: round === 0 };
    const crossings = crossingsOfLattices(source, current.patches, planes, search);
    const next = crossings.length >= FEWEST_CROSSINGS && estimate(crossings, "lattice");
    if (!next) break;
    const isSettled = round > 0 && hasSettled(current, next, crossings);
    current = next;
    if (isSettled) break;
  }
  return current;
}

/** @param others Crossings that do not rest on the composition, and keep their say. */
function followProfile(
  source: AtomSource,
  start: Estimate,
  first: TellingProfile,
  { others, estimate }: { others: Crossing[]; estimate: Estimator },
): Estimate {
  let [current, profile] = [start, first as TellingProfile | undefined];
  for (let round = 0; profile && round < SETTLING.rounds; round++) {
    const crossings = crossingsOfProfile(profile);
    const placedBy = profile.fit.peakEvidence > 0 ? "segregation" : "composition";
    const next =
      crossings.length >= FEWEST_CROSSINGS && estimate([...crossings, ...others], placedBy);
    if (!next) break;
    const isSettled = round > 0 && hasSettled(current, next, crossings);
    current = next;
    if (isSettled) break;
    profile = tellingProfile(source, current);
  }
  return current;
}

/** In spacings: patches reach this far out of the specimen, so that they cover its edge. */
const OUTSIDE = 0.3;
/** In steps between ROIs and in their radii: a surface goes no farther from the ROIs of either grain, which may keep well inside the specimen. */
const FARTHEST_FROM_ROIS = { steps: 2, radii: 2 };
/** Where the lattice is seen to change at this fraction of the patches, the composition has nothing to add. */
const WELL_SEEN = 0.4;

function placeAmongRois(source: AtomSource, clues: BoundaryClues): Estimate | undefined {
  const { grains, marks, roiRadius, roiStep } = clues;
  const spacing = COLUMN.spacing * roiRadius;
  const reach = FARTHEST_FROM_ROIS.steps * roiStep + FARTHEST_FROM_ROIS.radii * roiRadius;
  const nearby = new Nearby(reach, marks);
  const estimate = estimatorOf(spacing, (point) => {
    if (source.outline.at(...point) < -OUTSIDE * spacing) return false;
    const near = nearby.within(point, reach);
    return (
      grains.includes(nearestOf(near, point)?.grain ?? NaN) &&
      grains.every((grain) => near.some((mark) => mark.grain === grain))
    );
  });
  const rough = estimate(crossingsOfRois(marks, grains, roiStep), "outlines");
  if (!rough) return undefined;
  const placed = followLattices(source, clues, rough, estimate);
  const isSeen = placed.placedBy === "lattice";
  if (isSeen && placed.crossings.length >= WELL_SEEN * placed.patches.length) return placed;
  const profile = tellingProfile(source, placed);
  const others = placed.crossings;
  return profile ? followProfile(source, placed, profile, { others, estimate }) : placed;
}

/** In nm: between the patches of a boundary that is seen at poles. */
const POLE_SPACING = 2;
/** A pole's column is oblique to the boundary, so its end is found again as the normal becomes known. */
const POLE_ROUNDS = 3;
/** In radians. A pole whose normal is this near to one of the other grain's planes, of the same spacing, runs on through it. */
const SAME_PLANES = 0.05;

/** The poles that end at the boundary. A twin shares some with its host. */
function unsharedPoles(source: AtomSource, { grains, lattices, poles }: BoundaryClues): PoleLine[] {
  const planes = lattices.map((lattice) => planesOf(lattice, source));
  return poles.filter(({ grain, points: [{ k }] }) => {
    const side = grains.indexOf(grain);
    if (side < 0) return true;
    const isAlike = (own: Vector, other: Vector): boolean =>
      distanceUpToSign(own, other) < SAME_PLANES * norm(own);
    const own = planes[side].filter((one) => isAlike(unit(k), unit(one.k)));
    return !own.some((one) => planes[1 - side].some((other) => isAlike(one.k, other.k)));
  });
}

/** The test of whether two grains are both nearer to a point, by their marks, than any third one. */
function nearestPairTest(marks: readonly Mark[], grains: readonly number[]) {
  const others = marks.filter(({ grain }) => !grains.includes(grain));
  const sides = grains.map((grain) => marks.filter((mark) => mark.grain === grain));
  const gapOf = (some: readonly Mark[], point: Vector): number =>
    some.reduce((least, { at }) => Math.min(least, squaredGap(at, point)), Infinity);
  return (point: Vector): boolean =>
    others.length === 0 ||
    Math.max(...sides.map((own) => gapOf(own, point))) < gapOf(others, point);
}

function placeAmongPoles(source: AtomSource, clues: BoundaryClues): Estimate | undefined {
  const { grains } = clues;
  const poles = unsharedPoles(source, clues).flatMap((pole) => shownPart(source, pole) ?? []);
  const marks = [
    ...clues.marks,
    ...poles.flatMap(({ grain, points }) => points.map(({ at }) => ({ at, grain }))),
  ];
  const partings = partingsOf(marks, grains);
  if (!partings) return undefined;
  const isOfPair = nearestPairTest(marks, grains);
  const estimate = estimatorOf(
    POLE_SPACING,
    (point) => source.outline.at(...point) > -OUTSIDE * POLE_SPACING && isOfPair(point),
    marks,
  );
  const rough = estimate(partings.crossings, "outlines");
  if (!rough) return undefined;

  let [placed, ends] = [rough, [] as Crossing[]];
  for (let round = 0; round < POLE_ROUNDS; round++) {
    const { patches } = placed;
    const normalAt = (point: Vector): Vector => (nearestOf(patches, point) ?? patches[0]).normal;
    ends = crossingsOfPoles(source, poles, grains, normalAt).filter(({ at }) => isOfPair(at));
    const placedBy = ends.length >= FEWEST_CROSSINGS ? "poles" : "outlines";
    placed = estimate([...ends, ...rough.crossings], placedBy) ?? rough;
  }
  if (source.elements.length < 2) return placed;

  const middle = nearestOf(placed.patches, partings.origin) ?? placed.patches[0];
  const sheet = findSheet(source, partings, middle.at, isOfPair);
  const onSheet = sheet && estimate([{ ...sheet, error: 1, overlap: 1 }], "outlines");
  const starts = [placed, ...(onSheet ? [onSheet] : [])].flatMap((start) => {
    const profile = tellingProfile(source, start);
    return profile ? { start, profile } : [];
  });
  const best = starts.sort((a, b) => b.profile.fit.evidence - a.profile.fit.evidence).at(0);
  if (!best) return placed;
  const followed = followProfile(source, best.start, best.profile, { others: ends, estimate });
  return followed === onSheet ? placed : followed;
}

/**
 * In nm: how far a surface may be, as a whole, from the place that it is defined by, however many crossings it has.
 * A lattice leaves it anywhere between two planes. Judgements.
 */
const SYSTEMATIC: Record<PlacedBy, number> = {
  lattice: 0.03,
  composition: 0.02,
  segregation: 0.02,
  poles: 0.1,
  outlines: 1,
};

/** Undefined if nothing shows where the two grains meet. */
export function placeBoundary(
  source: AtomSource,
  clues: BoundaryClues,
): PlacedBoundary | undefined {
  const found =
    (clues.showsLattices ? placeAmongRois(source, clues) : undefined) ??
    (clues.poles.length > 0 ? placeAmongPoles(source, clues) : undefined);
  if (!found) return undefined;
  const { patches, spacing, placedBy, fit } = found;
  const { isFlat, normalErrorDeg } = fit;
  const scatter = Math.sqrt(sum(patches.map(({ at }) => fit.errorAt(at) ** 2)) / patches.length);
  const [positionError, meanError] = [scatter, fit.meanError].map((error) =>
    Math.hypot(error, SYSTEMATIC[placedBy]),
  );
  return { patches, spacing, placedBy, isFlat, normalErrorDeg, positionError, meanError };
}
