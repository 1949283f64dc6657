/** A boundary's plane: in the specimen, in each crystal, and against the axis of the disorientation. */

import { rounded } from "../../base/words.js";
import { directBasis } from "../crystal/cell.js";
import { axisOf } from "../crystal/misorientation.js";
import type { Phase } from "../crystal/phase.js";
import { miller, reflectionOf, type Miller } from "../crystal/reflections.js";
import { nearestEquivalent, rotationAngle } from "../crystal/rotation.js";
import { familiesOf, indicesOf, symmetryOf } from "../crystal/symmetry.js";
import { gcd } from "../math/special.js";
import { highest, sum } from "../math/statistics.js";
import {
  angleBetween,
  angleBetweenLines,
  apply,
  degrees,
  multiply,
  norm,
  transpose,
  unit,
  type Matrix,
  type Vector,
} from "../math/vector.js";
import { trueNormal, type Distortion } from "./distortion.js";
import { meanVector } from "./patch.js";
import type { PlacedBoundary } from "./place.js";

export const SHAPES = ["flat", "curved", "closed"] as const;

export interface MeanPlane {
  centre: Vector;
  /** Absent where the surface is placed too loosely to tell. */
  shape?: (typeof SHAPES)[number];
  /** In the specimen itself, with its error. Absent for a closed surface, and where that error is too large. */
  normal?: Vector;
  errorDeg?: number;
  /** The r.m.s. angle of the patches' normals from their mean. */
  spreadDeg?: number;
}

/** The mean of the unit normals is 1/2 long over a hemisphere. A surface with less goes more than half way round. */
const OPEN = 0.5;
/** Judgements: a normal with a larger error says nothing, and one with a larger error or spread would fit many indices. */
const LARGEST_DEG = { error: 10, namedError: 4, namedSpread: 10 };

export function meanPlaneOf(
  { patches, isFlat, placedBy, normalErrorDeg }: PlacedBoundary,
  distortion?: Distortion,
): MeanPlane {
  const centre = meanVector(patches.map(({ at }) => at));
  const mean = meanVector(patches.map(({ normal }) => normal));
  if (norm(mean) < OPEN) return { centre, shape: "closed" };
  const corrected = trueNormal(unit(mean), distortion);
  const errorDeg = Math.hypot(normalErrorDeg, corrected.errorDeg);
  const plane =
    errorDeg < LARGEST_DEG.error ? { centre, normal: corrected.normal, errorDeg } : { centre };
  if (placedBy === "outlines") return plane;
  const squares = isFlat ? 0 : sum(patches.map(({ normal }) => angleBetween(normal, mean) ** 2));
  return {
    ...plane,
    shape: isFlat ? "flat" : "curved",
    spreadDeg: degrees(Math.sqrt(squares / patches.length)),
  };
}

/** Whether a surface is known well enough, and is flat enough, for its plane to have indices. */
export const isNameable = (
  plane: MeanPlane,
): plane is MeanPlane & { normal: Vector; errorDeg: number } =>
  (plane.errorDeg ?? Infinity) < LARGEST_DEG.namedError &&
  (plane.spreadDeg ?? Infinity) < LARGEST_DEG.namedSpread;

export interface PlaneInCrystal {
  /** The unit normal in the crystal's frame. */
  normal: Vector;
  /** Signed like that normal. */
  hkl: Miller;
  family: Miller;
  deviationDeg: number;
}

/** Indices are tried up to this. In a cubic crystal no direction is then over 4° from one. */
const HIGHEST_INDEX = 9;
/**
 * A plane is named within so many of its errors, or else within this angle: a convention. It is wider for indices up to 1, as
 * strain turns a twin's plane by a few degrees from its grain's mean, and only 3 % of all directions are so near to one.
 */
const NAMING = { errors: 2, leastDeg: 2.5, simplestDeg: 4 };

/** The coprime indices around each multiple of a direction in hkl, up to the highest index. */
function indicesAround(exact: Vector): Miller[] {
  const largest = Math.max(...exact.map(Math.abs));
  return Array.from({ length: HIGHEST_INDEX }, (_, index) => {
    const [hs, ks, ls] = exact
      .map((value) => (value / largest) * (index + 1))
      .map((value) => [Math.floor(value), Math.ceil(value)]);
    // Adding 0 turns −0 into 0.
    return hs.flatMap((h) => ks.flatMap((k) => ls.map((l) => miller(h + 0, k + 0, l + 0))));
  })
    .flat()
    .filter(([h, k, l]) => gcd(gcd(h, k), l) === 1);
}

/** The most widely spaced planes that a normal may be, given its error. Failing any, the nearest. */
export function planeInCrystal(
  { phase, rotation }: { phase: Phase; rotation: Matrix },
  inSpecimen: Vector,
  errorDeg: number,
): PlaneInCrystal {
  const [normal, toIndices] = [
    apply(transpose(rotation), inSpecimen),
    transpose(directBasis(phase.cell)),
  ];
  const candidates = indicesAround(apply(toIndices, normal))
    .map((hkl) => reflectionOf(phase, hkl))
    .map((plane) => ({ ...plane, deviationDeg: degrees(angleBetween(plane.k, normal)) }))
    .sort((a, b) => a.deviationDeg - b.deviationDeg);
  const toleranceOf = (hkl: Miller): number =>
    Math.max(
      NAMING.errors * errorDeg,
      hkl.every((index) => Math.abs(index) <= 1) ? NAMING.simplestDeg : NAMING.leastDeg,
    );
  const near = candidates.filter(({ hkl, deviationDeg }) => deviationDeg <= toleranceOf(hkl));
  // Of planes whose spacings differ only by rounding, the nearer is taken.
  const { hkl, k, deviationDeg } =
    near.length > 0 ? highest(near, ({ length }) => -rounded(length, 9)) : candidates[0];
  const { rotations } = symmetryOf(phase);
  const alike = rotations.map((turn) => reflectionOf(phase, indicesOf(toIndices, apply(turn, k))));
  return {
    normal,
    hkl,
    family: familiesOf(phase, alike, rotations)[0].members[0].hkl,
    deviationDeg,
  };
}

export const CHARACTERS = ["twist", "tilt", "mixed"] as const;

/** A boundary is called twist or tilt within this angle of the pure one: a convention. */
const PURE_DEG = 15;
/** Under this disorientation the axis is lost in the orientations' errors. */
const LEAST_DISORIENTATION_DEG = 2;

/** The angle between the normal and the disorientation's axis: 0° for pure twist, and 90° for pure tilt. Both grains are of the phase. */
export function twistOrTilt(
  phase: Phase,
  [first, second]: readonly Matrix[],
  normal: Vector,
): { axisAngleDeg: number; character: (typeof CHARACTERS)[number] } | undefined {
  const nearest = nearestEquivalent(second, symmetryOf(phase).rotations, first);
  const turn = multiply(nearest, transpose(first));
  if (rotationAngle(turn) < LEAST_DISORIENTATION_DEG) return undefined;
  const axisAngleDeg = degrees(angleBetweenLines(axisOf(turn), normal));
  const character =
    axisAngleDeg < PURE_DEG ? "twist" : axisAngleDeg > 90 - PURE_DEG ? "tilt" : "mixed";
  return { axisAngleDeg, character };
}
