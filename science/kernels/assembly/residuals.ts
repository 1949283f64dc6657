/** Each atom's term u in the gradient of a lattice's fit, from the waves of waves.ts, and the moments of those terms. */

import { RESIDUAL_MOMENTS, WAVE_BYTES, WAVE_STRETCH_ATOMS, WEIGHT_ROW } from "../layout";
import { addProducts, highPairs, lowPairs, plus, times } from "./fixed";
import { add, addTo, all, mul, total } from "./lanes";
import { endOf, makeStretch, STRETCH } from "./waves";

/**
 * Two terms (p cos 2πk·r + q sin 2πk·r) g. Each has the offset of its wave, and then p and q in 16 bits, both twice over.
 * After them come the x of both g, their y and their z, in 16 bits too.
 */
const PAIR_BYTES: usize = 36;

/** A stretch's residuals: the three components of u for every four atoms. Then the lanes of their moments. */
const RESIDUALS = memory.data(3 * 4 * WAVE_STRETCH_ATOMS, 16);
const MOMENTS = memory.data(16 * RESIDUAL_MOMENTS, 16);

/** Sums of 32 bits hold u if its terms' g add up to less than 2¹⁶. Each must be under 2¹⁵ as well. */
const MOST_TOTAL: f32 = 65000;
const MOST_PART: f32 = 32700;

function rounded(value: f32): i16 {
  return <i16>i32(nearest(value));
}

/** A term's weight, which also makes up for its wave's amplitude. */
function weightOf(index: usize, amplitudes: usize, weights: usize): f32 {
  return load<f32>(weights + 4 * index) / load<f32>(amplitudes + 4 * index);
}

/** The factor that brings the g = weight · k as near as they may come to those limits. */
function scaleFor(vectors: usize, count: usize, amplitudes: usize, weights: usize): f32 {
  let sums = all(0),
    most = all(0);
  for (let index: usize = 0; index < count; index++) {
    const g = f32x4.abs(
      mul(v128.load(vectors + 12 * index), all(weightOf(index, amplitudes, weights))),
    );
    sums = add(sums, g);
    most = f32x4.pmax(most, g);
  }
  const limits = f32x4.pmin(f32x4.div(all(MOST_TOTAL), sums), f32x4.div(all(MOST_PART), most));
  const limit = min(f32x4.extract_lane(limits, 0), f32x4.extract_lane(limits, 1));
  return min(limit, f32x4.extract_lane(limits, 2));
}

/** Writes the terms of the vectors that have a weight, and returns their end. With F = C − iS, sin(φ + arg F) = (C sin φ − S cos φ)/|F|. */
// prettier-ignore
function writeTerms(vectors: usize, count: usize, amplitudes: usize, sums: usize, weights: usize, scale: f32, terms: usize): usize {
  let second: usize = 0;
  for (let index: usize = 0; index < count; index++) {
    const c = load<f32>(sums + 8 * index), s = load<f32>(sums + 8 * index, 4), size = sqrt(c * c + s * s);
    const weight = weightOf(index, amplitudes, weights);
    if (weight === 0 || size === 0) continue;
    if (!second) for (let at = terms; at < terms + PAIR_BYTES; at += 4) store<i32>(at, 0);
    const own = terms + 12 * second, p = rounded((-32767 * s) / size), q = rounded((32767 * c) / size);
    store<usize>(own, <usize>WAVE_BYTES * index);
    store<i16>(own, p, 4); store<i16>(own, p, 6); store<i16>(own, q, 8); store<i16>(own, q, 10);
    for (let axis: usize = 0; axis < 3; axis++)
      store<i16>(terms + 4 * axis + 2 * second, rounded(scale * weight * load<f32>(vectors + 12 * index + 4 * axis)), 24);
    terms += second * PAIR_BYTES;
    second ^= 1;
  }
  return terms + second * PAIR_BYTES;
}

/** p cos + q sin for the eight atoms whose first wave is at `at`. */
function sineOf(at: usize, term: usize, offset: usize): v128 {
  const wave = at + load<usize>(term + offset);
  return plus(
    times(v128.load(wave), v128.load32_splat(term + offset, 4)),
    times(v128.load(wave, 16), v128.load32_splat(term + offset, 8)),
  );
}

