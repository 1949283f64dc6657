/**
 * The stages of the non-uniform FFT that differ in 16 bits, where a cell holds eight kz and the window is four cells wide.
 * Each line is scaled so that its magnitudes add up to less than 2¹⁵. So whatever the atoms, nothing overflows.
 */

import { CELL_BYTES, FIXED_STENCIL_WORDS, LINE_TOTAL, STENCIL_WORDS } from "../layout";
import { AMPLITUDE, doubled, eachDoubled, minus, narrowed, plus, times } from "./fixed";
import { add, addTo, all, cosine, held, mul, sine, total, wrap } from "./lanes";

const STENCIL_BYTES: usize = 4 * STENCIL_WORDS;
const FIXED_BYTES: usize = 4 * FIXED_STENCIL_WORDS;
/** Within a fixed stencil. */
// prettier-ignore
const ALONG = 32, ACROSS = 48, ADVANCE = 64, CELL = 72;

/** A row counts as no lighter than this many of the heaviest atom. That keeps each weight of a fixed stencil under 1. */
const FEWEST_IN_ROW: f32 = 5;

/** The greatest sum of weights that any row of the grid takes. `masses` has room for `size` + 4 floats. */
// prettier-ignore
export function heaviestRow(stencils: usize, starts: usize, size: usize, masses: usize): f32 {
  memory.fill(masses, 0, 4 * (size + 4));
  let most: f32 = 1;
  for (let row: usize = 0, at = stencils; row < size; row++) {
    let mass = all(0);
    for (const end = stencils + STENCIL_BYTES * load<usize>(starts + 4 * row, 4); at < end; at += STENCIL_BYTES) {
      const weight = load<f32>(at, 76);
      mass = add(mass, mul(v128.load(at, 32), all(total(v128.load(at)) * weight)));
      if (FEWEST_IN_ROW * weight > most) most = FEWEST_IN_ROW * weight;
    }
    addTo(masses + 4 * row, mass);
    most = max(most, load<f32>(masses + 4 * row));
  }
  return most;
}

/**
 * Writes each atom's fixed stencil, with its waves for kz = stepK · (0 … 7).
 * @param scale What an atom of weight 1 adds to a cell at the middle of its window.
 */
// prettier-ignore
export function fixStencils(
  stencils: usize, atoms: usize, scale: f32, stepK: f32, grid: usize, pitch: usize, fixed: usize,
): void {
  const amplitude = held(all(AMPLITUDE));
  const first = held(mul(all(-stepK), f32x4(8, 1, 2, 3))), second = held(mul(all(-stepK), f32x4(4, 5, 6, 7)));
  for (let at = stencils; at < stencils + STENCIL_BYTES * atoms; at += STENCIL_BYTES, fixed += FIXED_BYTES) {
    const z = v128.load32_splat(at, 72), low = wrap(mul(first, z)), high = wrap(mul(second, z));
    // The wave at kz = 0 is 1, so its lane is free for the advance from one slab to the next.
    const c = mul(cosine(low), amplitude), s = mul(sine(low), amplitude);
    store<i32>(fixed, doubled(f32x4.extract_lane(c, 0)), ADVANCE);
    store<i32>(fixed, doubled(f32x4.extract_lane(s, 0)), ADVANCE + 4);
    v128.store(fixed, narrowed(f32x4.replace_lane(c, 0, AMPLITUDE), mul(cosine(high), amplitude)));
    v128.store(fixed, narrowed(f32x4.replace_lane(s, 0, 0), mul(sine(high), amplitude)), 16);
    // The weights along both axes share the scale, so that neither is rounded coarsely.
    const root = all(<f32>32768 * sqrt((scale / AMPLITUDE) * load<f32>(at, 76)));
    v128.store(fixed, eachDoubled(mul(v128.load(at), root)), ALONG);
    v128.store(fixed, eachDoubled(mul(v128.load(at, 32), root)), ACROSS);
    store<usize>(fixed, grid + pitch * load<usize>(at, 68) + <usize>CELL_BYTES * load<usize>(at, 64), CELL);
  }
}

