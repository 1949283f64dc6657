/** The paper's reciprocal-space method: κ on a cubic grid of k, and its peaks. Only three slabs are held at a time. */

import { floats, type Floats } from "../kernels/kernels.js";
import { distance, scale, type Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";
import { smoothSize } from "./fft-plan.js";
import { Transform } from "./transform.js";

export interface GridPlan {
  /** Steps from −range to range along each axis. Even, so that k = 0 is a point. */
  grid: number;
  /** In cycles per nm. */
  range: number;
}

export interface GridPeak {
  k: Vector;
  kappa: number;
}

/** Together these keep the error in κ under 0.001, even on a perfect lattice. */
const OVERSAMPLING = 1.25;
const WIDTH = 6;
const SLABS_HELD = 3;

/** The index of the next real part in a slab whose |F|² is above `floor`, or `end`. Four real parts are followed by their imaginary ones. */
function nextAbove(values: Float32Array, from: number, end: number, floor: number): number {
  for (let at = from; at < end; at++) {
    at += at & 4;
    if (at < end && values[at] * values[at] + values[at + 4] * values[at + 4] > floor) return at;
  }
  return end;
}

export class ReciprocalGrid {
  readonly #transform: Transform;
  readonly #slabs: Floats;

  /** Takes kernel memory, in the caller's scope. */
  constructor(radius: number, { grid, range }: GridPlan) {
    const [half, size] = [grid / 2, smoothSize(OVERSAMPLING * grid)];
    this.#transform = new Transform({
      radius,
      step: range / half,
      half,
      planes: [0, half],
      reach: Infinity,
      size,
      width: WIDTH,
    });
    this.#slabs = floats(SLABS_HELD * this.#transform.slabFloats);
  }

  /** The shape of a volume: [kz from 0 up][ky][kx]. The other half is its mirror image through k = 0. */
  static shape({ grid }: GridPlan): Vector {
    return [grid / 2 + 1, grid + 1, grid + 1];
  }

  /**
   * The `count` highest local maxima with |k| ≥ `least`, highest first, one of each opposite pair.
   * @param volume If given, takes κ at every point.
   */
  peaks(cloud: Cloud, least: number, count: number, volume?: Float32Array): GridPeak[] {
    const { slabs, slabFloats, plan } = this.#transform;
    const [peaks, total]: [GridPeak[], number] = [[], cloud.totalWeight];
    // A slab is searched once the next is there, for its neighbours.
    const search = (slab: number): void => {
      this.#search(slab, total, least, count, peaks);
      if (volume) this.#copy(slab, total, volume);
    };
    const place = (slab: number): number =>
      this.#slabs.address + 4 * (slab % SLABS_HELD) * slabFloats;
    this.#transform.run(cloud, [0, 0, 0], place, (slab) => {
      if (slab > 0) search(slab - 1);
      if (slab === slabs - 1) search(slab);
    });
    return peaks.map(({ k, kappa }) => ({ k: scale(k, plan.step), kappa }));
  }

  /** |F|² at a point in steps, or 0 outside the grid. */
  #squared(x: number, y: number, z: number): number {
    if (z < 0) return this.#squared(-x, -y, -z);
    const {
      slabFloats,
      plan: { half },
    } = this.#transform;
    if (Math.abs(x) > half || Math.abs(y) > half || z > half) return 0;
    const at =
      ((z >> 2) % SLABS_HELD) * slabFloats + 8 * ((y + half) * (2 * half + 1) + x + half) + (z & 3);
    const { view } = this.#slabs;
    return view[at] * view[at] + view[at + 4] * view[at + 4];
  }

  /** Adds a slab's maxima to `peaks`, whose k are in steps. */
  #search(slab: number, atoms: number, least: number, count: number, peaks: GridPeak[]): void {
    const {
      slabFloats,
      plan: { half, step, radius },
    } = this.#transform;
    const [side, start, { view }] = [2 * half + 1, (slab % SLABS_HELD) * slabFloats, this.#slabs];
    const lowest = (): number => (peaks.length < count ? 0 : (peaks[count - 1].kappa * atoms) ** 2);
    let floor = lowest();
    const end = start + slabFloats;
    for (
      let at = nextAbove(view, start, end, floor);
      at < end;
      at = nextAbove(view, at + 1, end, floor)
    ) {
      const cell = (at - start) >> 3;
      const x = (cell % side) - half;
      const y = Math.floor(cell / side) - half;
      const z = 4 * slab + (at & 3);
      const squared = this.#squared(x, y, z);
      if (
        z > half ||
        (x * x + y * y + z * z) * step * step < least * least ||
        !this.#isTop(x, y, z, squared)
      )
        continue;
      // Within a peak's half-width, or opposite, is the same peak.
      const [k, near]: [Vector, number] = [[x, y, z], Math.max(1.5, 0.3 / (radius * step))];
      const twin = peaks.findIndex(
        (peak) => Math.min(distance(peak.k, k), distance(peak.k, scale(k, -1))) < near,
      );
      const kappa = Math.sqrt(squared) / atoms;
      if (twin >= 0 && peaks[twin].kappa >= kappa) continue;
      peaks[twin >= 0 ? twin : peaks.length] = { k, kappa };
      peaks.sort((a, b) => b.kappa - a.kappa).splice(count);
      floor = lowest();
    }
  }

  #isTop(x: number, y: number, z: number, squared: number): boolean {
    return [-1, 1].every(
      (by) =>
        Math.max(
          this.#squared(x + by, y, z),
          this.#squared(x, y + by, z),
          this.#squared(x, y, z + by),
        ) <= squared,
    );
  }

  #copy(slab: number, atoms: number, volume: Float32Array): void {
    const { half } = this.#transform.plan;
    let at = 4 * slab * (2 * half + 1) ** 2;
    for (let z = 4 * slab; z <= Math.min(half, 4 * slab + 3); z++) {
      for (let y = -half; y <= half; y++) {
        for (let x = -half; x <= half; x++)
          volume[at++] = Math.sqrt(this.#squared(x, y, z)) / (atoms || 1);
      }
    }
  }
}
