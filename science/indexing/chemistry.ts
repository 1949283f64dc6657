/**
 * Telling phases of like lattice apart, such as Al and Al3Sc, by where their elements sit: each
 * element's own F is held against the structure factor of its sites.
 */

import { scoped } from "../kernels/memory.js";
import { highest, sum } from "../math/statistics.js";
import { applyToEach, zeros } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { factorsAt } from "../signal/waves.js";
import { logLikelihoodRatio } from "./envelope.js";
import type { Solution } from "./solution.js";

/** For each element, how many of its atoms each ion type holds. */
export type ElementWeights = Record<string, number[]>;

/** One element on one solution's reflections, in units of that element's noise. */
interface Sublattice {
  /** Of the phase's atoms. */
  fraction: number;
  hasOwnSites: boolean;
  seen: number[];
  expected: number[];
  /** Seen over expected, by least squares: 1 if the element fills its sites as the phase says. */
  filling: number;
}

/**
 * An element that makes a tenth or more of a phase, on sites of its own, must fill at least this much of them. Both are
 * judgements, meant to pass a phase that is far off its stoichiometry, and to refuse one whose element is absent.
 * A solid solution is the same phase at any composition, so nothing is asked of elements that share their sites.
 */
const MAJOR_FRACTION = 0.1;
const LEAST_FILLING = 0.15;
/**
 * The noise of an element's F is taken as no less than that of this fraction of the atoms. It is a judgement, and
 * keeps an element that is nearly absent from outweighing all others.
 */
const LEAST_NOISE_FRACTION = 0.02;

/** Counts in runs of one type, since adding to one counter in memory again and again is slow. */
function countTypes(types: Float32Array, kinds: number): number[] {
  if (kinds === 1) return [types.length];
  const counts = zeros(kinds);
  for (let start = 0, end = 0; start < types.length; start = end) {
    const type = types[start];
    do end++;
    while (end < types.length && types[end] === type);
    counts[type] += end - start;
  }
  return counts;
}

const lacksMajorElement = (sublattices: Sublattice[]): boolean =>
  sublattices.some(
    ({ fraction, hasOwnSites, filling }) =>
      hasOwnSites && fraction >= MAJOR_FRACTION && filling < LEAST_FILLING,
  );

export class Chemistry {
  readonly #typeCounts: number[];

  constructor(
    private readonly cloud: Cloud,
    private readonly weights: ElementWeights,
  ) {
    this.#typeCounts = countTypes(cloud.types, Object.values(weights)[0].length);
  }

  /** The fraction of the ROI's ions that hold any of these elements. */
  fractionOf(elements: readonly { symbol: string }[]): number {
    const holds = (type: number): boolean =>
      elements.some(({ symbol }) => this.weights[symbol][type] > 0);
    return sum(this.#typeCounts.map((count, type) => (holds(type) ? count : 0))) / this.cloud.count;
  }

  /** Whether one of a phase's main elements is missing from its sites. */
  rulesOut(solution: Solution): boolean {
    return lacksMajorElement(this.#sublattices(solution));
  }

  /**
   * For solutions that describe one lattice: ln of each one's likelihood, element by element.
   * It is −Infinity for a phase that lacks one of its main elements.
   */
  likelihoods(solutions: readonly Solution[]): number[] {
    const all = solutions.map((solution) => this.#sublattices(solution));
    // Solutes that are in no phase dilute every sublattice alike.
    const filled = (sublattices: Sublattice[]): number =>
      sum(sublattices.map(({ fraction, filling }) => fraction * filling));
    const purity = Math.min(1, filled(highest(all, filled)));
    return all.map((sublattices) => {
      if (lacksMajorElement(sublattices)) return -Infinity;
      let total = 0;
      for (const { seen, expected } of sublattices)
        for (let index = 0; index < seen.length; index++)
          total += logLikelihoodRatio(seen[index], purity * expected[index]);
      return total;
    });
  }

  #sublattices(solution: Solution): Sublattice[] {
    const { candidate, fit, envelope, powers } = solution;
    const { reflections, superlattice, withSuperlattice } = candidate;
    const atoms = this.cloud.count;
    const vectors = applyToEach(fit.lattice, withSuperlattice.vectors);
    const heights = superlattice.length === 0 ? solution.heights : envelope.atEach(vectors);
    return candidate.elements.map(({ symbol, fraction, hasOwnSites }, element) => {
      const weights = this.weights[symbol];
      let variance = 0;
      let isAll = superlattice.length === 0;
      for (let type = 0; type < weights.length; type++) {
        variance += this.#typeCounts[type] * weights[type] * weights[type];
        isAll &&= this.#typeCounts[type] === 0 || weights[type] === 1;
      }
      const noise = Math.sqrt(Math.max(variance, LEAST_NOISE_FRACTION * atoms));
      const own =
        isAll || variance === 0
          ? undefined
          : scoped(() => factorsAt(this.cloud.select(weights), vectors, withSuperlattice.recipe));
      const seen = zeros(heights.length);
      const expected = zeros(heights.length);
      let [overlap, squares] = [0, 0];
      for (let index = 0; index < heights.length; index++) {
        const { byElement } =
          index < reflections.length
            ? reflections[index]
            : superlattice[index - reflections.length];
        if (own) seen[index] = own.amplitudes[index] / noise;
        else if (isAll) seen[index] = Math.sqrt(powers[index] * atoms) / noise;
        expected[index] = (atoms * heights[index] * byElement[element]) / noise;
        overlap += seen[index] * expected[index];
        squares += expected[index] * expected[index];
      }
      return { fraction, hasOwnSites, seen, expected, filling: overlap / squares };
    });
  }
}
