/** A quick, coarse picture of P(k) = |F|²/N, in which to look for peaks. Exact sums then measure them. */

import { COMPLEX_BYTES, PEAK_WORDS, SCANNED_VECTOR_WORDS, SLAB_PLANES } from "../kernels/layout.js";
import { floats, heap, reserve, scoped, type Address } from "../kernels/memory.js";
import {
  describeSpectrum,
  findMaxima,
  interpolatePowers,
  scanAboutAxis,
} from "../kernels/spectrum.js";
import { byAxis, type Matrix, type Vector } from "../math/vector.js";
import type { Cloud, Extent } from "./cloud.js";
import { smoothSize } from "./fft-plan.js";
import { FixedTransform } from "./fixed-transform.js";
import { peaksIn, type Peak, type SpectrumRequest } from "./query.js";
import type { Band } from "./significance.js";
import type { TransformPlan } from "./stencils.js";
import { Transform } from "./transform.js";

/** With so little oversampling and this window, ghosts reach a few per cent of a peak, and only at the rim. */
const OVERSAMPLING = 1.09;
const WIDTH = 4;
/** A judgement: enough to leave six distinct directions to search from, after higher orders and side lobes. */
export const MOST_PEAKS = 16;

/** For ROIs of `radius` nm, and |k| up to `limit` cycles per nm. */
export function spectrumPlan(radius: number, limit: number): TransformPlan {
  // The grid's period, 1/step, must hold the ROI and the window. Interpolation needs a point past the limit.
  const size = smoothSize(Math.max(24, 4 * radius * OVERSAMPLING * limit + WIDTH + 2));
  const half = Math.floor(size / (2 * OVERSAMPLING)) + 1;
  const step = limit / (half - 1.001);
  const reach = limit / step + Math.sqrt(3);
  return { radius, step, half, planes: [0, half - 1], reach, size, width: WIDTH };
}

/** The least P of a grid point that is looked at. A significant peak has P over 25, and keeps a quarter of it at the nearest grid point at worst. */
export const lowestPeak = (atoms: number): number => Math.min(6, atoms / 8);

/** Of F between neighbouring grid points, along each axis. */
export const correlations = (step: number, covariance: Matrix): Vector =>
  byAxis((axis) => Math.exp(-2 * (Math.PI * step) ** 2 * covariance[4 * axis]));

export class Spectrum {
  readonly plan: TransformPlan;
  readonly #transform: Transform;
  readonly #fixed: FixedTransform;
  readonly #values: Address;

  /** Takes kernel memory, in the caller's scope. */
  constructor(
    radius: number,
    private readonly band: Band,
  ) {
    this.plan = spectrumPlan(radius, band.most);
    const { slabs, slabBytes } = (this.#transform = new Transform(this.plan));
    this.#fixed = new FixedTransform(this.#transform);
    this.#values = floats((slabs * slabBytes) / 4).address;
  }

  /**
   * Transforms a cloud, and returns its highest peaks in the band, highest first, one of each opposite pair.
   * `answer` then reads it, until any spectrum in this thread takes another.
   */
  take(cloud: Cloud, { middle, covariance }: Extent): Peak[] {
    const { slabs, slabBytes, strides } = this.#transform;
    const { step, half } = this.plan;
    describeSpectrum({
      origin: this.#values + COMPLEX_BYTES * strides.middle,
      rowBytes: COMPLEX_BYTES * strides.row,
      planeBytes: COMPLEX_BYTES * strides.plane,
      reachSteps: this.band.most / step,
      atoms: cloud.count,
      correlations: correlations(step, covariance),
    });
    const [leastSteps, leastPower] = [this.band.least / step, lowestPeak(cloud.count)];
    return scoped(() => {
      const list = floats(PEAK_WORDS * MOST_PEAKS);
      let searched = 0;
      // A plane is searched as soon as the next is there, while both are in the cache.
      const search = (slab: number): void => {
        const end = slab === slabs - 1 ? half : SLAB_PLANES * (slab + 1) - 1;
        for (; searched < end; searched++)
          findMaxima({ kz: searched, half, leastSteps, leastPower, peaks: list });
      };
      this.#fixed.run(cloud, middle, (slab) => this.#values + slab * slabBytes, search);
      return peaksIn(list.view, step);
    });
  }

  readonly answer = (request: SpectrumRequest): Float32Array =>
    scoped(() => {
      const count =
        "scans" in request
          ? request.scans.reduce((sum, { steps }) => sum + steps, 0)
          : request.vectors.length / 3;
      const results = reserve(4 * (count + 3));
      if ("scans" in request) {
        let at = results;
        for (const { parts, steps, stepRad } of request.scans) {
          scanAboutAxis({
            vectors: this.#inSteps(parts),
            count: parts.length / SCANNED_VECTOR_WORDS,
            steps,
            stepRad,
            scores: at,
          });
          at += 4 * steps;
        }
      } else interpolatePowers({ vectors: this.#inSteps(request.vectors), count, powers: results });
      return heap().slice(results / 4, results / 4 + count);
    });

  /** Copies components of k into kernel memory, as grid steps. */
  #inSteps(values: readonly number[]): Address {
    const address = reserve(4 * (values.length + 9));
    const view = heap();
    const perStep = 1 / this.plan.step;
    for (let index = 0, at = address >> 2; index < values.length; index++)
      view[at + index] = values[index] * perStep;
    return address;
  }
}
