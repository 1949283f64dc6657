/**
 * The wave exp(2πi k·r) of many atoms at one k. With 2 k·r = n + h for a whole n, it is (−1)ⁿ exp(πi h), and |h| ≤ ½ needs
 * shorter polynomials than the sine and cosine of lanes.ts.
 */

import { WAVE_STRETCH_ATOMS } from "../layout";
import { add, all, constant, held, loadAll, mul, ROUNDER, sub } from "./lanes";

/** Least-squares fits at Chebyshev points, in rising powers of h². The sine is good to 6e-7, and the cosine to 7e-6. */
const SINE = memory.data<f32>([3.14158198, -5.1671413, 2.54188707, -0.554608853]);
const COSINE = memory.data<f32>([0.999993249, -4.93393467, 4.0412481, -1.22203176]);

/** For every four atoms of a stretch: first h and the signed amplitude, and then the cosine and the sine. */
export const WAVE = memory.data(8 * WAVE_STRETCH_ATOMS, 16);

/** Writes the `WAVE` of the atoms from `from` up to `end` in a cloud's first row. `amplitudes` has a float for each. */
// prettier-ignore
export function writeWave(from: usize, end: usize, stride: usize, k: usize, amplitudes: usize): void {
  const kx = add(loadAll(k), loadAll(k)), ky = add(loadAll(k + 4), loadAll(k + 4)), kz = add(loadAll(k + 8), loadAll(k + 8));
  const rounder = held(all(ROUNDER)), bytes: usize = 2 * (end - from);
  for (let to: usize = 0; to < bytes; to += 32, from += 16, amplitudes += 16) {
    const halves = add(add(mul(v128.load(from), kx), mul(v128.load(from + stride), ky)), mul(v128.load(from + 2 * stride), kz));
    const whole = add(halves, rounder);
    v128.store(to, sub(halves, sub(whole, rounder)), WAVE);
    v128.store(to, v128.xor(v128.load(amplitudes), i32x4.shl(whole, 31)), WAVE + 16);
  }
  // A loop of its own: the processor overlaps short chains of work better than one long one.
  const s0 = constant(SINE, 0), s1 = constant(SINE, 1), s2 = constant(SINE, 2), s3 = constant(SINE, 3);
  const c0 = constant(COSINE, 0), c1 = constant(COSINE, 1), c2 = constant(COSINE, 2), c3 = constant(COSINE, 3);
  for (let at: usize = 0; at < bytes; at += 32) {
    const h = v128.load(at, WAVE), amplitude = v128.load(at, WAVE + 16), q = mul(h, h);
    v128.store(at, mul(amplitude, add(c0, mul(q, add(c1, mul(q, add(c2, mul(q, c3))))))), WAVE);
    v128.store(at, mul(mul(amplitude, h), add(s0, mul(q, add(s1, mul(q, add(s2, mul(q, s3))))))), WAVE + 16);
  }
}
