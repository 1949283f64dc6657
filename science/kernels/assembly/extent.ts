/** Measuring where a cloud's atoms lie. */

import { POSITION_SUMS } from "../layout";
import { add, all, greatest, mul, total } from "./lanes";

/** Sums are taken in stretches of this many bytes, so that single precision loses nothing in a large cloud. */
const STRETCH: usize = 2048;

/** The sum of a row of a cloud, whose padding is 0. */
export function sumRow(row: usize, atoms: i32): f64 {
  let sum: f64 = 0;
  for (let first: usize = 0; first < 4 * <usize>atoms; first += STRETCH) {
    let part = all(0);
    for (let at = first, end = min(first + STRETCH, 4 * <usize>atoms); at < end; at += 16)
      part = add(part, v128.load(row + at));
    sum += total(part);
  }
  return sum;
}

/** Σ a · b over two rows. */
export function sumProducts(a: usize, b: usize, atoms: i32): f64 {
  let sum: f64 = 0;
  for (let first: usize = 0; first < 4 * <usize>atoms; first += STRETCH) {
    let part = all(0);
    for (let at = first, end = min(first + STRETCH, 4 * <usize>atoms); at < end; at += 16)
      part = add(part, mul(v128.load(a + at), v128.load(b + at)));
    sum += total(part);
  }
  return sum;
}

function addTotal(sums: usize, index: usize, part: v128): void {
  store<f64>(sums + 8 * index, load<f64>(sums + 8 * index) + total(part));
}

/** Writes the sums over a cloud's positions that layout.ts lists. */
// prettier-ignore
export function sumPositions(cloud: usize, stride: usize, atoms: i32, sums: usize): void {
  for (let at = sums; at < sums + 8 * <usize>POSITION_SUMS; at += 8) store<f64>(at, 0);
  for (let first = cloud, last = cloud + 4 * <usize>atoms; first < last; first += STRETCH) {
    let sx = all(0), sy = sx, sz = sx, xx = sx, xy = sx, xz = sx, yy = sx, yz = sx, zz = sx;
    for (let at = first, end = min(first + STRETCH, last); at < end; at += 16) {
      const x = v128.load(at), y = v128.load(at + stride), z = v128.load(at + 2 * stride);
      sx = add(sx, x); sy = add(sy, y); sz = add(sz, z);
      xx = add(xx, mul(x, x)); xy = add(xy, mul(x, y)); xz = add(xz, mul(x, z));
      yy = add(yy, mul(y, y)); yz = add(yz, mul(y, z)); zz = add(zz, mul(z, z));
    }
    addTotal(sums, 0, sx); addTotal(sums, 1, sy); addTotal(sums, 2, sz);
    addTotal(sums, 3, xx); addTotal(sums, 4, xy); addTotal(sums, 5, xz);
    addTotal(sums, 6, yy); addTotal(sums, 7, yz); addTotal(sums, 8, zz);
  }
}

/** Half-way between the least and the greatest of some values. */
export function midrange(values: usize, count: i32): f32 {
  let low = v128.load32_splat(values),
    high = low;
  let at = values;
  for (; at + 16 <= values + 4 * <usize>count; at += 16) {
    low = f32x4.pmin(low, v128.load(at));
    high = f32x4.pmax(high, v128.load(at));
  }
  for (; at < values + 4 * <usize>count; at += 4) {
    low = f32x4.pmin(low, v128.load32_splat(at));
    high = f32x4.pmax(high, v128.load32_splat(at));
  }
  return 0.5 * (greatest(high) - greatest(f32x4.neg(low)));
}
