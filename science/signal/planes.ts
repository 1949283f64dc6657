/** The strongest set of planes in an ROI, with no phase assumed. */

import {
  add,
  apply,
  dot,
  GOLDEN_ANGLE,
  invert,
  norm,
  scale,
  zeros,
  type Matrix,
  type Vector,
} from "../math/vector.js";
import type { Cloud } from "./cloud.js";
import type { SpectrumQuery, Peak } from "./query.js";
import { logExpectedPeaks, tailExponent, type Band } from "./significance.js";
import type { TransformPlan } from "./stencils.js";
import { structureFactorAt, type StructureFactor } from "./structure-factors.js";

export interface Planes {
  /** The normal over the spacing, in cycles per nm, with kz ≥ 0. */
  k: Vector;
  kappa: number;
  /** The mean P of the noise around it: 1 among random points. */
  background: number;
  /** ln of the number of peaks this high that chance would give. */
  logExpected: number;
}

/**
 * Peaks that reach this fraction of the highest P in the coarse spectrum are measured exactly, up to this many.
 * Both are judgements: between grid points the coarse spectrum loses about a tenth of a peak, and noise adds to that.
 */
const CONTENDER_FRACTION = 0.72;
const MOST_CONTENDERS = 4;
/** Bounds the time of a climb that does not converge. */
const MOST_STEPS = 12;

/** Climbs from k to the top of its peak, staying within the band. Near the top, ln|F| falls as 2π² δkᵀ C δk. */
export function climb(
  cloud: Cloud,
  covariance: Matrix,
  radius: number,
  start: Vector,
  band: Band,
): StructureFactor {
  // The ridge bounds the steps across a cloud that is nearly flat.
  const ridged = covariance.slice();
  for (let at = 0; at < 9; at += 4) ridged[at] += 0.002 * radius ** 2;
  const inverse = invert(ridged);
  const inBand = (k: Vector): Vector =>
    scale(k, Math.max(band.least, Math.min(band.most, norm(k))) / norm(k));
  let top = structureFactorAt(cloud, inBand(start));
  for (let count = 0, damping = 1; count < MOST_STEPS && top.amplitude > 0; count++) {
    const step = scale(apply(inverse, top.gradient), damping / (4 * Math.PI ** 2 * top.amplitude));
    // In units of the peak's half-width, about 0.3/R.
    const length = (norm(step) * radius) / 0.3;
    if (length < 0.003) break;
    const next = structureFactorAt(cloud, inBand(add(top.k, scale(step, 1 / Math.max(1, length)))));
    if (next.amplitude > top.amplitude) top = next;
    else damping /= 3;
  }
  return top;
}

/** Where along k the outline shows: six distances near the origin, and five fractions of the way to k. Both are a judgement. */
const NEAR_OFFSETS = [0, 0.2, 0.4, 0.6, 0.8, 1];
const FAR_FRACTIONS = [0.55, 0.62, 0.7, 0.78, 0.85];

/** The median of a few values, of which there is an odd number. */
function middleOf(values: Float32Array, first: number, count: number): number {
  let middle = Infinity;
  for (let at = first; at < first + count; at++) {
    let noHigher = 0;
    for (let other = first; other < first + count; other++)
      noHigher += Number(values[other] <= values[at]);
    if (2 * noHigher > count) middle = Math.min(middle, values[at]);
  }
  return middle;
}

/**
 * Each peak's power, less what the cloud's outline can explain. A flat face, as at the specimen's edge,
 * sends a streak along its normal whose amplitude falls as 1/k, and a cloud one atom thick a streak that
 * does not fall at all. Both show between the origin and k, where true planes give nothing.
 */
function* powersWithoutOutline(peaks: readonly Peak[], radius: number): SpectrumQuery<number[]> {
  const places = NEAR_OFFSETS.length + FAR_FRACTIONS.length;
  const distances = zeros(places * peaks.length);
  const vectors = zeros(3 * distances.length);
  peaks.forEach(({ k }, rank) => {
    const length = norm(k);
    // Nearer to k = 0 than this, even a whole sphere's outline gives strong fringes.
    const nearest = Math.min(1.8 / radius, 0.45 * length);
    for (let place = 0, at = places * rank; place < places; place++, at++) {
      distances[at] =
        place < NEAR_OFFSETS.length
          ? nearest + NEAR_OFFSETS[place] * Math.min(1, 0.3 * length)
          : FAR_FRACTIONS[place - NEAR_OFFSETS.length] * length;
      for (let axis = 0; axis < 3; axis++)
        vectors[3 * at + axis] = (k[axis] * distances[at]) / length;
    }
  });
  const powers = yield { vectors };
  return peaks.map(({ k, power }, rank) => {
    const far = places * rank + NEAR_OFFSETS.length;
    // The 3 is a margin over the noise's mean of 1. Two faces interfere, with peaks of twice the mean power.
    let excess = 0;
    for (let at = places * rank; at < far; at++) excess += (powers[at] - 3) * distances[at] ** 2;
    const strength = (2 * excess) / NEAR_OFFSETS.length;
    const along = middleOf(powers, far, FAR_FRACTIONS.length);
    const outline = Math.sqrt(Math.max(0, strength / dot(k, k), along - 4));
    return Math.max(0, Math.sqrt(power) - outline) ** 2;
  });
}

