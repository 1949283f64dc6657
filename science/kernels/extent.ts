/** Measuring where a cloud's atoms lie. */

import { zeros } from "../math/vector.js";
import type { AtomRows } from "./gather.js";
import { kernels } from "./instance.js";
import { POSITION_SUMS } from "./layout.js";
import { heapDoubles, reserve, scoped } from "./memory.js";

/** The sums over a cloud's positions that layout.ts lists. */
export function sumPositions({ address, stride, count }: AtomRows): number[] {
  return scoped(() => {
    const [first, sums] = [reserve(8 * POSITION_SUMS) / 8, zeros(POSITION_SUMS)];
    kernels().sumPositions(address, stride, count, 8 * first);
    const doubles = heapDoubles();
    for (let index = 0; index < POSITION_SUMS; index++) sums[index] = doubles[first + index];
    return sums;
  });
}

/** The sum of one row of a cloud. */
export function sumRow({ address, stride, count }: AtomRows, row: number): number {
  return kernels().sumRow(address + row * stride, count);
}

/** Σ a · b over the rows a and b of a cloud. */
export function sumProducts({ address, stride, count }: AtomRows, a: number, b: number): number {
  return kernels().sumProducts(address + a * stride, address + b * stride, count);
}

/** Half-way between the least and the greatest value in one row of a cloud. */
export function midrange({ address, stride, count }: AtomRows, row: number): number {
  return kernels().midrange(address + row * stride, count);
}
