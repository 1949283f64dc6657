/** The stages of the non-uniform FFT that differ in 16 bits. */

import { kernels } from "./instance.js";
import { FIXED_STENCIL_WORDS } from "./layout.js";
import { reserve, scoped, type Address, type Integers } from "./memory.js";
import type { SpreadingGrid } from "./spread.js";

/** The greatest sum of the atoms' and the window's weights in any row of the grid, after `prepareSpread`. */
export function heaviestRow(stencils: Address, rowStarts: Integers, grid: SpreadingGrid): number {
  return scoped(() =>
    kernels().heaviestRow(stencils, rowStarts.address, grid.size, reserve(4 * (grid.size + 4))),
  );
}

/** Turns stencils into those of 16 bits, with the waves of the first eight kz. It takes kernel memory, in the caller's scope. */
export function fixStencils(call: {
  stencils: Address;
  atoms: number;
  /** What an atom adds to a cell at the middle of its window. */
  scale: number;
  /** In cycles per nm. */
  stepKz: number;
  grid: SpreadingGrid;
}): Address {
  const { stencils, atoms, scale, stepKz, grid } = call;
  const fixed = reserve(4 * FIXED_STENCIL_WORDS * atoms);
  kernels().fixStencils(stencils, atoms, scale, stepKz, grid.address, grid.rowBytes, fixed);
  return fixed;
}

/** Adds the waves of the atoms from `first` up to `end` to their stencils' cells, and advances them by eight kz. */
export function spreadFixed(fixed: Address, first: number, end: number, grid: SpreadingGrid): void {
  kernels().spreadFixed(fixed + 4 * FIXED_STENCIL_WORDS * first, end - first, grid.rowBytes);
}

/**
 * Scales some of the grid's columns for their FFT, and leaves each one's scales in the cell past its end.
 * @param lines A list of their addresses.
 * @param scale That of `fixStencils`.
 */
export function scaleLines(
  lines: Address,
  count: number,
  grid: SpreadingGrid,
  scale: number,
): void {
  kernels().scaleLines(lines, count, grid.size, grid.rowBytes, scale);
}
