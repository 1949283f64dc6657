/** Sums over the atoms at many k together. layout.ts has the size of each array's entries. */

import type { AtomRows } from "./gather.js";
import { kernels } from "./instance.js";
import type { Address } from "./memory.js";

export interface WaveSet {
  cloud: AtomRows;
  /** x, y, z triples, in cycles per nm. */
  vectors: Address;
  count: number;
  recipe: Address;
  /** Room for a wave for each vector: of every stretch if `isKept`, and otherwise of one. */
  waves: Address;
  isKept: boolean;
  /** Room for a float for each vector. */
  amplitudes: Address;
  /** Takes Σ w cos 2πk·r and Σ w sin 2πk·r for each k, and has room for four times as much. */
  sums: Address;
}

export function sumWaves(set: WaveSet): void {
  const { cloud, vectors, count, recipe, waves, isKept, amplitudes, sums } = set;
  // prettier-ignore
  kernels().sumWaves(cloud.address, cloud.stride, cloud.count, vectors, recipe, count, waves, Number(isKept), amplitudes, sums);
}

/** Writes the moments of the atoms' residuals, after `sumWaves` of the same set. There is a weight for each vector. */
export function residualMoments(
  set: WaveSet,
  { weights, scratch, moments }: { weights: Address; scratch: Address; moments: Address },
): void {
  const { cloud, vectors, count, recipe, waves, isKept, amplitudes, sums } = set;
  // prettier-ignore
  kernels().residualMoments(
    cloud.address, cloud.stride, cloud.count, vectors, recipe, count, waves, Number(isKept), amplitudes, sums,
    weights, scratch, moments,
  );
}
