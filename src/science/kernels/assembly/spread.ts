/**
 * The first and last stages of the non-uniform FFT. The sum over z is exact: for four values of kz at
 * a time, each atom's wave exp(−2πi kz z) is spread over a few cells of a grid in x and y.
 */

import { add, all, cosine, loadAll, mul, sine, sub, wrap } from "./lanes";

/** An atom's record: eight weights along x, eight along y, its first cell's address, its z and its weight. */
const RECORD_BYTES: usize = 80;
/** Rows in the table of the spreading window, which is interpolated between them. */
const TABLE_ROWS: f32 = 256;

/** Writes the window's weights for a position in cells, and returns the first cell that they cover. */
function weigh(position: f32, width: i32, table: usize, weights: usize): i32 {
  const start: f32 = position - 0.5 * <f32>width;
  const first = Mathf.ceil(start);
  const row = (first - start) * TABLE_ROWS;
  const below = table + 32 * <usize>i32(row);
  const share = all(row - Mathf.floor(row));
  for (let half: usize = 0; half < 32; half += 16) {
    const low = v128.load(below + half);
    v128.store(weights + half, add(low, mul(share, sub(v128.load(below + half, 32), low))));
  }
  return i32(first);
}

/**
 * Writes each atom's record. The point (shiftX, shiftY, shiftZ) goes to the middle of the grid,
 * and atoms that fall outside it wrap round. `cloud` has rows x, y, z, type and weight.
 */
export function prepareSpread(
  cloud: usize,
  stride: usize,
  atoms: i32,
  shiftX: f32,
  shiftY: f32,
  shiftZ: f32,
  cellsPerLength: f32,
  size: i32,
  width: i32,
  table: usize,
  grid: usize,
  pitch: usize,
  records: usize,
): void {
  const middle: f32 = 0.5 * <f32>size;
  for (let atom = 0; atom < atoms; atom++) {
    const from = cloud + 4 * <usize>atom;
    const record = records + RECORD_BYTES * <usize>atom;
    let column = weigh(middle + (load<f32>(from) - shiftX) * cellsPerLength, width, table, record);
    let row = weigh(
      middle + (load<f32>(from + stride) - shiftY) * cellsPerLength,
      width,
      table,
      record + 32,
    );
    if (<u32>column >= <u32>size) column = ((column % size) + size) % size;
    if (<u32>row >= <u32>size) row = ((row % size) + size) % size;
    store<u32>(record, grid + pitch * <usize>row + 32 * <usize>column, 64);
    store<f32>(record, load<f32>(from + 2 * stride) - shiftZ, 68);
    store<f32>(record, load<f32>(from + 4 * stride), 72);
  }
}

function addTo(cell: usize, re: v128, im: v128, weight: v128): void {
  v128.store(cell, add(v128.load(cell), mul(re, weight)));
  v128.store(cell, add(v128.load(cell, 16), mul(im, weight)), 16);
}

/** Adds all atoms to the grid, for kz = firstK + stepK · (0, 1, 2, 3). The width is from 4 to 8. */
export function spread(
  records: usize,
  atoms: i32,
  width: i32,
  pitch: usize,
  firstK: f32,
  stepK: f32,
): void {
  const minusK = f32x4.neg(add(all(firstK), mul(all(stepK), f32x4(0, 1, 2, 3))));
  for (
    let record = records;
    record < records + RECORD_BYTES * <usize>atoms;
    record += RECORD_BYTES
  ) {
    const turns = wrap(mul(minusK, loadAll(record + 68)));
    const waveRe = mul(cosine(turns), loadAll(record + 72));
    const waveIm = mul(sine(turns), loadAll(record + 72));
    const x0 = loadAll(record),
      x1 = loadAll(record + 4),
      x2 = loadAll(record + 8),
      x3 = loadAll(record + 12);
    let cell = <usize>load<u32>(record, 64);
    for (let row: usize = 0; row < <usize>width; row++, cell += pitch) {
      const re = mul(waveRe, loadAll(record + 32 + 4 * row));
      const im = mul(waveIm, loadAll(record + 32 + 4 * row));
      addTo(cell, re, im, x0);
      addTo(cell + 32, re, im, x1);
      addTo(cell + 64, re, im, x2);
      addTo(cell + 96, re, im, x3);
      for (let column: usize = 4; column < <usize>width; column++) {
        addTo(cell + 32 * column, re, im, loadAll(record + 4 * column));
      }
    }
  }
}

function foldCell(from: usize, onto: usize): void {
  addTo(onto, v128.load(from), v128.load(from, 16), all(1));
}

/** Adds what was spread past the grid's last row and column onto its first ones. */
export function foldGrid(grid: usize, pitch: usize, size: usize, width: usize): void {
  for (let row: usize = 0; row < size + width; row++) {
    const start = grid + row * pitch;
    for (let column: usize = 0; column < width; column++)
      foldCell(start + 32 * (size + column), start + 32 * column);
    if (row < size) continue;
    for (let column: usize = 0; column < size; column++)
      foldCell(start + 32 * column, start - size * pitch + 32 * column);
  }
}

/**
 * Copies `count` frequencies from a transformed line, in order, and divides the window out of them.
 * `places` holds each one's offset in the line, and `factors` its correction.
 */
export function extractRow(
  line: usize,
  places: usize,
  factors: usize,
  count: i32,
  rowFactor: f32,
  target: usize,
): void {
  for (let index: usize = 0; index < <usize>count; index++) {
    const cell = line + load<u32>(places + 4 * index);
    const factor = mul(loadAll(factors + 4 * index), all(rowFactor));
    v128.store(target + 32 * index, mul(v128.load(cell), factor));
    v128.store(target + 32 * index, mul(v128.load(cell, 16), factor), 16);
  }
}