// prettier-ignore
function addToRow(cell: usize, re: v128, im: v128, x0: v128, x1: v128, x2: v128, x3: v128): void {
  v128.store(cell, plus(v128.load(cell), times(re, x0)));
  v128.store(cell, plus(v128.load(cell, 16), times(im, x0)), 16);
  v128.store(cell, plus(v128.load(cell, 32), times(re, x1)), 32);
  v128.store(cell, plus(v128.load(cell, 48), times(im, x1)), 48);
  v128.store(cell, plus(v128.load(cell, 64), times(re, x2)), 64);
  v128.store(cell, plus(v128.load(cell, 80), times(im, x2)), 80);
  v128.store(cell, plus(v128.load(cell, 96), times(re, x3)), 96);
  v128.store(cell, plus(v128.load(cell, 112), times(im, x3)), 112);
}

/** Adds some atoms' waves to the grid, and multiplies each wave by its advance, which makes it the next slab's. */
// prettier-ignore
export function spreadFixed(at: usize, atoms: usize, pitch: usize): void {
  for (const end = at + FIXED_BYTES * atoms; at < end; at += FIXED_BYTES) {
    const re = v128.load(at), im = v128.load(at, 16);
    const c = v128.load32_splat(at, ADVANCE), s = v128.load32_splat(at, ADVANCE + 4);
    v128.store(at, minus(times(re, c), times(im, s)));
    v128.store(at, plus(times(re, s), times(im, c)), 16);
    const x0 = v128.load32_splat(at, ALONG), x1 = v128.load32_splat(at, ALONG + 4);
    const x2 = v128.load32_splat(at, ALONG + 8), x3 = v128.load32_splat(at, ALONG + 12);
    let cell = load<usize>(at, CELL), y = v128.load32_splat(at, ACROSS);
    addToRow(cell, times(re, y), times(im, y), x0, x1, x2, x3);
    y = v128.load32_splat(at, ACROSS + 4);
    addToRow((cell += pitch), times(re, y), times(im, y), x0, x1, x2, x3);
    y = v128.load32_splat(at, ACROSS + 8);
    addToRow((cell += pitch), times(re, y), times(im, y), x0, x1, x2, x3);
    y = v128.load32_splat(at, ACROSS + 12);
    addToRow(cell + pitch, times(re, y), times(im, y), x0, x1, x2, x3);
  }
}

/** The fraction, times 2¹⁵, to which lanes with these sums of magnitudes must be brought. */
function fractionFor(sums: v128): v128 {
  const most = f32x4.div(all(<f32>LINE_TOTAL * 32768), sums);
  return f32x4.floor(f32x4.pmin(most, all(32767)));
}

/**
 * Scales each lane of some lines down as far as their FFT needs, and no further. Noise adds up to a tenth of what a
 * perfect crystal would, and so keeps three more bits. Each line's scales are written past its end, as eight floats.
 * @param scale That of the lines as they are.
 */
// prettier-ignore
export function scaleLines(lines: usize, count: usize, size: usize, stride: usize, scale: f32): void {
  // Halved this often, the terms of a line fit in 16 bits. Each then loses less than 1.
  const halvings = 31 - clz(<i32>size);
  for (const last = lines + 4 * count; lines < last; lines += 4) {
    const line = load<usize>(lines), end = line + size * stride;
    let sums = i16x8.splat(<i16>size);
    for (let at = line; at < end; at += stride)
      sums = plus(sums, i16x8.shr_u(i16x8.avgr_u(i16x8.abs(v128.load(at)), i16x8.abs(v128.load(at, 16))), halvings));
    const unit = all(<f32>(2 << halvings));
    const low = fractionFor(mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(sums)), unit));
    const high = fractionFor(mul(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(sums)), unit));
    v128.store(end, mul(low, all(scale / 32768)));
    v128.store(end, mul(high, all(scale / 32768)), 16);
    const fraction = held(narrowed(low, high));
    for (let at = line; at < end; at += stride) {
      v128.store(at, times(v128.load(at), fraction));
      v128.store(at, times(v128.load(at, 16), fraction), 16);
    }
  }
}
