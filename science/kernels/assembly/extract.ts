/** The last stage of the non-uniform FFT: from a slab's transformed lines to rows of F in its four planes. */

import { COMPLEX_BYTES, OUTPUT_ROW_WORDS } from "../layout";
import { loadAll, mul, squared } from "./lanes";

const ROW_BYTES: usize = 4 * OUTPUT_ROW_WORDS;

/** Writes two cells, each of four kz, as two complex numbers in each of four planes. */
function putPair(aRe: v128, aIm: v128, bRe: v128, bIm: v128, to: usize, planeBytes: usize): void {
  const aLow = f32x4.shuffle(aRe, aIm, 0, 4, 1, 5),
    aHigh = f32x4.shuffle(aRe, aIm, 2, 6, 3, 7);
  const bLow = f32x4.shuffle(bRe, bIm, 0, 4, 1, 5),
    bHigh = f32x4.shuffle(bRe, bIm, 2, 6, 3, 7);
  v128.store(to, f64x2.shuffle(aLow, bLow, 0, 2));
  v128.store((to += planeBytes), f64x2.shuffle(aLow, bLow, 1, 3));
  v128.store((to += planeBytes), f64x2.shuffle(aHigh, bHigh, 0, 2));
  v128.store(to + planeBytes, f64x2.shuffle(aHigh, bHigh, 1, 3));
}

/** Four of a cell's real parts, and four of its imaginary ones, as floats. */
function real<T>(at: usize): v128 {
  return isFloat<T>() ? v128.load(at) : f32x4.convert_i32x4_s(v128.load16x4_s(at));
}
function imaginary<T>(at: usize): v128 {
  return isFloat<T>() ? v128.load(at, 16) : f32x4.convert_i32x4_s(v128.load16x4_s(at, 16));
}

// prettier-ignore
function extract<T>(
  lines: usize, rows: usize, count: i32, places: usize, factors: usize, half: usize,
  slab: usize, rowBytes: usize, planeBytes: usize, lanes: usize, toScales: usize,
): void {
  for (const last = lines + 4 * <usize>count; lines < last; lines += 4, rows += ROW_BYTES) {
    const line = load<usize>(lines) + sizeof<T>() * lanes, row = load<usize>(rows), chord = load<usize>(rows, 4);
    const start = slab + row * rowBytes;
    let common = loadAll(factors + 4 * row);
    if (!isFloat<T>()) common = f32x4.div(common, v128.load(load<usize>(lines) + toScales + 4 * lanes));
    let highest = f32x4.splat(0);
    for (let at: usize = 4 * (half - chord); at <= 4 * (half + chord); at += 8) {
      const a = line + load<u32>(places + at),
        b = line + load<u32>(places + at, 4);
      const f = mul(loadAll(factors + at), common),
        g = mul(v128.load32_splat(factors + at, 4), common);
      const aRe = mul(real<T>(a), f),
        aIm = mul(imaginary<T>(a), f),
        bRe = mul(real<T>(b), g),
        bIm = mul(imaginary<T>(b), g);
      highest = f32x4.pmax(highest, f32x4.pmax(squared(aRe, aIm), squared(bRe, bIm)));
      putPair(aRe, aIm, bRe, bIm, start + 2 * at, planeBytes);
    }
    const end = start + <usize>COMPLEX_BYTES * (2 * half + 1);
    store<f32>(end, f32x4.extract_lane(highest, 0));
    store<f32>(end + planeBytes, f32x4.extract_lane(highest, 1));
    store<f32>(end + 2 * planeBytes, f32x4.extract_lane(highest, 2));
    store<f32>(end + 3 * planeBytes, f32x4.extract_lane(highest, 3));
  }
}

/**
 * Copies `count` transformed lines into rows of four planes, divides the window out of them, and ends each row with
 * its greatest |F|². For each kx from −half on, `places` holds its offset in a line, and `factors` its correction.
 */
// prettier-ignore
export function extractRows(
  lines: usize, rows: usize, count: i32, places: usize, factors: usize, half: usize,
  slab: usize, rowBytes: usize, planeBytes: usize,
): void {
  extract<f32>(lines, rows, count, places, factors, half, slab, rowBytes, planeBytes, 0, 0);
}

/** The same for four of the eight lanes of 16 bits, from `lanes` on. Each line's scales lie `toScales` bytes past its start. */
// prettier-ignore
export function extractFixedRows(
  lines: usize, rows: usize, count: i32, places: usize, factors: usize, half: usize,
  slab: usize, rowBytes: usize, planeBytes: usize, lanes: usize, toScales: usize,
): void {
  extract<i16>(lines, rows, count, places, factors, half, slab, rowBytes, planeBytes, lanes, toScales);
}