/** P is capped in the mean of a shell, so that peaks do not count as background. Noise passes 4 at 2 % of points. */
const POWER_CAP = 4;
/** A shell's mean scatters by 4 % among random points, as 1/√600. This is nearly four times that; less counts as none. */
const MIN_RAISED_BACKGROUND = 1.15;

const SHELL_POINTS = 600;
/** Unit vectors spread evenly over the upper half sphere, on a Fibonacci spiral, as x, y, z triples. */
const DIRECTIONS = Float64Array.from({ length: 3 * SHELL_POINTS }, (_, at) => {
  const index = Math.floor(at / 3);
  const [z, turn] = [(index + 0.5) / SHELL_POINTS, index * GOLDEN_ANGLE];
  return at % 3 === 2 ? z : Math.sqrt(1 - z * z) * (at % 3 === 0 ? Math.cos(turn) : Math.sin(turn));
});

/** Grid points on three shells about a radius of `steps`, as x, y, z triples. */
function shellPoints(steps: number, step: number): number[] {
  const vectors = zeros(DIRECTIONS.length);
  for (let index = 0; index < SHELL_POINTS; index++) {
    const radius = steps + (index % 3) - 1;
    for (let at = 3 * index; at < 3 * index + 3; at++)
      vectors[at] = step * Math.floor(radius * DIRECTIONS[at] + 0.5);
  }
  return vectors;
}

function cappedMean(powers: Float32Array): number {
  let total = 0;
  for (let at = 0; at < powers.length; at++) total += Math.min(POWER_CAP, powers[at]);
  return total / powers.length;
}

/** The mean noise power at grid points near |k|. It exceeds 1 where ions coincide, or on the diffuse ring of a glass. */
function* backgroundAt(length: number, step: number, band: Band): SpectrumQuery<number> {
  const steps = Math.min(length, band.most - 2 * step) / step;
  const capped = cappedMean(yield { vectors: shellPoints(steps, step) });
  // For exponential P of mean μ, the mean of min(P, cap) is μ (1 − e^(−cap/μ)).
  let mean = capped;
  for (let count = 0; count < 20; count++) mean = capped / -Math.expm1(-POWER_CAP / mean);
  return mean > MIN_RAISED_BACKGROUND ? mean : 1;
}

/** Of k and −k, the one with kz ≥ 0. */
export const upward = (k: Vector): Vector => (k[2] < 0 ? scale(k, -1) : k);

/** The most significant of the peaks in the spectrum of `cloud`, of which there must be some. */
export function* strongestPlanes(
  cloud: Cloud,
  covariance: Matrix,
  { radius, step }: TransformPlan,
  peaks: readonly Peak[],
  band: Band,
): SpectrumQuery<Planes> {
  const ranked = (yield* powersWithoutOutline(peaks, radius))
    .map((power, rank) => ({ k: peaks[rank].k, power }))
    .sort((a, b) => b.power - a.power);
  const tops = ranked
    .filter(
      ({ power }, rank) => rank < MOST_CONTENDERS && power >= CONTENDER_FRACTION * ranked[0].power,
    )
    .map(({ k }) => climb(cloud, covariance, radius, k, band))
    .map(({ k, amplitude }) => ({ k, amplitude, power: amplitude ** 2 / cloud.count }));
  const powers = yield* powersWithoutOutline(tops, radius);
  const power = Math.max(...powers);
  const { k, amplitude } = tops[powers.indexOf(power)];
  const background = yield* backgroundAt(norm(k), step, band);
  return {
    k: upward(k),
    kappa: amplitude / cloud.count,
    background,
    logExpected: logExpectedPeaks(tailExponent(power / background, cloud.count), covariance, band),
  };
}
