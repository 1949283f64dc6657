import { rowOf, zeros } from "../math/vector.js";
import type { Phasor } from "./structure-factors.js";

/** F at some k, held in columns. An object for each k would take about as long to make as its sum over the atoms. */
export class Factors {
  /** |F|. */
  readonly amplitudes: number[];
  #phasors?: Phasor[];

  /**
   * @param vectors x, y, z triples, in cycles per nm.
   * @param sums For each k, C = Σ w cos 2πk·r and S = Σ w sin 2πk·r. F is C − iS.
   */
  constructor(
    readonly vectors: readonly number[],
    private readonly sums: readonly number[],
  ) {
    const amplitudes = (this.amplitudes = zeros(sums.length / 2));
    for (let index = 0; index < amplitudes.length; index++)
      amplitudes[index] = Math.sqrt(sums[2 * index] ** 2 + sums[2 * index + 1] ** 2);
  }

  /** The same objects each time. */
  get phasors(): Phasor[] {
    return (this.#phasors ??= this.amplitudes.map((amplitude, index) => ({
      k: rowOf(this.vectors, index),
      amplitude,
      phaseRad: Math.atan2(-this.sums[2 * index + 1], this.sums[2 * index]),
    })));
  }
}
