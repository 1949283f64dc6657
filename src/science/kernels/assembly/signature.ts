/** The real-space signature, by histograms and from a transform, and its comparison with a dictionary. */

import { add, all, loadAll, mul, sub, total } from "./lanes";

/** Adds each atom's weight to bin ⌊u·r + offset⌋ of a histogram. The cloud's padding has weight 0, and is clamped. */
export function project(
  cloud: usize,
  stride: usize,
  atoms: i32,
  ux: f32,
  uy: f32,
  uz: f32,
  offset: f32,
  histogram: usize,
  bins: i32,
): void {
  const last = all(<f32>(bins - 1));
  for (let at = cloud; at < cloud + 4 * <usize>atoms; at += 16) {
    const along = add(
      add(mul(v128.load(at), all(ux)), mul(v128.load(at + stride), all(uy))),
      mul(v128.load(at + 2 * stride), all(uz)),
    );
    const bin = i32x4.trunc_sat_f32x4_s(
      f32x4.pmin(f32x4.pmax(add(along, all(offset)), all(0)), last),
    );
    const weights = at + 4 * stride;
    count(histogram, i32x4.extract_lane(bin, 0), weights);
    count(histogram, i32x4.extract_lane(bin, 1), weights + 4);
    count(histogram, i32x4.extract_lane(bin, 2), weights + 8);
    count(histogram, i32x4.extract_lane(bin, 3), weights + 12);
  }
}

function count(histogram: usize, bin: i32, weight: usize): void {
  const at = histogram + 4 * <usize>bin;
  store<f32>(at, load<f32>(at) + load<f32>(weight));
}

function alongRow(at: usize, x0: v128, x1: v128, x2: v128, x3: v128): v128 {
  return add(
    add(mul(v128.load(at), x0), mul(v128.load(at, 32), x1)),
    add(mul(v128.load(at, 64), x2), mul(v128.load(at, 96), x3)),
  );
}

/**
 * Interpolates |F| from 4 × 4 × 4 points of a transform. A target is 18 words: the offset of its first
 * point, the index of its result, four weights along x, four along y, and eight along z, for two slabs.
 */
export function interpolate(
  targets: usize,
  count: i32,
  values: usize,
  rowBytes: usize,
  slabBytes: usize,
  results: usize,
): void {
  for (let target = targets; target < targets + 72 * <usize>count; target += 72) {
    const x0 = loadAll(target + 8),
      x1 = loadAll(target + 12),
      x2 = loadAll(target + 16),
      x3 = loadAll(target + 20);
    let re = all(0),
      im = all(0);
    for (let slab: usize = 0; slab < 2; slab++) {
      const z = v128.load(target + 40 + 16 * slab);
      if (!v128.any_true(z)) break;
      let at = values + load<usize>(target) + slab * slabBytes;
      for (let row: usize = 0; row < 4; row++, at += rowBytes) {
        const weight = mul(z, loadAll(target + 24 + 4 * row));
        re = add(re, mul(alongRow(at, x0, x1, x2, x3), weight));
        im = add(im, mul(alongRow(at + 16, x0, x1, x2, x3), weight));
      }
    }
    const real = total(re),
      imaginary = total(im);
    store<f32>(
      results + 4 * load<usize>(target, 4),
      Mathf.sqrt(real * real + imaginary * imaginary),
    );
  }
}

/**
 * For each of `rows` orientations, adds Σ (image[node] − reference)² over its `nodes` entries of the
 * table to its sums. Eight images are interleaved node by node, and each orientation has eight sums.
 */
export function imageDifferences(
  table: usize,
  rows: i32,
  nodes: usize,
  reference: usize,
  images: usize,
  sums: usize,
): void {
  for (let row = 0; row < rows; row++, table += 2 * nodes, sums += 32) {
    let low = v128.load(sums),
      high = v128.load(sums, 16);
    for (let node: usize = 0; node < nodes; node++) {
      const at = images + 32 * <usize>load<u16>(table + 2 * node);
      const expected = loadAll(reference + 4 * node);
      const a = sub(v128.load(at), expected),
        b = sub(v128.load(at, 16), expected);
      low = add(low, mul(a, a));
      high = add(high, mul(b, b));
    }
    v128.store(sums, low);
    v128.store(sums, high, 16);
  }
}
