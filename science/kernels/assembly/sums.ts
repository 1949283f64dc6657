/** Exact sums over a cloud's atoms, four at a time, for F and its gradient. */

import { WEIGHT_ROW } from "../layout";
import { WAVE, writeWave } from "./half-turns";
import { add, addTo, all, cosine, loadAll, mul, total, wrap } from "./lanes";
import { STRETCH } from "./waves";

const SUMS = memory.data(10 * 16, 16);

// prettier-ignore
function addWave(from: usize, end: usize, stride: usize): void {
  let c0 = v128.load(SUMS), s0 = v128.load(SUMS, 16), cx = v128.load(SUMS, 32), sx = v128.load(SUMS, 48),
    cy = v128.load(SUMS, 64), sy = v128.load(SUMS, 80), cz = v128.load(SUMS, 96), sz = v128.load(SUMS, 112);
  for (let at = from, wave = WAVE; at < end; at += 16, wave += 32) {
    const c = v128.load(wave), s = v128.load(wave, 16);
    const x = v128.load(at), y = v128.load(at + stride), z = v128.load(at + 2 * stride);
    c0 = add(c0, c); s0 = add(s0, s);
    cx = add(cx, mul(c, x)); sx = add(sx, mul(s, x));
    cy = add(cy, mul(c, y)); sy = add(sy, mul(s, y));
    cz = add(cz, mul(c, z)); sz = add(sz, mul(s, z));
  }
  v128.store(SUMS, c0); v128.store(SUMS, s0, 16); v128.store(SUMS, cx, 32); v128.store(SUMS, sx, 48);
  v128.store(SUMS, cy, 64); v128.store(SUMS, sy, 80); v128.store(SUMS, cz, 96); v128.store(SUMS, sz, 112);
}

/** Writes the sums at one k, which is given at the address where they go. */
export function sumMoments(cloud: usize, stride: usize, atoms: i32, sums: usize): void {
  for (let at = SUMS; at < SUMS + 128; at += 16) v128.store(at, all(0));
  const last = cloud + 16 * <usize>((atoms + 3) >> 2);
  for (let from = cloud; from < last; from += STRETCH) {
    const end = min(from + STRETCH, last);
    writeWave(from, end, stride, sums, from + <usize>WEIGHT_ROW * stride);
    addWave(from, end, stride);
  }
  for (let at = SUMS; at < SUMS + 128; at += 16, sums += 4) store<f32>(sums, total(v128.load(at)));
}

/**
 * With u = w cos 2π(k·r + θ), writes the sums of u times 1, x, y, z, xx, xy, xz, yy, yz and zz. k and θ, which is in
 * turns, are given at the address where they go.
 */
// prettier-ignore
export function planeMoments(cloud: usize, stride: usize, atoms: i32, sums: usize): void {
  for (let at = SUMS; at < SUMS + 160; at += 16) v128.store(at, all(0));
  for (let at = cloud; at < cloud + 4 * <usize>atoms; at += 16) {
    const x = v128.load(at), y = v128.load(at + stride), z = v128.load(at + 2 * stride);
    const turns = add(add(mul(x, loadAll(sums)), mul(y, loadAll(sums + 4))), add(mul(z, loadAll(sums + 8)), loadAll(sums + 12)));
    const u = mul(cosine(wrap(turns)), v128.load(at + <usize>WEIGHT_ROW * stride));
    const ux = mul(u, x), uy = mul(u, y), uz = mul(u, z);
    addTo(SUMS, u); addTo(SUMS + 16, ux); addTo(SUMS + 32, uy); addTo(SUMS + 48, uz);
    addTo(SUMS + 64, mul(ux, x)); addTo(SUMS + 80, mul(ux, y)); addTo(SUMS + 96, mul(ux, z));
    addTo(SUMS + 112, mul(uy, y)); addTo(SUMS + 128, mul(uy, z)); addTo(SUMS + 144, mul(uz, z));
  }
  for (let at = SUMS; at < SUMS + 160; at += 16, sums += 4) store<f32>(sums, total(v128.load(at)));
}
