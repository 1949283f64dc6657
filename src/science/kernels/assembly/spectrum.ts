/**
 * Reading F(k) on a grid, for kz ≥ 0. It is stored as [kz / 4][ky][kx][real, imaginary][kz % 4].
 * Positions here are in grid steps from k = 0.
 */

import { add, all, mul } from "./lanes";

let origin: usize = 0;
let rowBytes: i32 = 0;
let slabBytes: i32 = 0;
let half: i32 = 0;
let reachSquared: f32 = 0;
let perAtom: f32 = 0;
let lossX: f32 = 0,
  lossY: f32 = 0,
  lossZ: f32 = 0;

/**
 * Names the spectrum that the other functions read. It holds all points within `reach` + √3.
 * `correlation` is that of F between neighbouring points along each axis.
 */
export function describeSpectrum(
  values: usize,
  halfSide: i32,
  reach: f32,
  atoms: f32,
  correlationX: f32,
  correlationY: f32,
  correlationZ: f32,
): void {
  half = halfSide;
  rowBytes = 32 * (2 * half + 1);
  slabBytes = rowBytes * (2 * half + 1);
  origin = values + <usize>(half * (rowBytes + 32));
  reachSquared = reach * reach;
  perAtom = 1 / atoms;
  lossX = 2 * (1 - correlationX);
  lossY = 2 * (1 - correlationY);
  lossZ = 2 * (1 - correlationZ);
}

function addressOf(x: i32, y: i32, z: i32): usize {
  return origin + <usize>((z >> 2) * slabBytes + y * rowBytes + 32 * x + 4 * (z & 3));
}

function mix(a: f32, b: f32, share: f32): f32 {
  return a + share * (b - a);
}

function bilinear(at: usize, u: f32, v: f32): f32 {
  const above = at + <usize>rowBytes;
  return mix(
    mix(load<f32>(at), load<f32>(at, 32), u),
    mix(load<f32>(above), load<f32>(above, 32), u),
    v,
  );
}

/**
 * P = |F|²/N between grid points, or 0 out of reach. F is interpolated linearly, and scaled so that
 * noise keeps its variance. That also restores about nine tenths of a peak that lies between points.
 */
export function powerAt(x: f32, y: f32, z: f32): f32 {
  if (!(x * x + y * y + z * z <= reachSquared)) return 0;
  const sign = copysign<f32>(1, z);
  x *= sign;
  y *= sign;
  z *= sign;
  const i = Mathf.floor(x),
    j = Mathf.floor(y),
    k = Mathf.floor(z);
  const u = x - i,
    v = y - j,
    w = z - k;
  const low = addressOf(i32(i), i32(j), i32(k));
  const high = addressOf(i32(i), i32(j), i32(k) + 1);
  const re = mix(bilinear(low, u, v), bilinear(high, u, v), w);
  const im = mix(bilinear(low + 16, u, v), bilinear(high + 16, u, v), w);
  const gain: f32 =
    (1 - lossX * u * (1 - u)) * (1 - lossY * v * (1 - v)) * (1 - lossZ * w * (1 - w));
  return ((re * re + im * im) * perAtom) / gain;
}

/** Re(F(x, y, z) · conj(F₀)) / |F₀|², or NaN if F is larger there than F₀. */
function overlap(x: i32, y: i32, z: i32, re: f32, im: f32): f32 {
  const at = z < 0 ? addressOf(-x, -y, -z) : addressOf(x, y, z);
  const otherRe = load<f32>(at);
  const otherIm = z < 0 ? -load<f32>(at, 16) : load<f32>(at, 16);
  const own = re * re + im * im;
  return otherRe * otherRe + otherIm * otherIm > own ? NaN : (otherRe * re + otherIm * im) / own;
}

/** For a sphere's peak sampled at about one point a width, the offset is 0.53 of its neighbours' difference. */
function offset(above: f32, below: f32): f32 {
  return max<f32>(-0.5, min<f32>(0.5, 0.53 * (above - below)));
}

/** If this grid point is a local maximum, adds it to the list of the `most` strongest. */
function consider(x: i32, y: i32, z: i32, list: usize, most: i32): void {
  const re = load<f32>(addressOf(x, y, z)),
    im = load<f32>(addressOf(x, y, z), 16);
  const u = <f32>x + offset(overlap(x + 1, y, z, re, im), overlap(x - 1, y, z, re, im));
  if (isNaN(u)) return;
  const v = <f32>y + offset(overlap(x, y + 1, z, re, im), overlap(x, y - 1, z, re, im));
  if (isNaN(v)) return;
  const w = <f32>z + offset(overlap(x, y, z + 1, re, im), overlap(x, y, z - 1, re, im));
  if (isNaN(w)) return;
  const power = max(powerAt(u, v, w), (re * re + im * im) * perAtom);
  let slot = list + 16 * <usize>(most - 1);
  if (power <= load<f32>(slot)) return;
  for (; slot > list && load<f32>(slot - 16) < power; slot -= 16)
    v128.store(slot, v128.load(slot - 16));
  v128.store(slot, f32x4(power, u, v, w));
}

/**
 * Lists the `most` strongest local maxima of P between `least` and the reach, strongest first,
 * as (P, x, y, z). Grid points under `threshold` are passed over, and unused slots hold P = 0.
 */
export function findMaxima(least: f32, threshold: f32, list: usize, most: i32): void {
  memory.fill(list, 0, 16 * <usize>most);
  const limit = all(threshold / perAtom);
  for (let slab = 0; <f32>(slab * slab) <= reachSquared; slab += 4) {
    for (let y = -half; y <= half; y++) {
      const rest = reachSquared - <f32>(slab * slab + y * y);
      if (rest < 0) continue;
      const last = i32(Mathf.sqrt(rest));
      let at = addressOf(-last, y, slab);
      for (let x = -last; x <= last; x++, at += 32) {
        const re = v128.load(at),
          im = v128.load(at, 16);
        for (
          let lanes = i32x4.bitmask(f32x4.gt(add(mul(re, re), mul(im, im)), limit));
          lanes;
          lanes &= lanes - 1
        ) {
          const z = slab + ctz(lanes);
          const squared = <f32>(x * x + y * y + z * z);
          // The plane kz = 0 holds each peak twice.
          const repeat = z === 0 && (y < 0 || (y === 0 && x < 0));
          if (squared >= least * least && squared <= reachSquared && !repeat)
            consider(x, y, z, list, most);
        }
      }
    }
  }
}

/**
 * Turns `count` vectors about an axis in `steps` steps of `angle`, and writes Π (1 + P/3) for each
 * step as a double. A vector is nine floats: its part along the axis, its part across, and the latter
 * turned by a right angle.
 */
export function scanAboutAxis(
  vectors: usize,
  count: i32,
  steps: i32,
  angle: f32,
  scores: usize,
): void {
  for (let step = 0; step < steps; step++) {
    const c = Mathf.cos(angle * <f32>step),
      s = Mathf.sin(angle * <f32>step);
    let product: f64 = 1;
    for (let at = vectors; at < vectors + 36 * <usize>count; at += 36) {
      const x = load<f32>(at) + c * load<f32>(at, 12) + s * load<f32>(at, 24);
      const y = load<f32>(at, 4) + c * load<f32>(at, 16) + s * load<f32>(at, 28);
      const z = load<f32>(at, 8) + c * load<f32>(at, 20) + s * load<f32>(at, 32);
      product *= <f64>(1 + powerAt(x, y, z) * (<f32>1 / 3));
    }
    store<f64>(scores + 8 * <usize>step, product);
  }
}
