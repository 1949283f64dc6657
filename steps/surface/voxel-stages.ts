/** The voxel surface of a large specimen, in four rounds of tasks. science/surface/voxel-surface.ts has the same on one thread. */

import { rowsIn, type Rows } from "../../base/rows.js";
import type { WriterOf } from "../../engine/result.js";
import { flattened, readRows, scratchSlot, writeRows, type Slot } from "../../engine/slot.js";
import type { StepContext, Task } from "../../engine/step.js";
import {
  distancesAcrossLayers,
  distancesWithinLayers,
  layersAround,
  markOccupied,
  occupiedRuns,
  solidify,
  voxelCount,
  type VoxelGrid,
} from "../../science/geometry/voxels.js";
import {
  atomsInSolid,
  SolidMeasures,
  voxelsInSolid,
  type AtomsInSolid,
  type Measures,
  type VoxelsInSolid,
} from "../../science/surface/voxel-surface.js";
import { resultsOf, rowChunks } from "../ingest/row-chunks.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { reserveDistances, type Surface } from "../kinds/surface.js";

/** A chunk of the distance transform holds about 12 bytes for each. */
const CHUNK_VOXELS = 2 ** 19;

const layerOf = ({ counts: [nx, ny] }: VoxelGrid): number => nx * ny;

/** Gives the runs of voxels that some atoms occupy. Atoms are stored by z, so they mark only a few layers. */
export const occupancyTask: Task<VoxelGrid, Rows, Uint32Array, { atoms: Atoms }> = {
  module: import.meta.url,
  name: "occupancyTask",
  reads: { atoms: ATOMS },
  run(rows, grid, { atoms }) {
    const positions = atoms.read("position", ...rows);
    const [first, end] = layersAround(grid, positions).map((layer) => layer * layerOf(grid));
    const voxels = new Uint8Array(end - first);
    markOccupied(voxels, grid, positions, first);
    return occupiedRuns(voxels, first);
  },
};

interface Field {
  grid: VoxelGrid;
  /** A row for each layer. */
  distances: Slot<Float32Array>;
}

export const withinLayersTask: Task<Field & { solid: Slot<Uint8Array> }, Rows, null> = {
  module: import.meta.url,
  name: "withinLayersTask",
  run(layers, { grid, solid, distances }) {
    writeRows(distances, layers[0], distancesWithinLayers(readRows(solid, ...layers), grid));
    return null;
  },
};

/** A chunk is some voxels of the first layer, with all those behind them. Their values are replaced where they lie. */
export const acrossLayersTask: Task<Field, Rows, VoxelsInSolid> = {
  module: import.meta.url,
  name: "acrossLayersTask",
  run([first, end], { grid, distances }) {
    const [slot, width, layers] = [flattened(distances), end - first, grid.counts[2]];
    const values = new Float32Array(width * layers);
    const strips = Array.from({ length: layers }, (_, z) => ({
      start: z * layerOf(grid) + first,
      strip: values.subarray(z * width, (z + 1) * width),
    }));
    for (const { start, strip } of strips) readRows(slot, start, start + width, strip);
    distancesAcrossLayers(values, grid);
    for (const { start, strip } of strips) writeRows(slot, start, strip);
    return voxelsInSolid(values, grid);
  },
};

export const atomsInSolidTask: Task<Field, Rows, AtomsInSolid, { atoms: Atoms }> = {
  module: import.meta.url,
  name: "atomsInSolidTask",
  reads: { atoms: ATOMS },
  run(rows, { grid, distances }, { atoms }) {
    const positions = atoms.read("position", ...rows);
    const [first, end] = layersAround(grid, positions);
    return atomsInSolid(readRows(distances, first, end), grid, positions, first * layerOf(grid));
  },
};

type Context = StepContext<unknown, { atoms: Atoms }, WriterOf<Surface>>;

const overAtoms = ({ inputs }: Context) => ({
  chunks: rowChunks(inputs.atoms.meta.count),
  unit: "atoms",
  size: rowsIn,
});

/** Undefined if no voxel is solid. */
async function storeSolid(context: Context, grid: VoxelGrid) {
  const voxels = new Uint8Array(voxelCount(grid));
  const work = { shared: grid, ...overAtoms(context) };
  for (const runs of await resultsOf(context, occupancyTask, work))
    for (let at = 0; at < runs.length; at += 2) voxels.fill(1, runs[at], runs[at + 1]);
  solidify(voxels, grid);
  if (!voxels.includes(1)) return undefined;
  const shape = { type: "Uint8Array", rows: grid.counts[2], row: [layerOf(grid)] } as const;
  const solid = scratchSlot<Uint8Array>(context.scratch("solid"), shape);
  writeRows(solid, 0, voxels);
  return solid;
}

/** Stores the distances, and returns the measures of the solid. Undefined if there is none. */
export async function storeVoxelSurface(
  context: Context,
  grid: VoxelGrid,
): Promise<Measures | undefined> {
  const { output } = context;
  const solid = await storeSolid(context, grid);
  if (!solid) return undefined;
  const field = { grid, distances: reserveDistances(output, grid) };
  const [layer, layers] = [layerOf(grid), grid.counts[2]];
  const over = (rows: number, voxelsEach: number) => ({
    chunks: rowChunks(rows, Math.ceil(CHUNK_VOXELS / voxelsEach)),
    unit: "voxels",
    size: (chunk: Rows) => rowsIn(chunk) * voxelsEach,
  });
  await resultsOf(context, withinLayersTask, {
    shared: { ...field, solid },
    ...over(layers, layer),
  });
  const measures = new SolidMeasures(grid);
  for (const voxels of await resultsOf(context, acrossLayersTask, {
    shared: field,
    ...over(layer, layers),
  }))
    measures.addVoxels(voxels);
  const ofAtoms = { shared: field, ...overAtoms(context) };
  for (const atoms of await resultsOf(context, atomsInSolidTask, ofAtoms)) measures.addAtoms(atoms);
  return measures.result;
}
