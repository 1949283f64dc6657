/** The strongest set of planes in an ROI, with no phase assumed. */

import { highest, median } from "../math/statistics.js";
import { add, apply, invert, norm, scale, type Matrix, type Vector } from "../math/vector.js";
import type { Cloud, Extent } from "./cloud.js";
import { logExpectedPeaks, surprise, type Band } from "./significance.js";
import type { Peak, Spectrum } from "./spectrum.js";
import { wavesAt, type Wave } from "./waves.js";

export interface Planes {
  /** The normal over the spacing, in cycles per nm, with kz ≥ 0. */
  k: Vector;
  kappa: number;
  /** The mean P of the noise around it: 1 among random points. */
  background: number;
  /** ln of the number of peaks this high that chance would give. */
  logExpected: number;
}

/** A peak this far below the highest in the coarse spectrum is not the highest. */
const CONTENDER_SHARE = 0.72;
const MOST_CONTENDERS = 4;
const MOST_STEPS = 12;

/** Climbs from k to the top of its peak, staying within the band. Near the top, ln|F| falls as 2π² δkᵀ C δk. */
export function climb(
  cloud: Cloud,
  covariance: Matrix,
  radius: number,
  start: Vector,
  band: Band,
): Wave {
  // The ridge bounds the steps across a cloud that is nearly flat.
  const inverse = invert(
    covariance.map((value, index) => value + (index % 4 === 0 ? 0.002 * radius ** 2 : 0)),
  );
  const inBand = (k: Vector): Vector =>
    scale(k, Math.max(band.least, Math.min(band.most, norm(k))) / norm(k));
  let [top] = wavesAt(cloud, [inBand(start)]);
  for (let count = 0, share = 1; count < MOST_STEPS && top.amplitude > 0; count++) {
    const step = scale(apply(inverse, top.slope), share / (4 * Math.PI ** 2 * top.amplitude));
    // In units of the peak's half-width, about 0.3/R.
    const length = (norm(step) * radius) / 0.3;
    if (length < 0.003) break;
    const [next] = wavesAt(cloud, [inBand(add(top.k, scale(step, 1 / Math.max(1, length))))]);
    if (next.amplitude > top.amplitude) top = next;
    else share /= 3;
  }
  return top;
}

/**
 * How much of √P at k the cloud's outline can explain. A flat face, as at the specimen's edge, sends a
 * streak along its normal whose amplitude falls as 1/k, and a cloud one atom thick a streak that does
 * not fall at all. Both show between the origin and k, where true planes give nothing.
 */
function outlineAmplitude(spectrum: Spectrum, k: Vector): number {
  const length = norm(k);
  const powerAt = (distance: number): number => spectrum.powerAt(scale(k, distance / length));
  // Nearer than this, a whole sphere's own outline dominates.
  const nearest = Math.min(1.8 / spectrum.radius, 0.45 * length);
  const near = [0, 1, 2, 3, 4, 5].map((index) => nearest + (index * Math.min(1, 0.3 * length)) / 5);
  // The 3 is a margin over the noise's mean of 1. Two faces interfere, with peaks of twice the mean power.
  const strength =
    (2 * near.reduce((sum, distance) => sum + (powerAt(distance) - 3) * distance ** 2, 0)) /
    near.length;
  const flat = median([0.55, 0.62, 0.7, 0.78, 0.85].map((share) => powerAt(share * length))) - 4;
  return Math.sqrt(Math.max(0, strength / length ** 2, flat));
}

/** P is capped in the mean of a shell, so that peaks do not count as background. */
const CAP = 4;
/** A shell's mean scatters by 4 % among random points, so less than this is taken as none. */
const NOTICEABLE = 1.15;

/** The mean noise power at |k|. It exceeds 1 where ions coincide, or on the diffuse ring of a glass. */
function backgroundAt(spectrum: Spectrum, length: number): number {
  // For exponential P of mean μ, the mean of min(P, CAP) is μ (1 − e^(−CAP/μ)).
  const capped = spectrum.shellMean(length, CAP);
  let mean = capped;
  for (let step = 0; step < 20; step++) mean = capped / -Math.expm1(-CAP / mean);
  return mean > NOTICEABLE ? mean : 1;
}

/** The most significant of the peaks in a spectrum that holds `cloud`. Undefined if there are no peaks. */
export function strongestPlanes(
  cloud: Cloud,
  { covariance }: Extent,
  spectrum: Spectrum,
  peaks: readonly Peak[],
  band: Band,
): Planes | undefined {
  const ownPower = (k: Vector, power: number): number =>
    Math.max(0, Math.sqrt(power) - outlineAmplitude(spectrum, k)) ** 2;
  const ranked = peaks
    .map(({ k, power }) => ({ k, power: ownPower(k, power) }))
    .sort((a, b) => b.power - a.power);
  if (ranked.length === 0) return undefined;
  const tops = ranked
    .filter(
      ({ power }, rank) => rank < MOST_CONTENDERS && power >= CONTENDER_SHARE * ranked[0].power,
    )
    .map(({ k }) => climb(cloud, covariance, spectrum.radius, k, band))
    .map(({ k, amplitude }) => ({
      k,
      amplitude,
      power: ownPower(k, amplitude ** 2 / cloud.count),
    }));
  const { k, amplitude, power } = highest(tops, (top) => top.power);
  const background = backgroundAt(spectrum, norm(k));
  return {
    k: k[2] < 0 ? scale(k, -1) : k,
    kappa: amplitude / cloud.count,
    background,
    logExpected: logExpectedPeaks(surprise(power / background, cloud.count), covariance, band),
  };
}
