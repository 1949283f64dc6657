/** The specimen as a solid of voxels: which are inside, and how far each is from the edge. */

import { highest } from "../math/statistics.js";
import { byAxis, emptyBox, growBox, type Box, type Vector } from "../math/vector.js";
import { BLOCK_SIZE, blockIndices, blockKey, blockStart, type BlockIndex } from "./blocks.js";
import { transformAcrossLayers, transformWithinLayers, zerosAt } from "./distance-transform.js";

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
/** A block below this fraction of the typical density is background: nearly all its voxels are empty. */
const THIN_BLOCK = 0.002;
/** A detached piece with less than this fraction of the largest one's atoms is a clump of stray ions. */
const SMALLEST_PIECE = 0.001;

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

/** Adds to `members` the blocks not yet `seen` that share a face, an edge or a corner with a block. */
function addBlocksAround(
  index: BlockIndex,
  block: number,
  seen: Uint8Array,
  members: number[],
): void {
  const { keys } = index;
  const place = blockIndices(keys[block]);
  for (let row = 0; row < 9; row++) {
    // The three blocks of a row along x have successive keys.
    const first = blockKey(
      place[0] - 1,
      place[1] - 1 + (row % 3),
      place[2] - 1 + Math.floor(row / 3),
    );
    for (
      let other = index.firstFrom(first);
      other < keys.length && keys[other] <= first + 2;
      other++
    ) {
      if (!seen[other]) members.push(other);
      seen[other] = 1;
    }
  }
}

/** The groups of well-filled blocks that touch, each with the thinly filled blocks at its rim. */
function piecesOf(index: BlockIndex): { box: Box; atoms: number }[] {
  const least = THIN_BLOCK * typicalDensity(index) * BLOCK_SIZE ** 3;
  const seen = new Uint8Array(index.keys.length);
  const pieces = [];
  for (let start = 0; start < seen.length; start++) {
    if (seen[start] || index.counts[start] < least) continue;
    const [piece, members] = [{ box: emptyBox(), atoms: 0 }, [start]];
    const { min, max } = piece.box;
    seen[start] = 1;
    for (const block of members) {
      const place = blockIndices(index.keys[block]);
      for (let axis = 0; axis < 3; axis++) {
        min[axis] = Math.min(min[axis], blockStart(place[axis]));
        max[axis] = Math.max(max[axis], blockStart(place[axis] + 1));
      }
      piece.atoms += index.counts[block];
      if (index.counts[block] >= least) addBlocksAround(index, block, seen, members);
    }
    pieces.push(piece);
  }
  return pieces;
}

/** The box of the blocks that make up the specimen. Far stray ions, alone or in small clumps, do not stretch it. */
export function bodyBox(index: BlockIndex): Box {
  const pieces = piecesOf(index);
  const least = SMALLEST_PIECE * highest(pieces, ({ atoms }) => atoms).atoms;
  const body = emptyBox();
  for (const { box, atoms } of pieces) if (atoms >= least) growBox(body, [...box.min, ...box.max]);
  return body;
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

/** The voxel that holds the x, y, z triple at `index`, or −1 in or past the grid's outermost layer. */
export function voxelAt(grid: VoxelGrid, positions: Float32Array, index: number): number {
  const { origin, size, counts } = grid;
  const x = Math.floor((positions[index] - origin[0]) / size);
  const y = Math.floor((positions[index + 1] - origin[1]) / size);
  const z = Math.floor((positions[index + 2] - origin[2]) / size);
  const within =
    x > 0 && y > 0 && z > 0 && x < counts[0] - 1 && y < counts[1] - 1 && z < counts[2] - 1;
  return within ? (z * counts[1] + y) * counts[0] + x : -1;
}

/** The layers, from `first` up to `end`, that hold the voxels between these two z, and their neighbours. */
export function layersBetween(
  { origin, size, counts }: VoxelGrid,
  low: number,
  high: number,
): [first: number, end: number] {
  const layerAt = (z: number): number =>
    Math.max(0, Math.min(counts[2] - 1, Math.floor((z - origin[2]) / size)));
  return [Math.max(0, layerAt(low) - 1), Math.min(counts[2], layerAt(high) + 2)];
}

/** The same for some positions. */
export function layersAround(grid: VoxelGrid, positions: Float32Array): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let index = 2; index < positions.length; index += 3) {
    if (positions[index] < low) low = positions[index];
    if (positions[index] > high) high = positions[index];
  }
  return layersBetween(grid, low, high);
}

