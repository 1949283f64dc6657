/**
 * F(k) = Σ w exp(−2πi k·r) on a cubic grid, by a non-uniform FFT. It works a slab of four kz at a time:
 * exact in z, and by spreading and a pruned 2D FFT in x and y. So the memory in use is one plane's,
 * and it stays in the cache. Only kz ≥ 0 is needed, since F(−k) is the conjugate of F(k).
 */

import {
  floats,
  integers,
  kernels,
  reserve,
  scoped,
  type Floats,
  type Integers,
} from "../kernels/kernels.js";
import type { Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";
import { FftPlan } from "./fft-plan.js";
import { GridWindow } from "./window.js";

export interface TransformPlan {
  /** No atom is farther than this, in x or in y, from the origin given to `run`. In nm. */
  radius: number;
  /** Between grid points, in cycles per nm. */
  step: number;
  /** kx and ky run from −half to half steps. */
  half: number;
  /** The first and last kz, in steps. */
  planes: [number, number];
  /** Points farther than this from k = 0, in steps, may be left out. */
  reach: number;
  /** The FFT's size, above 2·half. The greater the excess and the window's width, the smaller the error. */
  size: number;
  width: number;
}

/** A grid point of a slab: four real parts, then four imaginary parts. */
const CELL_BYTES = 32;
const RECORD_BYTES = 80;

export class Transform {
  /** A slab is [ky][kx][real, imaginary][4 kz]. */
  readonly slabFloats: number;
  readonly slabs: number;
  readonly #fft: FftPlan;
  readonly #table: Floats;
  readonly #grid: Floats;
  readonly #pitch: number;
  /** Whether atoms reach past the grid, whose period is 1/step, and come in on the other side. */
  readonly #wraps: boolean;
  /** The addresses of the columns that can hold atoms, and of the row of each ky. */
  readonly #columns: Integers;
  readonly #rows: Integers;
  /** For each kx, its offset in a row; and for each kx or ky, what divides the window out. */
  readonly #places: Integers;
  readonly #factors: Floats;

  constructor(readonly plan: TransformPlan) {
    const { radius, step, half, planes, size, width } = plan;
    const window = new GridWindow(width, size / (2 * half));
    const filled = Math.ceil(radius * step * size + width / 2);
    this.#wraps = 2 * filled > size;
    const side = this.#wraps ? size + width : size;
    // An odd number of cells keeps a column's elements from sharing a set of the cache.
    this.#pitch = CELL_BYTES * (side | 1);
    this.#grid = floats((side * this.#pitch) / 4);
    this.#fft = new FftPlan(size);
    this.#table = window.table();

    const used = Math.min(size, 2 * filled + 1);
    const first = Math.max(0, size / 2 - filled);
    this.#columns = integers(
      Array.from({ length: used }, (_, index) => this.#grid.address + CELL_BYTES * (first + index)),
    );
    const frequencies = Array.from({ length: 2 * half + 1 }, (_, index) => index - half);
    this.#rows = integers(
      frequencies.map((f) => this.#grid.address + this.#pitch * this.#fft.placeOf(f)),
    );
    this.#places = integers(frequencies.map((f) => CELL_BYTES * this.#fft.placeOf(f)));
    // The sign undoes the shift of the origin to the grid's middle.
    this.#factors = floats(
      frequencies.map((f) => (f % 2 === 0 ? 1 : -1) / window.transform(f / size)),
    );
    this.slabFloats = 8 * frequencies.length ** 2;
    this.slabs = Math.ceil((planes[1] - planes[0] + 1) / 4);
  }

  /**
   * Transforms a cloud, with r measured from `origin`.
   * @param target The address at which to write a slab.
   * @param done Called when a slab is written.
   */
  run(
    cloud: Cloud,
    origin: Vector,
    target: (slab: number) => number,
    done?: (slab: number) => void,
  ): void {
    const { step, planes, size, width } = this.plan;
    const { prepareSpread, spread, foldGrid } = kernels();
    scoped(() => {
      const records = reserve(RECORD_BYTES * cloud.count);
      const [grid, pitch] = [this.#grid.address, this.#pitch];
      prepareSpread(
        cloud.address,
        cloud.stride,
        cloud.count,
        ...origin,
        step * size,
        size,
        width,
        this.#table.address,
        grid,
        pitch,
        records,
      );
      for (let slab = 0; slab < this.slabs; slab++) {
        const firstPlane = planes[0] + 4 * slab;
        this.#grid.view.fill(0);
        spread(records, cloud.count, width, pitch, firstPlane * step, step);
        if (this.#wraps) foldGrid(grid, pitch, size, width);
        this.#fft.run(this.#columns.address, this.#columns.length, pitch);
        this.#finishRows(Math.max(0, firstPlane), target(slab));
        done?.(slab);
      }
    });
  }

  /** Transforms along x the rows that are within reach at height `kz`, and writes them out. */
  #finishRows(kz: number, target: number): void {
    const { half, reach } = this.plan;
    const { extractRow } = kernels();
    const halfChord = (ky: number): number =>
      Math.min(half, Math.floor(Math.sqrt(Math.max(0, reach ** 2 - kz ** 2 - ky ** 2))));
    const lastRow = halfChord(0);
    this.#fft.run(this.#rows.address + 4 * (half - lastRow), 2 * lastRow + 1, CELL_BYTES);
    const [rows, factors] = [this.#rows.view, this.#factors.view];
    for (let row = half - lastRow; row <= half + lastRow; row++) {
      const first = half - halfChord(row - half);
      const to = target + CELL_BYTES * (row * (2 * half + 1) + first);
      extractRow(
        rows[row],
        this.#places.address + 4 * first,
        this.#factors.address + 4 * first,
        2 * (half - first) + 1,
        factors[row],
        to,
      );
    }
  }
}
