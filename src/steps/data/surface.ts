import type { Entry } from "../../engine/cache/entry.js";
import type { EntryWriter } from "../../engine/cache/entry-writer.js";
import { DistanceField } from "../../science/geometry/distance-field.js";
import type { Outline } from "../../science/geometry/placement.js";
import type { VoxelGrid } from "../../science/geometry/voxels.js";
import type { Box } from "../../science/math/vector.js";

export interface VoxelMeta {
  method: "voxels";
  grid: VoxelGrid;
  /** The box of the atoms in solid voxels. */
  bounds: Box;
  /** In nm³. */
  volume: number;
  atomsPerVoxel: number;
}

export type SurfaceMeta = VoxelMeta;

export function writeDistances(
  output: EntryWriter,
  meta: VoxelMeta,
  distances: Float32Array,
): void {
  const [nx, ny] = meta.grid.counts;
  const description = "From each voxel's centre to the edge, positive inside; indexed [z, y, x]";
  output.append("distance", distances, { row: [ny, nx], units: "nm", description });
  output.meta = meta;
}

export function readOutline(surface: Entry): Outline {
  const { grid, bounds } = surface.meta as SurfaceMeta;
  return new DistanceField(grid, surface.read("distance") as Float32Array, bounds);
}
