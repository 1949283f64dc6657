/** Space cut into cubic blocks. Atoms are stored block after block: by z, then y, then x. */

import type { Vector } from "../math/vector.js";

/** In nm. A block holds a few thousand atoms, and an ROI of 2 nm meets at most eight. */
export const BLOCK_SIZE = 4;

/** Blocks along each axis: three such indices fit in a double. Stray ions beyond 260 µm join the outermost. */
const SPAN = 2 ** 17;

/** The index of the block that holds a coordinate, from 0 to SPAN − 1. */
export function blockIndex(coordinate: number): number {
  return Math.max(0, Math.min(SPAN - 1, Math.floor(coordinate / BLOCK_SIZE) + SPAN / 2));
}

/** A number that names a block, and sorts blocks in stored order. */
export function blockKey(ix: number, iy: number, iz: number): number {
  return (iz * SPAN + iy) * SPAN + ix;
}

export function blockKeyAt(x: number, y: number, z: number): number {
  return blockKey(blockIndex(x), blockIndex(y), blockIndex(z));
}

export function blockIndices(key: number): Vector {
  return [key % SPAN, Math.floor(key / SPAN) % SPAN, Math.floor(key / SPAN ** 2)];
}

/** The coordinate at which the block of this index starts. */
export function blockStart(index: number): number {
  return (index - SPAN / 2) * BLOCK_SIZE;
}

/** The square of the distance along one axis from a coordinate to a block. */
function squaredGap(coordinate: number, index: number): number {
  const home = blockIndex(coordinate);
  return index === home ? 0 : (blockStart(index < home ? index + 1 : index) - coordinate) ** 2;
}

/** The keys of the blocks that a sphere meets, in stored order. */
export function blocksMeeting([x, y, z]: Vector, radius: number): number[] {
  const keys: number[] = [];
  for (let iz = blockIndex(z - radius); iz <= blockIndex(z + radius); iz++) {
    for (let iy = blockIndex(y - radius); iy <= blockIndex(y + radius); iy++) {
      for (let ix = blockIndex(x - radius); ix <= blockIndex(x + radius); ix++) {
        const squared = squaredGap(x, ix) + squaredGap(y, iy) + squaredGap(z, iz);
        if (squared <= radius * radius) keys.push(blockKey(ix, iy, iz));
      }
    }
  }
  return keys;
}

/** Where each occupied block lies among the stored atoms. */
export class BlockIndex {
  /** One longer than `keys`: block i has the rows from starts[i] up to starts[i + 1]. */
  readonly starts: Float64Array;

  /** @param keys Ascending. */
  constructor(
    readonly keys: Float64Array,
    readonly counts: Uint32Array,
  ) {
    this.starts = new Float64Array(keys.length + 1);
    counts.forEach((count, block) => (this.starts[block + 1] = this.starts[block] + count));
  }

  /** The position in `keys` of the first that is no less than this one. */
  firstFrom(key: number): number {
    let low = 0;
    for (let high = this.keys.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The position of a block in `keys`, or −1 if it is empty. */
  find(key: number): number {
    const block = this.firstFrom(key);
    return block < this.keys.length && this.keys[block] === key ? block : -1;
  }
}
