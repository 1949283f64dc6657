/** A quick, coarse picture of P(k) = |F|²/N, in which to look for peaks. Exact sums then measure them. */

import { floats, KernelArray, kernels, scoped, type Floats } from "../kernels/kernels.js";
import { cross, dot, scale, subtract, type Vector } from "../math/vector.js";
import type { Cloud, Extent } from "./cloud.js";
import { smoothSize } from "./fft-plan.js";
import { Transform } from "./transform.js";

export interface Peak {
  /** In cycles per nm. */
  k: Vector;
  power: number;
}

/** With so little oversampling and this window, ghosts reach a few per cent of a peak, and only at the rim. */
const OVERSAMPLING = 1.09;
const WIDTH = 4;
/** A significant peak has P over 25, and keeps a quarter of it at the nearest grid point at worst. */
const LOWEST_PEAK = 6;

/** Unit vectors spread evenly over the upper half sphere, on a Fibonacci spiral. */
const DIRECTIONS = Array.from({ length: 600 }, (_, index): Vector => {
  const [z, turn] = [(index + 0.5) / 600, index * Math.PI * (3 - Math.sqrt(5))];
  return [Math.sqrt(1 - z * z) * Math.cos(turn), Math.sqrt(1 - z * z) * Math.sin(turn), z];
});

export class Spectrum {
  readonly #transform: Transform;
  readonly #values: Floats;
  #atoms = 0;

  /** For ROIs of `radius` nm, and |k| up to `limit` cycles per nm. */
  constructor(
    readonly radius: number,
    readonly limit: number,
  ) {
    // The grid's period, 1/step, must hold the ROI and the window. Interpolation needs a point past the limit.
    const size = smoothSize(Math.max(24, 4 * radius * OVERSAMPLING * limit + WIDTH + 2));
    const half = Math.floor(size / (2 * OVERSAMPLING)) + 1;
    const step = limit / (half - 1.001);
    this.#transform = new Transform({
      radius,
      step,
      half,
      planes: [0, half],
      reach: half + 1,
      size,
      width: WIDTH,
    });
    this.#values = floats(this.#transform.slabs * this.#transform.slabFloats);
  }

  /** Between grid points, in cycles per nm. */
  get step(): number {
    return this.#transform.plan.step;
  }

  /** Transforms a cloud. The other methods then read it, until any spectrum in this thread takes another. */
  take(cloud: Cloud, { middle, covariance }: Extent): void {
    const { slabFloats, plan } = this.#transform;
    const { address } = this.#values;
    this.#transform.run(cloud, middle, (slab) => address + 4 * slab * slabFloats);
    this.#atoms = cloud.count;
    const correlation = (axis: number): number =>
      Math.exp(-2 * (Math.PI * plan.step) ** 2 * covariance[4 * axis]);
    kernels().describeSpectrum(
      address,
      plan.half,
      this.limit / plan.step,
      cloud.count,
      ...[0, 1, 2].map(correlation),
    );
  }

  /** Exact at grid points; between them a peak shows some 90 % of its height. 0 past the limit. */
  powerAt(k: Vector): number {
    return kernels().powerAt(k[0] / this.step, k[1] / this.step, k[2] / this.step);
  }

  /** Up to `most` of the highest peaks with |k| from `least` up, highest first, one of each opposite pair. */
  peaks(least: number, most: number): Peak[] {
    return scoped(() => {
      const list = floats(4 * most);
      kernels().findMaxima(
        least / this.step,
        Math.min(LOWEST_PEAK, this.#atoms / 8),
        list.address,
        most,
      );
      const peaks: Peak[] = [];
      for (let at = 0, { view } = list; at < view.length && view[at] > 0; at += 4) {
        peaks.push({
          power: view[at],
          k: scale([view[at + 1], view[at + 2], view[at + 3]], this.step),
        });
      }
      return peaks;
    });
  }

  /** The mean of min(P, cap) over grid points near the sphere |k| = `length`. */
  shellMean(length: number, cap: number): number {
    const { powerAt } = kernels();
    const steps = Math.min(length, this.limit - 2 * this.step) / this.step;
    let sum = 0;
    DIRECTIONS.forEach(([x, y, z], index) => {
      const r = steps + (index % 3) - 1;
      sum += Math.min(cap, powerAt(Math.round(r * x), Math.round(r * y), Math.round(r * z)));
    });
    return sum / DIRECTIONS.length;
  }

  /** Σ ln(1 + P/3) over `vectors` as they turn about the unit vector `axis`, in `steps` steps of `angle` radians. */
  scan(vectors: readonly Vector[], axis: Vector, steps: number, angle: number): Float64Array {
    return scoped(() => {
      const parts = floats(9 * vectors.length);
      const scores = new KernelArray<Float64Array>(Float64Array, steps);
      const { view } = parts;
      vectors.forEach((vector, index) => {
        const k = scale(vector, 1 / this.step);
        const along = scale(axis, dot(axis, k));
        view.set(along, 9 * index);
        view.set(subtract(k, along), 9 * index + 3);
        view.set(cross(axis, k), 9 * index + 6);
      });
      kernels().scanAboutAxis(parts.address, vectors.length, steps, angle, scores.address);
      return scores.view.map(Math.log);
    });
  }
}
