/**
 * The Debye–Waller envelope of a lattice. Under Gaussian noise of covariance Σ, a grain that fills a
 * fraction A of the ROI gives κ = A · f · exp(−2π² kᵀΣk), for structure amplitude f. A and Σ are fitted to
 * each ROI's reflections, so the noise need not be known.
 */

import { Cholesky } from "../math/cholesky.js";
import { logBesselI0 } from "../math/special.js";
import { norm, rowOf, zeros, type Vector } from "../math/vector.js";

/** Reflections as they were seen, in units of the noise. */
export interface Observations {
  /** x, y, z triples. */
  vectors: readonly number[];
  /** √P, and √P of a perfect crystal. */
  seen: readonly number[];
  ideal: readonly number[];
  /** The same for reflections that symmetry makes equal. They count from 0. */
  families: readonly number[];
}

/**
 * The √P above which a reflection counts as visible. Noise reaches it with a chance of e⁻¹², or once in 160,000.
 * It is so strict because a single false reflection at high k would flatten the envelope.
 */
export const MIN_VISIBLE_SNR = Math.sqrt(12);
/** The relative error of the model itself, from strain and from noise that is not Gaussian: a judgement. */
const MODEL_ERROR = 0.15;
/**
 * Weak normal priors: on ln A, on each variance in nm², and on each covariance. They are
 * judgements, centred on a lattice that fills three quarters of the ROI with 0.045 nm of noise.
 */
const PRIORS = [
  { mean: -0.3, deviation: 0.7 },
  ...[0, 1, 2].map(() => ({ mean: 0.002, deviation: 0.01 })),
  ...[0, 1, 2].map(() => ({ mean: 0, deviation: 0.007 })),
];

/** The normal equations of the priors alone. */
const PRIOR_NORMAL = zeros(49);
const PRIOR_RIGHT = zeros(7);
PRIORS.forEach(({ mean, deviation }, a) => {
  PRIOR_NORMAL[8 * a] = 1 / deviation ** 2;
  PRIOR_RIGHT[a] = mean / deviation ** 2;
});
const TERMS = new Float64Array(7);

/**
 * A reflection that is not visible still bounds the envelope from above. Where the fit would predict more, it enters
 * with at least this √P, which noise alone passes in 2 % of cases. Without such bounds, hcp passed for fcc in one
 * ROI in forty.
 */
const HIDDEN_SNR = 2;
/** Bounds the time. Each refit adds the hidden reflections that the last one overshot. */
const MOST_REFITS = 6;

/** Adds a reflection to the normal equations. ln(κ/f) is linear in ln A and the six entries of Σ. */
function addEquation(normal: number[], right: number[], seen: Observations, index: number): void {
  const c = -2 * Math.PI ** 2;
  const x = seen.vectors[3 * index],
    y = seen.vectors[3 * index + 1],
    z = seen.vectors[3 * index + 2];
  TERMS[0] = 1;
  TERMS[1] = c * x * x;
  TERMS[2] = c * y * y;
  TERMS[3] = c * z * z;
  TERMS[4] = 2 * c * y * z;
  TERMS[5] = 2 * c * x * z;
  TERMS[6] = 2 * c * x * y;
  const amplitude = Math.max(seen.seen[index], HIDDEN_SNR);
  const logRatio = Math.log(amplitude / seen.ideal[index]);
  const weight = 1 / (0.5 / (amplitude * amplitude) + MODEL_ERROR * MODEL_ERROR);
  for (let a = 0; a < 7; a++) {
    const weighted = weight * TERMS[a];
    right[a] += weighted * logRatio;
    for (let b = 0; b <= a; b++) normal[7 * a + b] += weighted * TERMS[b];
  }
}

/** κ/f at (x, y, z), for the parameters ln A and the six entries of Σ. */
function heightAt(p: readonly number[], x: number, y: number, z: number): number {
  const spread = x * x * p[1] + y * y * p[2] + z * z * p[3];
  const skew = 2 * (y * z * p[4] + x * z * p[5] + x * y * p[6]);
  return Math.exp(Math.min(0, p[0] - 2 * Math.PI ** 2 * (spread + skew)));
}

/** The hidden reflections for which a fit predicts too much, nearest first. Those bound it most. */
function overshot(parameters: number[], observations: Observations, hidden: number[]): number[] {
  const { vectors, seen, ideal } = observations;
  const found: number[] = [];
  for (let at = 0; at < hidden.length; at++) {
    const index = hidden[at];
    const first = 3 * index;
    const height = heightAt(parameters, vectors[first], vectors[first + 1], vectors[first + 2]);
    if (ideal[index] * height > Math.max(seen[index], HIDDEN_SNR) + 0.5) found.push(index);
  }
  if (found.length < 2) return found;
  return found.sort((a, b) => norm(rowOf(vectors, a)) - norm(rowOf(vectors, b)));
}

export class Envelope {
  readonly #parameters: number[];