/** Sets to 1 each voxel that holds one of the positions. `voxels` starts at the grid's voxel `first`. */
export function markOccupied(
  voxels: Uint8Array,
  grid: VoxelGrid,
  positions: Float32Array,
  first = 0,
): void {
  for (let index = 0; index < positions.length; index += 3) {
    const voxel = voxelAt(grid, positions, index);
    if (voxel >= 0) voxels[voxel - first] = 1;
  }
}

/** The empty voxels that are connected to one, if they are few enough to be filled. */
function smallGapAt(voxels: Uint8Array, start: number, steps: number[]): number[] {
  const gap = [start];
  for (const index of gap) {
    for (const step of steps) {
      // A step off one side of the grid lands in the other side's margin, which is outside too.
      if (voxels[index + step] !== 0 || gap.includes(index + step)) continue;
      if (gap.push(index + step) > LARGEST_FILLED_GAP) return [];
    }
  }
  return gap;
}

/** The runs of occupied voxels, as pairs: the first, and the one after the last. `voxels` starts at the grid's voxel `first`. */
export function occupiedRuns(voxels: Uint8Array, first = 0): Uint32Array {
  const runs: number[] = [];
  // A buffer is searched many bytes at a time, and an array one by one.
  const bytes = Buffer.from(voxels.buffer, voxels.byteOffset, voxels.length);
  for (let start = bytes.indexOf(1); start >= 0;) {
    const gap = bytes.indexOf(0, start);
    const end = gap < 0 ? voxels.length : gap;
    runs.push(first + start, first + end);
    start = bytes.indexOf(1, end);
  }
  return Uint32Array.from(runs);
}

/** Turns occupied voxels into a solid: clears lone ones, which are stray ions, and fills small enclosed gaps. */
export function solidify(voxels: Uint8Array, { counts: [nx, ny] }: VoxelGrid): void {
  const layer = nx * ny;
  const steps = [-1, 1, -nx, nx, -layer, layer];
  // Both can lie only where a run ends. The outermost layers are empty.
  const runs = occupiedRuns(voxels);
  for (let at = 0; at < runs.length; at += 2) {
    const index = runs[at];
    if (runs[at + 1] === index + 1 && !steps.some((step) => voxels[index + step] === 1))
      voxels[index] = 0;
  }
  for (let at = 1; at < runs.length; at += 2) {
    const index = runs[at];
    // The first voxel of an enclosed gap has solid before it along each axis.
    if (voxels[index] === 1 || !(voxels[index - 1] & voxels[index - nx] & voxels[index - layer]))
      continue;
    for (const voxel of smallGapAt(voxels, index, steps)) voxels[voxel] = 1;
  }
}

/** For whole layers: each voxel's squared distance to the nearest of the other kind in its layer, negative if it is empty. */
export function distancesWithinLayers(solid: Uint8Array, { counts }: VoxelGrid): Float32Array {
  const [values, toSolid] = [zerosAt(solid, 0), zerosAt(solid, 1)];
  for (const squares of [values, toSolid]) transformWithinLayers(squares, counts[0], counts[1]);
  for (let index = 0; index < values.length; index++) values[index] -= toSolid[index];
  return values;
}

/**
 * Turns those, in place, into the distance from each voxel's centre to the edge in nm, positive inside. A voxel counts
 * as solid however little of it is filled, so the edge is put at the centres of the outermost solid voxels.
 */
export function distancesAcrossLayers(values: Float32Array, { counts, size }: VoxelGrid): void {
  const toSolid = new Float32Array(values.length);
  for (let index = 0; index < values.length; index++) {
    if (values[index] > 0) continue;
    toSolid[index] = -values[index];
    values[index] = 0;
  }
  for (const squares of [values, toSolid]) transformAcrossLayers(squares, counts[2]);
  for (let index = 0; index < values.length; index++) {
    values[index] =
      size * (values[index] > 0 ? Math.sqrt(values[index]) - 1 : -Math.sqrt(toSolid[index]));
  }
}