// prettier-ignore
function makeResiduals(waves: usize, bytes: usize, terms: usize, last: usize): void {
  for (let at = waves, to = RESIDUALS; at < waves + bytes; at += 32, to += 96) {
    let ax = all(0), ay = all(0), az = all(0), bx = all(0), by = all(0), bz = all(0);
    for (let term = terms; term < last; term += PAIR_BYTES) {
      const first = sineOf(at, term, 0), second = sineOf(at, term, 12);
      const a = lowPairs(first, second), b = highPairs(first, second);
      const x = v128.load32_splat(term, 24), y = v128.load32_splat(term, 28), z = v128.load32_splat(term, 32);
      ax = addProducts(ax, a, x); ay = addProducts(ay, a, y); az = addProducts(az, a, z);
      bx = addProducts(bx, b, x); by = addProducts(by, b, y); bz = addProducts(bz, b, z);
    }
    v128.store(to, ax); v128.store(to, ay, 16); v128.store(to, az, 32);
    v128.store(to, bx, 48); v128.store(to, by, 64); v128.store(to, bz, 80);
  }
}

function addToMoments(first: usize, a: v128, b: v128, c: v128): void {
  addTo(MOMENTS + 16 * first, a);
  addTo(MOMENTS + 16 * first + 16, b);
  addTo(MOMENTS + 16 * first + 32, c);
}

/** Turns the `RESIDUALS` into floats, with the atoms' weights, and adds up u uᵀ. */
// prettier-ignore
function addScatter(weights: usize, end: usize): void {
  let xx = all(0), xy = xx, xz = xx, yy = xx, yz = xx, zz = xx;
  for (let u = RESIDUALS; weights < end; weights += 16, u += 48) {
    const weight = v128.load(weights);
    const x = mul(f32x4.convert_i32x4_s(v128.load(u)), weight);
    const y = mul(f32x4.convert_i32x4_s(v128.load(u, 16)), weight);
    const z = mul(f32x4.convert_i32x4_s(v128.load(u, 32)), weight);
    v128.store(u, x); v128.store(u, y, 16); v128.store(u, z, 32);
    xx = add(xx, mul(x, x)); xy = add(xy, mul(x, y)); xz = add(xz, mul(x, z));
    yy = add(yy, mul(y, y)); yz = add(yz, mul(y, z)); zz = add(zz, mul(z, z));
  }
  addToMoments(9, xx, xy, xz);
  addToMoments(12, yy, yz, zz);
}

/** Adds up r uᵀ. */
// prettier-ignore
function addGradient(from: usize, end: usize, stride: usize): void {
  let xx = all(0), xy = xx, xz = xx, yx = xx, yy = xx, yz = xx, zx = xx, zy = xx, zz = xx;
  for (let at = from, u = RESIDUALS; at < end; at += 16, u += 48) {
    const a = v128.load(u), b = v128.load(u, 16), c = v128.load(u, 32);
    let r = v128.load(at);
    xx = add(xx, mul(r, a)); xy = add(xy, mul(r, b)); xz = add(xz, mul(r, c));
    r = v128.load(at + stride);
    yx = add(yx, mul(r, a)); yy = add(yy, mul(r, b)); yz = add(yz, mul(r, c));
    r = v128.load(at + 2 * stride);
    zx = add(zx, mul(r, a)); zy = add(zy, mul(r, b)); zz = add(zz, mul(r, c));
  }
  addToMoments(0, xx, xy, xz);
  addToMoments(3, yx, yy, yz);
  addToMoments(6, zx, zy, zz);
}

/**
 * Writes the moments of u = w Σ weight · k · sin(2πk·r + arg F), after `sumWaves` with the same arguments. `scratch` has
 * `RESIDUAL_SCRATCH_WORDS` for each vector.
 */
// prettier-ignore
export function residualMoments(
  cloud: usize, stride: usize, atoms: i32, vectors: usize, recipe: usize, count: usize, waves: usize, isKept: bool,
  amplitudes: usize, sums: usize, weights: usize, scratch: usize, moments: usize,
): void {
  const unusedSums = scratch, terms = scratch + 32 * count;
  const scale = scaleFor(vectors, count, amplitudes, weights);
  const termsEnd = writeTerms(vectors, count, amplitudes, sums, weights, scale, terms);
  for (let index: usize = 0; index < <usize>RESIDUAL_MOMENTS; index++) v128.store(MOMENTS + 16 * index, all(0));
  for (let from = cloud, last = endOf(cloud, atoms); from < last; from += STRETCH) {
    const end = min(from + STRETCH, last), toWeights = <usize>WEIGHT_ROW * stride;
    if (!isKept) makeStretch(from, end, stride, vectors, recipe, count, waves, unusedSums);
    makeResiduals(waves, end - from, terms, termsEnd);
    addScatter(from + toWeights, end + toWeights);
    addGradient(from, end, stride);
    if (isKept) waves += <usize>WAVE_BYTES * count;
  }
  const unit: f32 = <f32>32768 / (scale * 32767);
  for (let index: usize = 0; index < <usize>RESIDUAL_MOMENTS; index++)
    store<f32>(moments + 4 * index, total(v128.load(MOMENTS + 16 * index)) * unit * (index < 9 ? <f32>1 : unit));
}
