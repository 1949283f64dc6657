/** The specimen's edge, as a field of distances on voxels or as a mesh. */

import { Reader, type DataType, type WriterOf } from "../../engine/result.js";
import type { Slot } from "../../engine/slot.js";
import { DistanceField } from "../../science/geometry/distance-field.js";
import type { Outline } from "../../science/geometry/placement.js";
import { layersBetween, type VoxelGrid } from "../../science/geometry/voxels.js";
import type { Box } from "../../science/math/vector.js";
import { levelMesh } from "../../science/surface/level-mesh.js";
import { MeshOutline } from "../../science/surface/mesh-outline.js";
import type { Mesh } from "../../science/surface/mesh.js";
import { POSITION } from "./ions.js";

export interface VoxelMeta {
  method: "voxels";
  grid: VoxelGrid;
  /** The box of the atoms in solid voxels. */
  bounds: Box;
  /** In nm³. */
  volume: number;
  atomsPerVoxel: number;
}

export interface MeshMeta {
  method: "alpha";
  /** The voxel that the density would give. Steps take it as the margin within which the edge is uncertain. */
  grid: Pick<VoxelGrid, "size">;
  /** In nm, nm³ and nm². */
  alpha: number;
  volume: number;
  area: number;
}

/** Voxels give `distance`, and an α-shape the other two. */
type SurfaceData = { distance: Float32Array; vertex: Float32Array; triangle: Uint32Array };

export class Surface extends Reader<VoxelMeta | MeshMeta, SurfaceData> {
  /** @param between Two z. If they are given, it need answer only for points between them. */
  outline(between?: [low: number, high: number]): Outline {
    return this.meta.method === "voxels"
      ? this.#distances(this.meta, between)
      : new MeshOutline(this.mesh());
  }

  mesh(): Mesh {
    if (this.meta.method === "voxels") return levelMesh(this.#distances(this.meta));
    return { vertices: this.read("vertex"), triangles: this.read("triangle") };
  }

  #distances({ grid, bounds }: VoxelMeta, between = [-Infinity, Infinity]): DistanceField {
    const [first, end] = layersBetween(grid, between[0], between[1]);
    const firstVoxel = first * grid.counts[0] * grid.counts[1];
    return new DistanceField(grid, this.read("distance", first, end), bounds, firstVoxel);
  }
}

export const SURFACE: DataType<Surface> = {
  name: "surface",
  description: "The distance to the specimen's edge",
  reader: Surface,
};

export function reserveDistances(output: WriterOf<Surface>, grid: VoxelGrid): Slot<Float32Array> {
  const [nx, ny, rows] = grid.counts;
  const description = "From each voxel's centre to the edge, positive inside; indexed [z, y, x]";
  const shape = { type: "Float32Array", rows, row: [ny, nx] } as const;
  return output.reserve("distance", { ...shape, units: "nm", description, inSegments: true });
}

export function writeMesh(output: WriterOf<Surface>, meta: MeshMeta, mesh: Mesh): void {
  const description = "Three rows of vertex, anticlockwise as seen from outside";
  output.append("vertex", mesh.vertices, POSITION);
  output.append("triangle", mesh.triangles, { row: [3], description });
  output.meta = meta;
}
