/** Where a set of ROIs lies. */

import type { EdgeRule } from "./placement.js";
import { leafCells } from "./refinement.js";

export interface RoiGeometry {
  /** In nm. */
  radius: number;
  /** The side of a level-0 ROI's cell, in nm. */
  spacing: number;
  edge: EdgeRule;
}

export interface RoiSet {
  layout: RoiGeometry;
  /** x, y, z triples in nm. */
  centres: ArrayLike<number>;
  level: ArrayLike<number>;
  /** The side of the cube that each ROI stands for, in nm. */
  cell: ArrayLike<number>;
}

/** The side of each ROI's cell, or 0 where finer ROIs have replaced it. */
export const leafSides = ({ centres, level, cell }: RoiSet): Float64Array =>
  leafCells(centres, level, cell);

/** ROIs that no refinement has added, at these x, y, z triples. */
export function firstLevel(layout: RoiGeometry, centres: ArrayLike<number>): RoiSet {
  const rows = centres.length / 3;
  const cell = new Float64Array(rows).fill(layout.spacing);
  return { layout, centres, level: new Uint8Array(rows), cell };
}