  constructor(observations: Observations) {
    const normal = PRIOR_NORMAL.slice();
    const right = PRIOR_RIGHT.slice();
    let hidden: number[] = [];
    for (let index = 0; index < observations.seen.length; index++) {
      if (observations.seen[index] < MIN_VISIBLE_SNR) hidden.push(index);
      else addEquation(normal, right, observations, index);
    }
    let parameters = new Cholesky(normal, 7).solve(right);
    for (let fits = 1; fits < MOST_REFITS; fits++) {
      const adding = overshot(parameters, observations, hidden).slice(0, 1 + fits);
      if (adding.length === 0) break;
      for (const index of adding) addEquation(normal, right, observations, index);
      hidden = hidden.filter((index) => !adding.includes(index));
      parameters = new Cholesky(normal, 7).solve(right);
    }
    this.#parameters = parameters;
  }

  /** The fraction A of the ROI's atoms that lie on the lattice. It can come out above 1. */
  get latticeFraction(): number {
    return Math.exp(this.#parameters[0]);
  }

  /** κ/f at k. */
  at(k: Vector): number {
    return heightAt(this.#parameters, k[0], k[1], k[2]);
  }

  /** The same at each of some x, y, z triples. */
  atEach(vectors: readonly number[]): number[] {
    const heights = zeros(vectors.length / 3);
    for (let index = 0, at = 0; index < heights.length; index++, at += 3)
      heights[index] = heightAt(this.#parameters, vectors[at], vectors[at + 1], vectors[at + 2]);
    return heights;
  }
}

/** ln of the likelihood of amplitude `seen` given signal `expected`, over that given noise alone: the Rice distribution. */
export function logLikelihoodRatio(seen: number, expected: number): number {
  return logBesselI0(2 * seen * expected) - expected ** 2;
}

/**
 * A reflection is an outlier if its √P and the prediction differ by this factor, and by this much noise besides.
 * Both are judgements: about three times the model's error, and 3.5 standard deviations of √P.
 */
const OUTLIER = { factor: 1.6, noise: 2.5 };
/** A lattice may have one outlier, or this many for each visible reflection: a judgement. */
const MAX_OUTLIER_RATIO = 0.2;

/**
 * Noise hides a missing reflection more easily than a missing family. A family is missing if its amplitude, pooled
 * over its members, is under this fraction of the prediction by this much √P. Both are judgements: uneven detection of
 * a compound's elements changes an amplitude by less, and noise moves √P by 0.7 r.m.s. The prediction is raised to the
 * level of the strongest family, by no more than a twin's shared planes can raise that.
 */
const MISSING_FAMILY = { fraction: 0.45, noise: 1, mostLevel: 1.5 };

function lacksFamily({ seen, ideal, families }: Observations, heights: readonly number[]): boolean {
  let [count, strongest] = [0, 0];
  for (let index = 0; index < seen.length; index++) {
    count = Math.max(count, families[index] + 1);
    if (seen[index] > seen[strongest]) strongest = index;
  }
  const overlap = zeros(count);
  const squares = zeros(count);
  const fourths = zeros(count);
  for (let index = 0; index < seen.length; index++) {
    const expected = ideal[index] * heights[index];
    // The envelope is not known well enough to miss a reflection that it puts below the visible.
    if (expected < MIN_VISIBLE_SNR) continue;
    const power = expected * expected;
    overlap[families[index]] += power * (seen[index] * seen[index] - 1);
    squares[families[index]] += power;
    fourths[families[index]] += power * power;
  }
  const ratioOf = (family: number): number =>
    Math.sqrt(Math.max(0, overlap[family] / fourths[family]));
  // A missing family pulls the envelope down.
  const level = Math.min(MISSING_FAMILY.mostLevel, Math.max(1, ratioOf(families[strongest]) || 1));
  for (let family = 0; family < count; family++) {
    const shortfall = MISSING_FAMILY.fraction * level - ratioOf(family);
    if (shortfall * Math.sqrt(squares[family]) > MISSING_FAMILY.noise) return true;
  }
  return false;
}

/**
 * Whether no reflections are missing that the lattice must show. Another structure can share some planes with it, and
 * match very significantly; but then reflections are missing between the visible ones, and no envelope fits.
 * @param heights The envelope's, at each reflection.
 */
export function isComplete(observations: Observations, heights: readonly number[]): boolean {
  let visible = 0;
  let outliers = 0;
  for (let index = 0; index < heights.length; index++) {
    const seen = observations.seen[index];
    const expected = observations.ideal[index] * heights[index];
    if (Math.max(seen, expected) > OUTLIER.factor * Math.min(seen, expected) + OUTLIER.noise)
      outliers++;
    else if (seen >= MIN_VISIBLE_SNR) visible++;
  }
  return (
    outliers <= Math.max(1, MAX_OUTLIER_RATIO * visible) && !lacksFamily(observations, heights)
  );
}

/** ln of the likelihood of the reflections under an envelope with these heights, over that of noise. */
export function logLikelihood({ seen, ideal }: Observations, heights: readonly number[]): number {
  let total = 0;
  for (let index = 0; index < heights.length; index++)
    total += logLikelihoodRatio(seen[index], ideal[index] * heights[index]);
  return total;
}
