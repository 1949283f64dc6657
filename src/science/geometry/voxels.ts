/** The specimen as a solid of voxels: which are inside, and how far each is from the edge. */

import { add, byAxis, emptyBox, growBox, type Box, type Vector } from "../math/vector.js";
import { BLOCK_SIZE, blockIndices, blockKey, blockStart, type BlockIndex } from "./blocks.js";
import { squaredDistances } from "./distance-transform.js";

/** Voxel (i, j, k) starts at origin + size · (i, j, k). In storage x runs fastest. */
export interface VoxelGrid {
  origin: Vector;
  size: number;
  counts: Vector;
}

/** With this many atoms to a voxel, one in 22,000 is empty by chance. */
const ATOMS_PER_VOXEL = 10;
/** Bounds the memory, at about 9 bytes a voxel. */
export const MOST_VOXELS = 2 ** 27;
/** An enclosed gap of up to this many voxels is chance, or a pole's low density, and not a hollow. */
const LARGEST_FILLED_GAP = 27;
/** Empty voxels on each side, so that the outside is connected and every solid voxel has six neighbours. */
const MARGIN = 2;

/** Atoms per nm³ in a well-filled block: three quarters of all atoms are in blocks no denser. */
export function typicalDensity({ counts, starts }: BlockIndex): number {
  let passed = 0;
  const count = counts
    .toSorted()
    .find((value) => (passed += value) >= 0.75 * starts[counts.length]);
  return (count ?? 0) / BLOCK_SIZE ** 3;
}

/** The voxel size for a density, rounded up to 0.05 nm. */
export function voxelSizeFor(density: number): number {
  return Math.ceil(20 * Math.cbrt(ATOMS_PER_VOXEL / density)) / 20;
}

/** The box of the blocks that make up the specimen. Stray ions, alone in far blocks, do not stretch it. */
export function bodyBox(index: BlockIndex): Box {
  const least = Math.max(2, 0.002 * typicalDensity(index) * BLOCK_SIZE ** 3);
  const isBody = (block: number): boolean => block >= 0 && index.counts[block] >= least;
  const anyBody = index.counts.some((_, block) => isBody(block));
  const box = emptyBox();
  index.keys.forEach((key, block) => {
    const [ix, iy, iz] = blockIndices(key);
    const touchesBody = (): boolean =>
      [-1, 1].some((step) =>
        [
          blockKey(ix + step, iy, iz),
          blockKey(ix, iy + step, iz),
          blockKey(ix, iy, iz + step),
        ].some((other) => isBody(index.find(other))),
      );
    if (anyBody && !isBody(block) && !touchesBody()) return;
    const corner: Vector = [blockStart(ix), blockStart(iy), blockStart(iz)];
    growBox(box, [...corner, ...add(corner, [BLOCK_SIZE, BLOCK_SIZE, BLOCK_SIZE])]);
  });
  return box;
}

export function gridAround({ min, max }: Box, size: number): VoxelGrid {
  const first = byAxis((axis) => Math.floor(min[axis] / size) - MARGIN);
  return {
    origin: byAxis((axis) => first[axis] * size),
    size,
    counts: byAxis((axis) => Math.ceil(max[axis] / size) + MARGIN - first[axis]),
  };
}

export function voxelCount({ counts }: VoxelGrid): number {
  return counts[0] * counts[1] * counts[2];
}

/** Sets to 1 each voxel that holds one of the positions. Those in or past the margin are passed over. */
export function markOccupied(voxels: Uint8Array, grid: VoxelGrid, positions: Float32Array): void {
  const { origin, size, counts } = grid;
  const [nx, ny, nz] = counts;
  for (let index = 0; index < positions.length; index += 3) {
    const x = Math.floor((positions[index] - origin[0]) / size);
    const y = Math.floor((positions[index + 1] - origin[1]) / size);
    const z = Math.floor((positions[index + 2] - origin[2]) / size);
    if (x > 0 && y > 0 && z > 0 && x < nx - 1 && y < ny - 1 && z < nz - 1)
      voxels[(z * ny + y) * nx + x] = 1;
  }
}

/** Turns occupied voxels into a solid: clears lone ones, which are stray ions, and fills small enclosed gaps. */
export function solidify(voxels: Uint8Array, { counts: [nx, ny] }: VoxelGrid): void {
  const steps = [-1, 1, -nx, nx, -nx * ny, nx * ny];
  for (let index = 0; index < voxels.length; index++) {
    if (voxels[index] === 1 && !steps.some((step) => voxels[index + step] === 1)) voxels[index] = 0;
  }
  const SEEN = 2;
  for (let start = 0; start < voxels.length; start++) {
    if (voxels[start] !== 0) continue;
    // Breadth first. A step off one side of the grid lands in the other side's margin, also outside.
    const gap: number[] = [];
    voxels[start] = SEEN;
    for (let front = [start]; front.length > 0;) {
      const next: number[] = [];
      for (const index of front) {
        if (gap.length <= LARGEST_FILLED_GAP) gap.push(index);
        for (const step of steps) {
          const other = index + step;
          if (other < 0 || other >= voxels.length || voxels[other] !== 0) continue;
          voxels[other] = SEEN;
          next.push(other);
        }
      }
      front = next;
    }
    if (gap.length <= LARGEST_FILLED_GAP) for (const index of gap) voxels[index] = 1;
  }
  for (let index = 0; index < voxels.length; index++) voxels[index] &= 1;
}

/**
 * The distance from each voxel's centre to the edge in nm, positive inside. A voxel counts as solid
 * however little of it is filled, so the edge is put at the centres of the outermost solid voxels.
 */
export function signedDistances(solid: Uint8Array, { counts, size }: VoxelGrid): Float32Array {
  const values = squaredDistances(solid, counts, 0);
  const toSolid = squaredDistances(solid, counts, 1);
  for (let index = 0; index < values.length; index++) {
    values[index] =
      size * (solid[index] ? Math.sqrt(values[index]) - 1 : -Math.sqrt(toSolid[index]));
  }
  return values;
}
