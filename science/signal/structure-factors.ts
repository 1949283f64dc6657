/** The structure factor F(k) and its gradient at chosen k, by exact sums. waves.ts is quicker where F is enough. */

import { SUMS_WORDS } from "../kernels/layout.js";
import { heap, reserve, scoped } from "../kernels/memory.js";
import { planeMoments, sumMoments } from "../kernels/sums.js";
import { zeros, type Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";

/** F at one k. */
export interface Phasor {
  readonly k: Vector;
  /** |F|. */
  readonly amplitude: number;
  /** arg F. */
  readonly phaseRad: number;
}

export interface StructureFactor extends Phasor {
  /** The gradient of |F| with respect to k. */
  gradient: Vector;
}

/** F = C − iS. With dC/dk = −2π Σ r sin φ and dS/dk = 2π Σ r cos φ, d|F|/dk = (C dC + S dS)/|F|. */
function factorOf(k: Vector, view: Float32Array, at: number): StructureFactor {
  const c = view[at];
  const s = view[at + 1];
  const amplitude = Math.sqrt(c * c + s * s);
  const factor = amplitude > 0 ? (2 * Math.PI) / amplitude : 0;
  const along = (first: number): number => factor * (s * view[first] - c * view[first + 1]);
  return {
    k,
    amplitude,
    phaseRad: Math.atan2(-s, c),
    gradient: [along(at + 2), along(at + 4), along(at + 6)],
  };
}

export function structureFactorAt(cloud: Cloud, k: Vector): StructureFactor {
  return scoped(() => {
    const sums = reserve(4 * SUMS_WORDS);
    const view = heap();
    for (let axis = 0; axis < 3; axis++) view[sums / 4 + axis] = k[axis];
    sumMoments(cloud, sums);
    return factorOf(k, view, sums / 4);
  });
}

export function structureFactorsAt(cloud: Cloud, vectors: readonly Vector[]): StructureFactor[] {
  return vectors.map((k) => structureFactorAt(cloud, k));
}

/** 1, x, y, z and their six products. */
export const QUADRATIC_TERMS = 10;

/** Σ w u times 1, x, y, z, xx, xy, xz, yy, yz and zz, where u = cos(2π k·r + phase) is 1 for an atom on one of these planes. */
export function momentsOnPlanes(cloud: Cloud, { k, phaseRad }: Phasor): number[] {
  return scoped(() => {
    const first = reserve(4 * QUADRATIC_TERMS) / 4;
    heap().set([k[0], k[1], k[2], phaseRad / (2 * Math.PI)], first);
    planeMoments(cloud, 4 * first);
    return zeros(QUADRATIC_TERMS).map((_, term) => heap()[first + term]);
  });
}
