/** The real-space signature: for each direction of a geodesic mesh, the highest κ within a band of spacings. */

import { scoped } from "../kernels/kernels.js";
import { scale, type Vector } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { logExpectedOnShells, surprise } from "../signal/significance.js";
import { binningOf, binsBetween, type Binning } from "./binning.js";
import { signatureDirections } from "./geodesic.js";
import { Histograms } from "./histograms.js";
import { shellBytes, Shells } from "./shells.js";

export interface SignaturePlan {
  /** The mesh has 10·4^level + 2 nodes. */
  level: number;
  /** Histograms have 2^m bins. */
  m: number;
  /** The Kaiser window's shape; 0 for the rectangular window. */
  beta: number;
  method: "auto" | "nufft" | "histogram";
  /** For each signature, the least and the greatest spacing, in nm. */
  bands: [number, number][];
}

export interface Signature {
  /** Ions used. */
  atoms: number;
  /** κ for each of `signatureDirections`. */
  image: Float32Array;
  /** Its highest value, and where in reciprocal space that is. */
  kappa: number;
  k: Vector;
  /** ln of the number of peaks so high that random points would give in a whole ROI. */
  logExpected: number;
}

/** Past this much memory a thread, `auto` takes the histograms, which need next to none. */
const MOST_SHELL_BYTES = 2 ** 30;

export class Signer {
  readonly directions: Vector[];
  readonly #binning: Binning;
  /** Each band's bins, and all of them once. */
  readonly #bands: number[][];
  readonly #bins: number[];
  readonly #method: Shells | Histograms;

  /** Takes kernel memory, in the caller's scope. */
  constructor(
    private readonly radius: number,
    { level, m, beta, method, bands }: SignaturePlan,
  ) {
    this.directions = signatureDirections(level);
    const binning = (this.#binning = binningOf(radius, m));
    this.#bands = bands.map((band) => binsBetween(binning, band));
    this.#bins = [...new Set(this.#bands.flat())];
    const frequencies = this.#bins.map((bin) => bin / binning.length);
    // A window weighs an atom differently for each direction, which no single transform can do.
    const fast =
      method === "auto"
        ? beta === 0 && shellBytes(radius, level, frequencies) < MOST_SHELL_BYTES
        : method === "nufft";
    this.#method = fast ? new Shells(radius, level, frequencies) : new Histograms(binning, beta);
  }

  /** One signature for each band. With `weights`, of the species that has this weight in each ion type. */
  sign(cloud: Cloud, weights: readonly number[] | null = null): Signature[] {
    if (weights) return scoped(() => this.sign(cloud.select(weights)));
    const total = cloud.totalWeight;
    const noiseGain = this.#method instanceof Histograms ? this.#method.noiseGain : 1;
    // The number of independent atoms of equal weight that would give as much noise.
    const atoms =
      total ** 2 / cloud.weights.reduce((squares, weight) => squares + weight ** 2, 0) / noiseGain;
    const [values, divisor] =
      this.#method instanceof Shells
        ? [this.#method.amplitudes(cloud), total || 1]
        : [this.#byHistograms(this.#method, cloud), 1];
    const { length } = this.directions;

    return this.#bands.map((bins) => {
      const image = new Float32Array(length);
      let [most, bestBin, bestDirection] = [0, bins[0], 0];
      for (const bin of bins) {
        const first = this.#bins.indexOf(bin) * length;
        for (let direction = 0; direction < length; direction++) {
          const kappa = Math.min(1, values[first + direction] / divisor);
          image[direction] = Math.max(image[direction], kappa);
          if (kappa > most) [most, bestBin, bestDirection] = [kappa, bin, direction];
        }
      }
      const frequencies = bins.map((bin) => bin / this.#binning.length);
      const logExpected =
        total > 0
          ? logExpectedOnShells(surprise(atoms * most ** 2, atoms), this.radius, frequencies)
          : Infinity;
      return {
        atoms: cloud.count,
        image,
        kappa: most,
        k: scale(this.directions[bestDirection], bestBin / this.#binning.length),
        logExpected,
      };
    });
  }

  #byHistograms(histograms: Histograms, cloud: Cloud): Float32Array {
    const { length } = this.directions;
    const values = new Float32Array(this.#bins.length * length);
    this.directions.forEach((direction, index) => {
      const kappaIn = histograms.spectrum(cloud, direction);
      this.#bins.forEach((bin, shell) => (values[shell * length + index] = kappaIn(bin)));
    });
    return values;
  }
}
