import { InputError } from "../../base/errors.js";
import { grouped, rounded } from "../../base/words.js";
import type { Entry } from "../../engine/cache/entry.js";
import type { Task } from "../../engine/step.js";
import {
  bodyBox,
  gridAround,
  markOccupied,
  MOST_VOXELS,
  signedDistances,
  solidify,
  typicalDensity,
  voxelCount,
  voxelSizeFor,
  type VoxelGrid,
} from "../../science/geometry/voxels.js";
import { byAxis } from "../../science/math/vector.js";
import { atomsMeta, blockIndexOf } from "../data/atoms.js";
import type { SurfaceMeta } from "../data/surface.js";

/** A grid over the specimen. A size of our own choosing grows until the grid fits in memory. */
function gridFor(atoms: Entry, size: number | undefined): VoxelGrid {
  const index = blockIndexOf(atoms);
  const [body, { bounds }] = [bodyBox(index), atomsMeta(atoms)];
  const box = {
    min: byAxis((axis) => Math.max(body.min[axis], Math.min(bounds.min[axis], body.max[axis]))),
    max: byAxis((axis) => Math.min(body.max[axis], Math.max(bounds.max[axis], body.min[axis]))),
  };
  let grid = gridAround(box, size ?? voxelSizeFor(typicalDensity(index)));
  while (voxelCount(grid) > MOST_VOXELS) grid = gridAround(box, rounded(grid.size * 1.1));
  if (size === undefined || grid.size === size) return grid;
  throw new InputError(
    `voxels of ${size} nm would number more than the limit of ${grouped(MOST_VOXELS)}. Make them ${grid.size} nm or more.`,
  );
}

/** The whole specimen is one chunk, and the chunk is the voxel size, if one was set. */
export const voxelTask: Task<
  null,
  number | undefined,
  { meta: SurfaceMeta; distances: Float32Array }
> = {
  module: import.meta.url,
  name: "voxelTask",
  run(size, _, { atoms }) {
    const grid = gridFor(atoms, size);
    const voxels = new Uint8Array(voxelCount(grid));
    for (const slab of atoms.slabs("position")) markOccupied(voxels, grid, slab as Float32Array);
    solidify(voxels, grid);
    if (!voxels.includes(1)) {
      throw new InputError(
        `the atoms form no solid: no two neighbouring voxels of ${grid.size} nm are occupied. ` +
          "They are too few, or their positions are not in nm.",
      );
    }
    const distances = signedDistances(voxels, grid);
    // The edge runs through the outermost voxels, of which half is counted.
    const inside = distances.reduce((count, distance) => count + (Math.sign(distance) + 1) / 2, 0);
    return {
      meta: { grid, bounds: atomsMeta(atoms).bounds, volume: inside * grid.size ** 3 },
      distances,
    };
  },
};
