/** The grid on which the non-uniform FFT transforms a slab, and the order in which its rows and columns are worked on. */

import type { Extraction } from "../kernels/extract.js";
import { CELL_BYTES, COMPLEX_BYTES, OUTPUT_ROW_WORDS, SLAB_PLANES } from "../kernels/layout.js";
import {
  floats,
  heap,
  integers,
  reserve,
  type Address,
  type Floats,
  type Integers,
} from "../kernels/memory.js";
import { foldGrid, type SpreadingGrid } from "../kernels/spread.js";
import { FftPlan } from "./fft-plan.js";
import { stridesOf, Stencils, type TransformPlan, type TransformStrides } from "./stencils.js";

/** Lines go through all their stages this many at a time, while they are in the first-level cache. */
export const LINES_TOGETHER = 8;

/** The addresses of some columns, and the row of F that each becomes. */
export interface Columns {
  lines: Integers;
  outputs: Integers;
}

/** Its rows run along y. So its columns, which are transformed last, become the rows of F. */
export class SlabGrid implements SpreadingGrid {
  readonly address: Address;
  readonly rowBytes: number;
  readonly size: number;
  readonly width: SpreadingGrid["width"];
  readonly stencils: Stencils;
  readonly fft: FftPlan;
  readonly strides: TransformStrides;
  /** The addresses of the rows. */
  readonly #rows: Integers;
  /** For each kx, its offset in a column; and for each kx or ky, what divides the window out. */
  readonly #places: Integers;
  readonly #factors: Floats;
  /** Each ky, in the order of its column in memory. */
  readonly #frequencies: number[];

  /** Takes kernel memory, in the caller's scope. */
  constructor(readonly plan: TransformPlan) {
    const { half, size, width } = plan;
    const stencils = (this.stencils = new Stencils(plan));
    const side = stencils.wraps ? size + width : size;
    // An odd number of cells keeps a column's elements from sharing a set of the cache.
    const rowBytes = (this.rowBytes = CELL_BYTES * (side | 1));
    const address = (this.address = reserve((size + width) * rowBytes));
    [this.size, this.width] = [size, width];
    const fft = (this.fft = new FftPlan(size));
    this.#rows = integers(Array.from({ length: size }, (_, row) => address + rowBytes * row));
    this.strides = stridesOf(plan);

    // One more than is wanted, as they are written in pairs.
    const frequencies = Array.from({ length: 2 * half + 2 }, (_, index) => index - half);
    const places = frequencies.map((f) => fft.placeOf(f));
    this.#places = integers(places.map((place) => rowBytes * place));
    this.#factors = floats(frequencies.map((f) => (f > half ? 0 : stencils.correction(f))));
    this.#frequencies = frequencies
      .slice(0, -1)
      .sort((a, b) => places[a + half] - places[b + half]);
  }

  /**
   * The columns of a slab that are within reach. It takes kernel memory, in the caller's scope.
   * @param like Lists the same columns as for this earlier slab.
   */
  columnsOf(slab: number, like = slab): Columns {
    const { half, planes, reach } = this.plan;
    const halfChord = (number: number, ky: number): number => {
      const kz = Math.max(0, planes[0] + SLAB_PLANES * number);
      return Math.min(half, Math.floor(Math.sqrt(Math.max(0, reach ** 2 - kz * kz - ky * ky))));
    };
    const wanted = this.#frequencies.filter((ky) => Math.abs(ky) <= halfChord(like, 0));
    const [lines, outputs] = [integers(wanted.length), integers(OUTPUT_ROW_WORDS * wanted.length)];
    wanted.forEach((ky, at) => {
      lines.view[at] = this.address + (CELL_BYTES * this.#places.view[ky + half]) / this.rowBytes;
      outputs.view[OUTPUT_ROW_WORDS * at] = ky + half;
      outputs.view[OUTPUT_ROW_WORDS * at + 1] = halfChord(slab, ky);
    });
    return { lines, outputs };
  }

  /**
   * Spreads the atoms last placed and transforms along y, in bands of rows. Where atoms wrap round, no row is whole before the last.
   * @param spread Adds the atoms from `first` up to `end` to the grid.
   */
  transformRows(fft: FftPlan, spread: (first: number, end: number) => void): void {
    const { address, rowBytes, size, width, stencils } = this;
    const filled = stencils.filledRows();
    const starts = stencils.starts.view;
    const values = heap();
    const band = stencils.wraps ? size : LINES_TOGETHER;
    for (let row = 0, cleared = 0; row < size; row += band) {
      const end = Math.min(size, row + band);
      values.fill(0, (address + cleared * rowBytes) / 4, (address + (end + width) * rowBytes) / 4);
      cleared = end + width;
      spread(starts[row], starts[end]);
      if (stencils.wraps) foldGrid(this);
      const first = Math.max(row, filled.first);
      fft.run(this.#rows.address + 4 * first, Math.min(end, filled.end) - first, CELL_BYTES);
    }
  }

  /** What writes `count` transformed columns, from `first` on, to the slab at `target`. */
  extraction(
    { lines, outputs }: Columns,
    first: number,
    count: number,
    target: Address,
  ): Extraction {
    return {
      lines: lines.address + 4 * first,
      rows: outputs.address + 4 * OUTPUT_ROW_WORDS * first,
      count,
      offsets: this.#places,
      corrections: this.#factors,
      half: this.plan.half,
      slab: target,
      rowBytes: COMPLEX_BYTES * this.strides.row,
      planeBytes: COMPLEX_BYTES * this.strides.plane,
    };
  }
}
