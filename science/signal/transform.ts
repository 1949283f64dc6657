/**
 * F(k) = Σ w exp(−2πi k·r) on a cubic grid, by a non-uniform FFT. It works a slab of four kz at a time:
 * exact in z, and by spreading and a pruned 2D FFT in x and y. So the memory in use is one plane's,
 * and it stays in the cache. Only kz ≥ 0 is needed, since F(−k) is the conjugate of F(k).
 */

import { extractRows } from "../kernels/extract.js";
import { CELL_BYTES, COMPLEX_BYTES, SLAB_PLANES } from "../kernels/layout.js";
import { reserve, scoped, type Address } from "../kernels/memory.js";
import { makeAdvances, makeWaves, spread } from "../kernels/spread.js";
import type { Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";
import { LINES_TOGETHER, SlabGrid, type Columns } from "./slab-grid.js";
import type { TransformPlan, TransformStrides } from "./stencils.js";

/** A slab's waves are the last one's times a factor that errs by 6e-6. They are made anew before that adds up to 1e-4. */
const SLABS_FROM_ONE_WAVE = 12;

export class Transform {
  readonly grid: SlabGrid;
  readonly strides: TransformStrides;
  readonly slabs: number;
  /** Of the four planes of a slab, as they are written. */
  readonly slabBytes: number;
  readonly #columns: Columns[];

  /** Takes kernel memory, in the caller's scope. */
  constructor(readonly plan: TransformPlan) {
    const grid = (this.grid = new SlabGrid(plan));
    this.strides = grid.strides;
    this.slabBytes = SLAB_PLANES * COMPLEX_BYTES * this.strides.plane;
    this.slabs = Math.ceil((plan.planes[1] - plan.planes[0] + 1) / SLAB_PLANES);
    this.#columns = Array.from({ length: this.slabs }, (_, slab) => grid.columnsOf(slab));
  }

  /**
   * Transforms a cloud, with r measured from `origin`.
   * @param target The address at which to write a slab.
   * @param done Called when a slab is written.
   */
  run(
    cloud: Cloud,
    origin: Vector,
    target: (slab: number) => Address,
    done?: (slab: number) => void,
  ): void {
    const [{ grid }, { step, planes }, atoms] = [this, this.plan, cloud.count];
    scoped(() => {
      const stencils = grid.stencils.place(cloud, origin, 1);
      const [waves, advances] = [reserve(CELL_BYTES * atoms), reserve(COMPLEX_BYTES * (atoms + 3))];
      makeAdvances({ stencils, atoms, kz: SLAB_PLANES * step, advances });
      const spreadAtoms = (first: number, end: number): void =>
        spread({ stencils, waves, advances }, first, end, grid);
      for (let slab = 0; slab < this.slabs; slab++) {
        const firstKz = (planes[0] + SLAB_PLANES * slab) * step;
        if (slab % SLABS_FROM_ONE_WAVE === 0)
          makeWaves({ stencils, atoms, firstKz, stepKz: step, waves });
        grid.transformRows(grid.fft, spreadAtoms);
        this.#transformColumns(this.#columns[slab], target(slab));
        done?.(slab);
      }
    });
  }

  /** Transforms along x the columns that are within reach, and writes them out. */
  #transformColumns(columns: Columns, target: Address): void {
    const [{ grid }, { lines }] = [this, columns];
    for (let first = 0; first < lines.length; first += LINES_TOGETHER) {
      const count = Math.min(LINES_TOGETHER, lines.length - first);
      grid.fft.run(lines.address + 4 * first, count, grid.rowBytes);
      extractRows(grid.extraction(columns, first, count, target));
    }
  }
}
