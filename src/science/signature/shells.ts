/**
 * |F| on spherical shells, by a non-uniform FFT. The spectrum of the histogram along u is F(f·u) but for
 * its binning, so this gives the signature with no histograms. F is computed on a grid, and interpolated
 * with a window whose own transform was divided out of the atoms' weights beforehand.
 */

import {
  floats,
  integers,
  kernels,
  scoped,
  type Floats,
  type Integers,
} from "../kernels/kernels.js";
import { rememberLatest } from "../math/memo.js";
import type { Cloud } from "../signal/cloud.js";
import { smoothSize } from "../signal/fft-plan.js";
import { Transform, type TransformPlan } from "../signal/transform.js";
import { GridWindow } from "../signal/window.js";
import { signatureDirections } from "./geodesic.js";

/** Together these keep the error in κ under 0.001, even on a perfect lattice. */
const K_OVERSAMPLING = 1.6;
const WINDOW = new GridWindow(4, K_OVERSAMPLING);
const FFT_OVERSAMPLING = 1.35;
const SPREAD_WIDTH = 5;

/** As assembly/signature.ts reads a target. */
const TARGET_WORDS = 18;
const CORRECTION_ROWS = 2048;

function planFor(radius: number, frequencies: readonly number[]): TransformPlan {
  const step = 1 / (2 * radius * K_OVERSAMPLING);
  const outermost = Math.max(...frequencies) / step;
  const half = Math.ceil(outermost) + 2;
  const size = smoothSize(Math.max(24, 2 * FFT_OVERSAMPLING * half));
  return {
    radius,
    step,
    half,
    planes: [-2, half],
    reach: outermost + 2 * Math.sqrt(3),
    size,
    width: SPREAD_WIDTH,
  };
}

/** The bytes that this method needs in each thread. */
export function shellBytes(radius: number, level: number, frequencies: readonly number[]): number {
  const { half } = planFor(radius, frequencies);
  return (
    8 * (2 * half + 1) ** 2 * half + 3 * 4 * TARGET_WORDS * frequencies.length * 5 * 4 ** level
  );
}

/** Each target's place in the transform and its weights, in the order of memory. */
const targetsFor = rememberLatest(
  (radius: number, level: number, frequencies: readonly number[]): Int32Array => {
    const { step, half, planes } = planFor(radius, frequencies);
    const directions = signatureDirections(level);
    const side = 2 * half + 1;
    const count = frequencies.length * directions.length;
    const words = new Int32Array(TARGET_WORDS * count);
    const weights = new Float32Array(words.buffer);
    for (let target = 0; target < count; target++) {
      const at = TARGET_WORDS * target;
      const length = frequencies[Math.floor(target / directions.length)] / step;
      const [x, y, z] = directions[target % directions.length].map((component, axis) => {
        const first = Math.floor(length * component) - 1;
        const lane = axis === 2 ? (first - planes[0]) % 4 : 0;
        for (let cell = 0; cell < 4; cell++)
          weights[at + 2 + 4 * axis + lane + cell] = WINDOW.at(first + cell - length * component);
        return first;
      });
      words[at] = 32 * ((((z - planes[0]) >> 2) * side + y + half) * side + x + half);
      words[at + 1] = target;
    }
    const sorted = new Int32Array(words.length);
    new Uint32Array(count)
      .map((_, target) => TARGET_WORDS * target)
      .sort((a, b) => words[a] - words[b])
      .forEach((from, rank) =>
        sorted.set(words.subarray(from, from + TARGET_WORDS), TARGET_WORDS * rank),
      );
    return sorted;
  },
);

export class Shells {
  readonly #transform: Transform;
  readonly #values: Floats;
  readonly #targets: Integers;
  readonly #results: Floats;
  /** What divides the window out, by an atom's distance from the centre along one axis. */
  readonly #corrections: Float32Array;

  /** @param frequencies The shells' radii, in cycles per nm. */
  constructor(
    private readonly radius: number,
    level: number,
    frequencies: readonly number[],
  ) {
    const transform = (this.#transform = new Transform(planFor(radius, frequencies)));
    this.#values = floats(transform.slabs * transform.slabFloats);
    this.#targets = integers(targetsFor(radius, level, frequencies));
    this.#results = floats(this.#targets.length / TARGET_WORDS);
    this.#corrections = new Float32Array(CORRECTION_ROWS + 2).map(
      (_, row) => 1 / WINDOW.transform((transform.plan.step * radius * row) / CORRECTION_ROWS),
    );
  }

  /** |F| for each direction of the first shell, then of the next. Good until more kernel memory is taken. */
  amplitudes(cloud: Cloud): Float32Array {
    const { slabFloats, plan } = this.#transform;
    const { address } = this.#values;
    scoped(() => {
      const corrected = cloud.copy();
      const { x, y, z, weights } = corrected;
      const [corrections, rowsPerLength] = [this.#corrections, CORRECTION_ROWS / this.radius];
      const correction = (offset: number): number =>
        corrections[Math.round(Math.abs(offset) * rowsPerLength)];
      for (let atom = 0; atom < weights.length; atom++)
        weights[atom] *= correction(x[atom]) * correction(y[atom]) * correction(z[atom]);
      this.#transform.run(corrected, [0, 0, 0], (slab) => address + 4 * slab * slabFloats);
    });
    const results = this.#results;
    kernels().interpolate(
      this.#targets.address,
      results.length,
      address,
      32 * (2 * plan.half + 1),
      4 * slabFloats,
      results.address,
    );
    return results.view;
  }
}
