/**
 * Exact sums over a cloud's atoms, four at a time. A cloud has rows x, y, z, type and weight,
 * `stride` bytes apart, and is padded to a multiple of four with atoms of weight 0.
 */

import { add, all, cosine, loadAll, mul, sine, total, wrap } from "./lanes";

/**
 * For each of `count` vectors k, with φ = 2π k·r, writes eight floats:
 * Σ w cos φ, Σ w sin φ, and the same two sums with each term times x, times y and times z.
 */
export function sumWaves(
  cloud: usize,
  stride: usize,
  atoms: i32,
  vectors: usize,
  count: i32,
  sums: usize,
): void {
  for (let k = vectors; k < vectors + 12 * <usize>count; k += 12, sums += 32) {
    const zero = all(0);
    let c0 = zero,
      s0 = zero,
      cx = zero,
      sx = zero,
      cy = zero,
      sy = zero,
      cz = zero,
      sz = zero;
    for (let at = cloud; at < cloud + 4 * <usize>atoms; at += 16) {
      const x = v128.load(at),
        y = v128.load(at + stride),
        z = v128.load(at + 2 * stride);
      const turns = wrap(
        add(add(mul(x, loadAll(k)), mul(y, loadAll(k + 4))), mul(z, loadAll(k + 8))),
      );
      const c = mul(cosine(turns), v128.load(at + 4 * stride));
      const s = mul(sine(turns), v128.load(at + 4 * stride));
      c0 = add(c0, c);
      s0 = add(s0, s);
      cx = add(cx, mul(c, x));
      sx = add(sx, mul(s, x));
      cy = add(cy, mul(c, y));
      sy = add(sy, mul(s, y));
      cz = add(cz, mul(c, z));
      sz = add(sz, mul(s, z));
    }
    v128.store(sums, f32x4(total(c0), total(s0), total(cx), total(sx)));
    v128.store(sums, f32x4(total(cy), total(sy), total(cz), total(sz)), 16);
  }
}

/**
 * Each of `count` waves is seven floats: k, a phase θ in turns, and a vector g. With
 * u = w Σ g sin 2π(k·r + θ) for each atom, writes the sums over atoms of uₓ², uᵧ², u_z², uᵧu_z, uₓu_z and uₓuᵧ.
 */
export function residualMoments(
  cloud: usize,
  stride: usize,
  atoms: i32,
  waves: usize,
  count: i32,
  moments: usize,
): void {
  const zero = all(0);
  let xx = zero,
    yy = zero,
    zz = zero,
    yz = zero,
    xz = zero,
    xy = zero;
  for (let at = cloud; at < cloud + 4 * <usize>atoms; at += 16) {
    const x = v128.load(at),
      y = v128.load(at + stride),
      z = v128.load(at + 2 * stride);
    let ux = zero,
      uy = zero,
      uz = zero;
    for (let wave = waves; wave < waves + 28 * <usize>count; wave += 28) {
      const along = add(
        add(mul(x, loadAll(wave)), mul(y, loadAll(wave + 4))),
        mul(z, loadAll(wave + 8)),
      );
      const s = mul(sine(wrap(add(along, loadAll(wave + 12)))), v128.load(at + 4 * stride));
      ux = add(ux, mul(s, loadAll(wave + 16)));
      uy = add(uy, mul(s, loadAll(wave + 20)));
      uz = add(uz, mul(s, loadAll(wave + 24)));
    }
    xx = add(xx, mul(ux, ux));
    yy = add(yy, mul(uy, uy));
    zz = add(zz, mul(uz, uz));
    yz = add(yz, mul(uy, uz));
    xz = add(xz, mul(ux, uz));
    xy = add(xy, mul(ux, uy));
  }
  v128.store(moments, f32x4(total(xx), total(yy), total(zz), total(yz)));
  store<f32>(moments, total(xz), 16);
  store<f32>(moments, total(xy), 20);
}
