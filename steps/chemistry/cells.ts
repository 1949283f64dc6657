/** A task's side of the work on ROIs' cells. */

import { CUBE, RoiCells, type Place } from "../../science/chemistry/cells.js";
import type { Roi } from "../../science/chemistry/halves.js";
import { latestByKey } from "../../science/math/memo.js";
import type { Cloud } from "../../science/signal/cloud.js";
import type { Atoms } from "../kinds/atoms.js";
import type { Grains } from "../kinds/grains.js";
import type { Rois } from "../kinds/rois.js";
import { forEachCloud } from "../roi-work/clouds.js";

export interface GrainCells {
  cells: RoiCells;
  /** The number of each ROI's grain, or 0. */
  grainOf: Uint32Array;
}

const latestCells = latestByKey<GrainCells>();

/** Grains name their ROIs, so their checksum stands for both. */
export function cellsOf({ rois, grains }: { rois: Rois; grains: Grains }): GrainCells {
  return latestCells(grains.checksum, () => ({
    grainOf: grains.numbersAmong(rois),
    cells: new RoiCells(rois.roiSet()),
  }));
}

/** Calls `visit` with the ions around each item's place. The places are all ROIs, or all cubes. */
export function forEachPlace<Item extends { place: Place }>(
  { atoms, rois }: { atoms: Atoms; rois: Rois },
  items: readonly Item[],
  visit: (roi: Roi & { ions: Cloud }, item: Item) => void,
): void {
  if (items.length === 0) return;
  const radius = items[0].place.isCube ? CUBE : rois.radius;
  const centres = Float64Array.from(items.flatMap(({ place }) => place.centre));
  forEachCloud(
    atoms,
    { radius, centres },
    () => (ions, index) => visit({ place: items[index].place, radius, ions }, items[index]),
  );
}
