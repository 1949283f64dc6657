/** Placing a large grid of ROIs, some of its layers at a time. */

import { cutRows, rowsIn, type Rows } from "../../base/rows.js";
import type { EntryWriter } from "../../engine/result.js";
import { writeRows, type Slot } from "../../engine/slot.js";
import type { StepContext, Task } from "../../engine/step.js";
import { admission, gridCentres, gridExtent } from "../../science/geometry/placement.js";
import { firstLevel, type RoiGeometry } from "../../science/geometry/roi-set.js";
import type { Box } from "../../science/math/vector.js";
import {
  appendRois,
  placesOf,
  type RoiPlaces,
  type RoisData,
  type RoisMeta,
} from "../kinds/rois.js";
import { SURFACE, type Surface } from "../kinds/surface.js";
import { StandIns } from "../roi-work/stand-ins.js";
import { resultsOf } from "./row-chunks.js";

/** About 20 ms of work. */
const CHUNK_CELLS = 2 ** 17;

type Grid = RoiGeometry & { box: Box };

/** @param layers Counted from the first that meets the box. */
function centresIn(layers: Rows, { box, radius, spacing, edge }: Grid, surface: Surface) {
  const lowest = gridExtent(box, spacing).first[2];
  const outline = surface.outline([(lowest + layers[0]) * spacing, (lowest + layers[1]) * spacing]);
  const admits = admission(outline, edge, radius, spacing);
  return gridCentres(box, spacing, admits, layers);
}

/** Some layers' places, written from the row `first` on; with no `slots` they are only counted. */
export const gridLayersTask: Task<
  { grid: Grid; slots?: Record<string, Slot> },
  { layers: Rows; first: number },
  number,
  { surface: Surface }
> = {
  module: import.meta.url,
  name: "gridLayersTask",
  reads: { surface: SURFACE },
  run({ layers, first }, { grid, slots = {} }, { surface }) {
    const places = placesOf(firstLevel(grid, centresIn(layers, grid, surface)));
    for (const [name, slot] of Object.entries(slots))
      writeRows(slot, first, places[name as Exclude<keyof RoiPlaces, "layout">]);
    return places.level.length;
  },
};

/** Stores what `gridCentres` gives for a surface of voxels. The layers are gone through twice, first for the room that they need. */
export async function storeVoxelGrid(
  context: Pick<
    StepContext<unknown, { surface: Surface }, EntryWriter<unknown, RoisData>>,
    "inputs" | "map" | "output"
  >,
  layout: RoiGeometry,
  box: Box,
): Promise<{ table: RoisMeta; count: number }> {
  const [nx, ny, nz] = gridExtent(box, layout.spacing).counts;
  const [grid, stretches] = [{ ...layout, box }, cutRows(nz, Math.ceil(CHUNK_CELLS / (nx * ny)))];
  if (stretches.length <= 1) {
    const rois = firstLevel(layout, centresIn([0, nz], grid, context.inputs.surface));
    return { table: appendRois(context.output, rois), count: rois.level.length };
  }
  const chunks = stretches.map((layers) => ({ layers, first: 0 }));
  const work = {
    chunks,
    unit: "cells",
    size: ({ layers }: { layers: Rows }) => rowsIn(layers) * nx * ny,
  };
  const counts = await resultsOf(context, gridLayersTask, { ...work, shared: { grid } });
  let count = 0;
  for (const [at, own] of counts.entries()) {
    chunks[at].first = count;
    count += own;
  }
  const standIns = new StandIns(count);
  const table = appendRois(standIns.writerTo(context.output), standIns.places(layout));
  const slots = Object.fromEntries([...standIns.reserved].map(([name, { slot }]) => [name, slot]));
  await resultsOf(context, gridLayersTask, { ...work, shared: { grid, slots } });
  return { table, count };
}
