/**
 * The specimen as a solid of voxels. A voxel with an atom is solid, lone ones are cleared as stray ions, and small
 * enclosed gaps are filled. The edge runs through the centres of the outermost solid voxels. The sharp corners of a
 * hollow are rounded off, so an ROI can reach about a voxel into one.
 */

import { interpolate } from "../geometry/distance-field.js";
import {
  distancesAcrossLayers,
  distancesWithinLayers,
  markOccupied,
  solidify,
  voxelAt,
  voxelCount,
  type VoxelGrid,
} from "../geometry/voxels.js";
import { emptyBox, growBox, type Box } from "../math/vector.js";

/** In voxels. Those whose centre is deeper than this are wholly filled, and make up the core. */
const CORE_DEPTH = 0.5;

/** How far an atom is in the core is counted in so many parts. Sums of those are exact, wherever chunks of atoms are cut. */
const CORE_PARTS = 2 ** 20;

export interface Measures {
  /** The box of the atoms in solid voxels, which stray ions do not stretch. */
  bounds: Box;
  /** In nm³. */
  volume: number;
  /** The mean number of atoms in a solid voxel. */
  atomsPerVoxel: number;
}

export interface VoxelsInSolid {
  solid: number;
  core: number;
}

export function voxelsInSolid(distances: Float32Array, { size }: VoxelGrid): VoxelsInSolid {
  let [solid, core] = [0, 0];
  for (const distance of distances) {
    if (distance >= 0) solid++;
    if (distance > CORE_DEPTH * size) core++;
  }
  return { solid, core };
}

export interface AtomsInSolid {
  count: number;
  bounds: Box;
  /** The sum of how far each atom is in the core, from 0 to 1. */
  inCore: number;
}

/**
 * Counts the atoms in the solid, and those in its core. The core's edge is blurred over a voxel,
 * or it would beat against the planes of a lattice.
 *
 * @param distances Of the layers around the positions, from the voxel `first` on.
 */
export function atomsInSolid(
  distances: Float32Array,
  grid: VoxelGrid,
  positions: Float32Array,
  first = 0,
): AtomsInSolid {
  const core = new Uint8Array(distances.length);
  for (let voxel = 0; voxel < core.length; voxel++)
    if (distances[voxel] > CORE_DEPTH * grid.size) core[voxel] = 1;
  const { min, max } = emptyBox();
  // Deeper than this, a voxel's 26 neighbours are all in the core.
  const blurred = (CORE_DEPTH + Math.sqrt(3)) * grid.size;
  let count = 0;
  let parts = 0;
  for (let index = 0; index < positions.length; index += 3) {
    const voxel = voxelAt(grid, positions, index);
    if (voxel < 0 || distances[voxel - first] < 0) continue;
    count++;
    const term =
      distances[voxel - first] > blurred
        ? 1
        : interpolate(
            grid,
            core,
            positions[index],
            positions[index + 1],
            positions[index + 2],
            first,
          );
    parts += Math.round(CORE_PARTS * term);
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[index + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return { count, inCore: parts / CORE_PARTS, bounds: { min, max } };
}

/** Takes the counts of all voxels, and those of all atoms. */
export class SolidMeasures {
  readonly #voxels = { solid: 0, core: 0 };
  readonly #atoms = { solid: 0, core: 0 };
  readonly #bounds = emptyBox();

  constructor(private readonly grid: VoxelGrid) {}

  addVoxels({ solid, core }: VoxelsInSolid): void {
    this.#voxels.solid += solid;
    this.#voxels.core += core;
  }

  addAtoms({ count, bounds, inCore }: AtomsInSolid): void {
    this.#atoms.core += inCore;
    this.#atoms.solid += count;
    if (count > 0) growBox(this.#bounds, [...bounds.min, ...bounds.max]);
  }

  get result(): Measures {
    const [voxels, atoms] = [this.#voxels, this.#atoms];
    // The outer voxels are partly filled, and count for the room that their atoms take at the core's
    // density. Counting half of each, as for want of a core, errs by up to half a voxel a face.
    const filled =
      atoms.core > 0
        ? Math.min(voxels.solid, (voxels.core * atoms.solid) / atoms.core)
        : voxels.solid / 2;
    const volume = filled * this.grid.size ** 3;
    return { bounds: this.#bounds, volume, atomsPerVoxel: atoms.solid / voxels.solid };
  }
}

/**
 * The solid that atoms make on a grid, or nothing if no two neighbouring voxels are occupied.
 * `distances` run from each voxel's centre to the edge in nm, positive inside.
 *
 * @param slabs Gives all positions, as x, y, z triples in pieces. It is called twice.
 */
export function voxelSurface(
  grid: VoxelGrid,
  slabs: () => Iterable<Float32Array>,
): (Measures & { distances: Float32Array }) | undefined {
  const solid = new Uint8Array(voxelCount(grid));
  for (const positions of slabs()) markOccupied(solid, grid, positions);
  solidify(solid, grid);
  if (!solid.includes(1)) return undefined;
  const distances = distancesWithinLayers(solid, grid);
  distancesAcrossLayers(distances, grid);
  const measures = new SolidMeasures(grid);
  measures.addVoxels(voxelsInSolid(distances, grid));
  for (const positions of slabs()) measures.addAtoms(atomsInSolid(distances, grid, positions));
  return { distances, ...measures.result };
}
