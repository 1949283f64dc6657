/** F at many points of a lattice together, by sums over the atoms that are good to 0.0001 in κ, and what a fit to them needs. */

import {
  RECIPE_STEP_WORDS,
  RESIDUAL_MOMENTS,
  RESIDUAL_SCRATCH_WORDS,
  WAVE_BYTES,
  WAVE_STRETCH_ATOMS,
} from "../kernels/layout.js";
import { heap, heapWords, reserve, scoped } from "../kernels/memory.js";
import { residualMoments, sumWaves, type WaveSet } from "../kernels/waves.js";
import { triplesOf, zeros, type Matrix, type Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";
import { Factors } from "./factors.js";
import type { Phasor } from "./structure-factors.js";

/** Three indices make one number in this base, such that sums and opposites carry over. No index comes near half of it. */
const INDEX_BASE = 4096;

/**
 * The order in which to compute each atom's exp(2πi k·r) for some points of a lattice, given by their indices. Where one
 * is the sum or difference of two others, its wave is the product of theirs in any lattice, and takes no sine.
 */
export function recipeFor(indices: readonly (readonly number[])[]): number[] {
  const recipe: number[] = [];
  const keys = indices.map((hkl) => hkl[0] + INDEX_BASE * (hkl[1] + INDEX_BASE * hkl[2]));
  /** Each point that is computed already, and its opposite, with the term that stands for it in the recipe. */
  const terms = new Map<number, number>();
  const done: number[] = [];
  /** For each point, how many of those it has been tried with. */
  const tried = keys.map(() => 0);
  function addStep(index: number, a: number, b: number): void {
    recipe.push(index, a, b);
    terms.set(keys[index], index + 1).set(-keys[index], -index - 1);
    done.push(keys[index], -keys[index]);
  }
  function addAsProduct(index: number): boolean {
    for (; tried[index] < done.length; tried[index]++) {
      const first = done[tried[index]];
      const second = terms.get(keys[index] - first);
      if (second === undefined) continue;
      addStep(index, terms.get(first) as number, second);
      return true;
    }
    return false;
  }
  for (let left = keys.map((_, index) => index); left.length > 0;) {
    const before = left.length;
    left = left.filter((index) => !addAsProduct(index));
    if (left.length === before) addStep(left.shift() as number, 0, 0);
  }
  return recipe;
}

/** Waves are kept for `residuals` up to this many bytes, which is an ROI of about 5 nm. Beyond, they are made twice. */
const MOST_KEPT_BYTES = 2 ** 22;

/** Where the entries of Σ u uᵀ stand among the moments. */
const SCATTER_ENTRIES = [9, 10, 11, 10, 12, 13, 11, 13, 14];

/** Each atom has u = Σ weight · k · sin(2π k·r + phase) over some reflections: its term in the gradient of a fit to them. */
export interface Residuals {
  /** Σ weight · ∇|F| kᵀ over the reflections, which is −2π Σ r uᵀ over the atoms. */
  gradient: Matrix;
  /** Σ u uᵀ, from which the covariance of that gradient follows. */
  scatter: Matrix;
}

/** A cloud's waves at a fixed number of k. It takes kernel memory, in the caller's scope. */
export class Waves {
  readonly #set: WaveSet;

  /** @param isForFit Whether `residuals` will be called, which is quicker if the waves are kept. */
  constructor(
    cloud: Cloud,
    count: number,
    recipe: readonly number[] | undefined,
    isForFit: boolean,
  ) {
    const stretchBytes = WAVE_BYTES * count;
    const allBytes = stretchBytes * Math.ceil(cloud.count / WAVE_STRETCH_ATOMS);
    const isKept = isForFit && allBytes <= MOST_KEPT_BYTES;
    const vectors = reserve(4 * 3 * count);
    const steps = reserve(4 * RECIPE_STEP_WORDS * count);
    const amplitudes = reserve(4 * count);
    const sums = reserve(4 * 8 * count);
    const waves = reserve(isKept ? allBytes : stretchBytes);
    this.#set = { cloud, vectors, count, recipe: steps, waves, isKept, amplitudes, sums };
    const words = heapWords();
    for (let at = 0; at < RECIPE_STEP_WORDS * count; at++)
      words[(steps >> 2) + at] = recipe ? recipe[at] : at % 3 === 0 ? at / 3 : 0;
  }

  /** F at these x, y, z triples, which must add up as the recipe says. */
  measure(vectors: readonly number[]): Factors {
    const view = heap();
    for (let at = 0, first = this.#set.vectors >> 2; at < vectors.length; at++)
      view[first + at] = vectors[at];
    sumWaves(this.#set);
    const sums = zeros(2 * this.#set.count);
    for (let at = 0, first = this.#set.sums >> 2; at < sums.length; at++)
      sums[at] = view[first + at];
    return new Factors(vectors, sums);
  }

  /** For the vectors last measured, each with a weight. */
  residuals(weights: readonly number[]): Residuals {
    return scoped(() => {
      const room = {
        weights: reserve(4 * weights.length),
        scratch: reserve(4 * RESIDUAL_SCRATCH_WORDS * weights.length),
        moments: reserve(4 * RESIDUAL_MOMENTS),
      };
      const view = heap();
      for (let index = 0; index < weights.length; index++)
        view[(room.weights >> 2) + index] = weights[index];
      residualMoments(this.#set, room);
      const gradient = zeros(9);
      const scatter = zeros(9);
      for (let entry = 0, first = room.moments >> 2; entry < 9; entry++) {
        gradient[entry] = -2 * Math.PI * view[first + entry];
        scatter[entry] = view[first + SCATTER_ENTRIES[entry]];
      }
      return { gradient, scatter };
    });
  }
}

export function factorsAt(
  cloud: Cloud,
  vectors: readonly number[],
  recipe?: readonly number[],
): Factors {
  return scoped(() => new Waves(cloud, vectors.length / 3, recipe, false).measure(vectors));
}

export function phasorsAt(
  cloud: Cloud,
  vectors: readonly Vector[],
  recipe?: readonly number[],
): Phasor[] {
  return factorsAt(cloud, triplesOf(vectors), recipe).phasors;
}
