/** Gathering a cloud from blocks of atoms. */

import type { Vector } from "../math/vector.js";
import { kernels } from "./instance.js";
import { GATHERED_BLOCK_WORDS, WEIGHT_ROW } from "./layout.js";
import { heap, reserve, scoped, type Address } from "./memory.js";

/** Atoms in kernel memory, in the rows of layout.ts. */
export interface AtomRows {
  address: Address;
  /** Bytes from one row to the next. */
  stride: number;
  count: number;
}

/** Atoms to gather from: the blocks' entries, as in layout.ts, and the stride of the rows that those point into. */
export interface SortedBlocks {
  entries: Address;
  count: number;
  stride: number;
}

/** The order of a cloud's atoms: as they are stored, or by cells, which is some four times quicker to gather. */
export type AtomOrder = "stored" | "cells";

/**
 * Takes kernel memory, in the caller's scope.
 * @param atoms `positions` are x, y, z triples, block after block.
 */
export function sortIntoCells(
  atoms: {
    counts: Uint32Array;
    positions: Float32Array;
    types: Uint16Array;
  },
  order: AtomOrder,
): SortedBlocks {
  const { counts, positions, types } = atoms;
  const stride = 4 * (types.length + 4);
  const rows = reserve(WEIGHT_ROW * stride);
  const entries = reserve(4 * GATHERED_BLOCK_WORDS * counts.length);
  scoped(() => {
    const most = counts.reduce((a, b) => Math.max(a, b), 0);
    const [triples, codes, scratch] = [12 * most + 4, 2 * most, 2 * most].map(reserve);
    const codeView = new Uint16Array(heap().buffer, codes, most);
    for (let block = 0, first = 0; block < counts.length; first += counts[block++]) {
      const end = first + counts[block];
      heap().set(positions.subarray(3 * first, 3 * end), triples / 4);
      codeView.set(types.subarray(first, end));
      const entry = entries + 4 * GATHERED_BLOCK_WORDS * block;
      kernels().sortIntoCells(
        triples,
        codes,
        end - first,
        scratch,
        rows + 4 * first,
        stride,
        entry,
        Number(order === "stored"),
      );
    }
  });
  return { entries, count: counts.length, stride };
}

/** No fewer than `gather` finds. */
export function atomsReached(source: SortedBlocks, centre: Vector, radius: number): number {
  const [x, y, z] = centre;
  return kernels().atomsReached(source.entries, source.count, x, y, z, radius);
}

/**
 * Copies the position and type of each atom within a sphere, as an offset from its centre, and returns their count.
 * The target must have room for four more.
 */
export function gather(call: {
  source: SortedBlocks;
  centre: Vector;
  radius: number;
  target: AtomRows;
}): number {
  const { source, centre, radius, target } = call;
  // prettier-ignore
  return kernels().gather(
    source.entries, source.count, source.stride, centre[0], centre[1], centre[2], radius, target.address, target.stride,
  );
}
