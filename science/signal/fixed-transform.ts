/**
 * The transform of transform.ts in integers of 16 bits, which takes two slabs in the time of one. It is for the coarse
 * spectrum alone, whose narrow window errs by more than the rounding does.
 */

import { extractFixedRows } from "../kernels/extract.js";
import { fixStencils, heaviestRow, scaleLines, spreadFixed } from "../kernels/fixed-spread.js";
import { LINE_TOTAL, SLAB_PLANES } from "../kernels/layout.js";
import { scoped, type Address } from "../kernels/memory.js";
import type { Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";
import { FftPlan } from "./fft-plan.js";
import { LINES_TOGETHER, type Columns } from "./slab-grid.js";
import type { Transform } from "./transform.js";

/**
 * What an atom adds to a cell is rounded to a whole number, so the error grows as its scale falls. It is 1 % of the noise
 * in an ROI of 2 nm with 60 atoms per nm³, which is under half of the window's. At this scale it is about equal to that.
 */
const LEAST_SCALE = 110;

export class FixedTransform {
  readonly #fft: FftPlan;
  /** Both slabs of a pair list the same columns. */
  readonly #columns: Columns[];

  /**
   * Takes kernel memory, in the caller's scope.
   * @param exact Its grid is shared, and it takes the clouds that are too large for 16 bits. Its window must be four cells
   * wide, and its first kz 0.
   */
  constructor(private readonly exact: Transform) {
    const { grid, slabs } = exact;
    this.#fft = new FftPlan(grid.size, true);
    this.#columns = Array.from({ length: slabs }, (_, slab) =>
      grid.columnsOf(slab, slab - (slab % 2)),
    );
  }

  /** As `Transform.run`. */
  run(
    cloud: Cloud,
    origin: Vector,
    target: (slab: number) => Address,
    done?: (slab: number) => void,
  ): void {
    const { grid, plan, slabs } = this.exact;
    scoped(() => {
      const stencils = grid.stencils.place(cloud, origin, 1);
      const scale = LINE_TOTAL / heaviestRow(stencils, grid.stencils.starts, grid);
      if (grid.stencils.wraps || !(scale >= LEAST_SCALE)) {
        this.exact.run(cloud, origin, target, done);
        return;
      }
      const fixed = fixStencils({ stencils, atoms: cloud.count, scale, stepKz: plan.step, grid });
      const spread = (first: number, end: number): void => spreadFixed(fixed, first, end, grid);
      for (let slab = 0; slab < slabs; slab += 2) {
        const pair = slab + 1 < slabs ? [slab, slab + 1] : [slab];
        grid.transformRows(this.#fft, spread);
        this.#transformColumns(pair, pair.map(target), scale);
        for (const written of pair) done?.(written);
      }
    });
  }

  #transformColumns(pair: number[], targets: Address[], scale: number): void {
    const { grid } = this.exact;
    const { lines } = this.#columns[pair[0]];
    for (let first = 0; first < lines.length; first += LINES_TOGETHER) {
      const count = Math.min(LINES_TOGETHER, lines.length - first);
      scaleLines(lines.address + 4 * first, count, grid, scale);
      this.#fft.run(lines.address + 4 * first, count, grid.rowBytes);
      for (let half = 0; half < pair.length; half++) {
        const rows = grid.extraction(this.#columns[pair[half]], first, count, targets[half]);
        extractFixedRows(rows, SLAB_PLANES * half, grid.size * grid.rowBytes);
      }
    }
  }
}
