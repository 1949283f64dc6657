import { kernels } from "./instance.js";
import type { Address, Floats, Integers } from "./memory.js";

export interface Extraction {
  /** A list of the lines' addresses, and one of their output rows as in layout.ts. */
  lines: Address;
  rows: Address;
  count: number;
  /** For each frequency from −half to half + 1, its offset in a line in bytes, and its correction. */
  offsets: Integers;
  corrections: Floats;
  half: number;
  slab: Address;
  rowBytes: number;
  planeBytes: number;
}

/** Copies transformed lines into rows of each plane of a slab, and divides the window out. */
export function extractRows(call: Extraction): void {
  const { lines, rows, count, offsets, corrections, half, slab, rowBytes, planeBytes } = call;
  // prettier-ignore
  kernels().extractRows(lines, rows, count, offsets.address, corrections.address, half, slab, rowBytes, planeBytes);
}

/**
 * The same for one of the two slabs that lines of 16 bits hold.
 * @param lineBytes From a line's start to its end, where `scaleLines` left its scales.
 */
export function extractFixedRows(call: Extraction, firstLane: number, lineBytes: number): void {
  const { lines, rows, count, offsets, corrections, half, slab, rowBytes, planeBytes } = call;
  // prettier-ignore
  kernels().extractFixedRows(
    lines, rows, count, offsets.address, corrections.address, half, slab, rowBytes, planeBytes, firstLane, lineBytes,
  );
}
