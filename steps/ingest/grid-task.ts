/** Placing a large grid of ROIs, some of its layers at a time. */

import { rowsIn, type Rows } from "../../base/rows.js";
import type { StepContext, Task } from "../../engine/step.js";
import { admission, gridCentres, gridExtent } from "../../science/geometry/placement.js";
import type { RoiGeometry } from "../../science/geometry/roi-set.js";
import type { Box } from "../../science/math/vector.js";
import { SURFACE, type Surface } from "../kinds/surface.js";
import { ON_DRIVER, rowChunks } from "./row-chunks.js";

/** About 20 ms of work. */
const CHUNK_CELLS = 2 ** 17;

type Grid = RoiGeometry & { box: Box };

/** @param layers Counted from the first that meets the box. */
function centresIn(layers: Rows, { box, radius, spacing, edge }: Grid, surface: Surface) {
  const lowest = gridExtent(box, spacing).first[2];
  const outline = surface.outline([(lowest + layers[0]) * spacing, (lowest + layers[1]) * spacing]);
  const admits = admission(outline, edge, radius, spacing);
  return Float64Array.from(gridCentres(box, spacing, admits, layers));
}

export const gridLayersTask: Task<Grid, Rows, Float64Array, { surface: Surface }> = {
  module: import.meta.url,
  name: "gridLayersTask",
  reads: { surface: SURFACE },
  run: (layers, grid, { surface }) => centresIn(layers, grid, surface),
};

/** What `gridCentres` gives for a surface of voxels, in pieces. */
export async function* voxelGridCentres(
  { inputs, map }: Pick<StepContext<unknown, { surface: Surface }>, "inputs" | "map">,
  grid: Grid,
): AsyncIterable<Float64Array> {
  const [nx, ny, nz] = gridExtent(grid.box, grid.spacing).counts;
  const chunks = rowChunks(nz, Math.ceil(CHUNK_CELLS / (nx * ny)));
  const size = (layers: Rows): number => rowsIn(layers) * nx * ny;
  const work = { shared: grid, chunks, unit: "cells", size, ...ON_DRIVER };
  if (chunks.length === 1) yield centresIn(chunks[0], grid, inputs.surface);
  else yield* map(gridLayersTask, work);
}
