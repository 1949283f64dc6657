/**
 * How a lattice's reflections fade with k. Under Gaussian noise of covariance Σ, a grain that fills a
 * share A of the ROI gives κ = A · f · exp(−2π² kᵀΣk), for structure amplitude f. A and Σ are fitted to
 * the reflections that show, so the noise need not be known. They then say which others should show.
 */

import { Cholesky } from "../math/cholesky.js";
import { logBesselI0 } from "../math/special.js";
import { zeros, type Vector } from "../math/vector.js";

/** A reflection as it was seen, in units of the noise: `seen` is √P, and `ideal` is √P of a perfect crystal. */
export interface Observation {
  k: Vector;
  seen: number;
  ideal: number;
}

/** √P above which a reflection shows: noise reaches it once in 160,000. One false showing, far out, would flatten the fit. */
const SHOWS = Math.sqrt(12);
/** The relative error of the model itself, from strain and from noise that is not Gaussian. */
const MODEL_ERROR = 0.15;
/** Weak priors, as mean and standard deviation: on ln A, on each variance in nm², and on each covariance. */
const PRIORS = [
  [-0.3, 0.7],
  ...[0, 1, 2].map(() => [0.002, 0.01]),
  ...[0, 1, 2].map(() => [0, 0.007]),
];

/** ln(κ/f) is linear in ln A and the six entries of Σ, with these coefficients. */
function termsOf([x, y, z]: Vector): number[] {
  const c = -2 * Math.PI ** 2;
  return [1, c * x * x, c * y * y, c * z * z, 2 * c * y * z, 2 * c * x * z, 2 * c * x * y];
}

export class Envelope {
  readonly #solver: Cholesky;
  readonly #parameters: number[];

  constructor(observations: readonly Observation[]) {
    const [normal, right] = [zeros(49), zeros(7)];
    PRIORS.forEach(([mean, deviation], a) => {
      normal[8 * a] = deviation ** -2;
      right[a] = mean * deviation ** -2;
    });
    for (const { k, seen, ideal } of observations) {
      if (seen < SHOWS) continue;
      const terms = termsOf(k);
      const weight = 1 / (0.5 / seen ** 2 + MODEL_ERROR ** 2);
      const value = weight * Math.log(seen / ideal);
      for (let a = 0; a < 7; a++) {
        right[a] += terms[a] * value;
        for (let b = 0; b <= a; b++) normal[7 * a + b] += weight * terms[a] * terms[b];
      }
    }
    this.#solver = new Cholesky(normal, 7);
    this.#parameters = this.#solver.solve(right);
  }

  /** κ/f at k, less `caution` standard deviations of the fit. */
  at(k: Vector, caution: number): number {
    const terms = termsOf(k);
    const mean = terms.reduce((sum, term, a) => sum + term * this.#parameters[a], 0);
    const doubt = caution === 0 ? 0 : caution * Math.sqrt(this.#solver.inverseForm(terms));
    return Math.exp(Math.min(0, mean - doubt));
  }
}

/** ln of the likelihood of amplitude `seen` given signal `expected`, over that given noise alone: the Rice distribution. */
export function logLikelihoodRatio(seen: number, expected: number): number {
  return logBesselI0(2 * seen * expected) - expected ** 2;
}

/** A reflection is missing if it should be this strong at the very least, and is far weaker. */
const MUST_SHOW = 3.5;
const FAR_WEAKER = 0.5;

/**
 * How well a lattice explains its reflections. Another structure can share a plane or a zone with it,
 * and match very significantly; but then reflections are missing between those that show.
 */
export function explain(
  observations: readonly Observation[],
  envelope: Envelope,
): { likelihood: number; complete: boolean } {
  let [likelihood, showing, missing] = [0, 0, 0];
  for (const { k, seen, ideal } of observations) {
    // The envelope was fitted to those that show, and is less sure of the others.
    likelihood += logLikelihoodRatio(seen, ideal * envelope.at(k, seen < SHOWS ? 1 : 0));
    const least = ideal * envelope.at(k, 1.5);
    if (least > MUST_SHOW && seen < FAR_WEAKER * least) missing++;
    else if (seen >= SHOWS) showing++;
  }
  return { likelihood, complete: missing <= 0.12 * showing };
}
