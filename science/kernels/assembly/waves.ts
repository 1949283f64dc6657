/**
 * Sums over the atoms at many k together, most of whose waves exp(2πi k·r) are products of the others'. Atoms are taken a
 * stretch at a time. A stretch's waves lie one after another, each as eight cosines and eight sines in 16 bits.
 */

import {
  CLOUD_PADDING,
  RECIPE_STEP_WORDS,
  WAVE_BYTES,
  WAVE_STRETCH_ATOMS,
  WEIGHT_ROW,
} from "../layout";
import {
  addProducts,
  AMPLITUDE,
  highFloats,
  lowFloats,
  minus,
  narrowed,
  plus,
  times,
} from "./fixed";
import { WAVE, writeWave } from "./half-turns";
import { add, addTo, all, held, mul, total } from "./lanes";

/** Of a row of the cloud. A wave takes as many bytes for each atom as a float does. */
export const STRETCH: usize = 4 * WAVE_STRETCH_ATOMS;
const STEP_BYTES: usize = 4 * RECIPE_STEP_WORDS;

const OPPOSITE = memory.data(WAVE_BYTES, 16);
/** The amplitude of each atom of a stretch: 0 for the padding. */
const AMPLITUDES = memory.data(WAVE_BYTES, 16);

/** The end of a cloud's first row, with its padding. */
export function endOf(cloud: usize, atoms: i32): usize {
  return cloud + 4 * <usize>((atoms + CLOUD_PADDING - 1) & -CLOUD_PADDING);
}

function addPair(sum: usize, cosines: v128, sines: v128): void {
  addTo(sum, f32x4.convert_i32x4_s(cosines));
  addTo(sum + 16, f32x4.convert_i32x4_s(sines));
}

function putSixteen(wave: usize, c: v128, s: v128, nextC: v128, nextS: v128): void {
  v128.store(wave, c);
  v128.store(wave, s, 16);
  v128.store(wave, nextC, 32);
  v128.store(wave, nextS, 48);
}

/** Rounds the `WAVE` to 16 bits, and adds it to `sum`. */
// prettier-ignore
function directWave(wave: usize, bytes: usize, ones: v128, sum: usize): void {
  let cosines = all(0), sines = all(0);
  for (let at: usize = 0; at < bytes; at += 32) {
    const c = narrowed(v128.load(2 * at, WAVE), v128.load(2 * at, WAVE + 32));
    const s = narrowed(v128.load(2 * at, WAVE + 16), v128.load(2 * at, WAVE + 48));
    v128.store(wave + at, c);
    v128.store(wave + at, s, 16);
    cosines = addProducts(cosines, c, ones);
    sines = addProducts(sines, s, ones);
  }
  addPair(sum, cosines, sines);
}

/** The same for the wave of a + b, as a product. Sixteen atoms go together. */
// prettier-ignore
function waveOfSum(a: usize, b: usize, wave: usize, bytes: usize, ones: v128, sum: usize): void {
  let cosines = all(0), sines = all(0);
  for (const end = wave + bytes; wave < end; wave += 64, a += 64, b += 64) {
    let ca = v128.load(a), sa = v128.load(a, 16), cb = v128.load(b), sb = v128.load(b, 16);
    const c = minus(times(ca, cb), times(sa, sb)), s = plus(times(sa, cb), times(ca, sb));
    ca = v128.load(a, 32); sa = v128.load(a, 48); cb = v128.load(b, 32); sb = v128.load(b, 48);
    const d = minus(times(ca, cb), times(sa, sb)), t = plus(times(sa, cb), times(ca, sb));
    putSixteen(wave, c, s, d, t);
    cosines = addProducts(addProducts(cosines, c, ones), d, ones);
    sines = addProducts(addProducts(sines, s, ones), t, ones);
  }
  addPair(sum, cosines, sines);
}

/** And of a − b. It is written out, since the compiler would merge two copies of one loop, and branch within it. */
// prettier-ignore
function waveOfDifference(a: usize, b: usize, wave: usize, bytes: usize, ones: v128, sum: usize): void {
  let cosines = all(0), sines = all(0);
  for (const end = wave + bytes; wave < end; wave += 64, a += 64, b += 64) {
    let ca = v128.load(a), sa = v128.load(a, 16), cb = v128.load(b), sb = v128.load(b, 16);
    const c = plus(times(ca, cb), times(sa, sb)), s = minus(times(sa, cb), times(ca, sb));
    ca = v128.load(a, 32); sa = v128.load(a, 48); cb = v128.load(b, 32); sb = v128.load(b, 48);
    const d = plus(times(ca, cb), times(sa, sb)), t = minus(times(sa, cb), times(ca, sb));
    putSixteen(wave, c, s, d, t);
    cosines = addProducts(addProducts(cosines, c, ones), d, ones);
    sines = addProducts(addProducts(sines, s, ones), t, ones);
  }
  addPair(sum, cosines, sines);
}

/** Writes the wave of −a, which is returned. */
function opposite(a: usize, bytes: usize): usize {
  for (let at: usize = 0; at < bytes; at += 32) {
    v128.store(OPPOSITE + at, v128.load(a + at));
    v128.store(OPPOSITE + at, i16x8.neg(v128.load(a + at, 16)), 16);
  }
  return OPPOSITE;
}

/** Writes the `AMPLITUDES`, and tells whether all of a stretch's atoms have the weight 1. */
function readWeights(from: usize, end: usize): bool {
  const one = held(all(1)),
    amplitude = held(all(AMPLITUDE));
  let arePlain = i32x4.splat(-1);
  for (let at = from, to = AMPLITUDES; at < end; at += 16, to += 16) {
    const isPadding = f32x4.eq(v128.load(at), all(0));
    v128.store(to, v128.andnot(amplitude, isPadding));
    arePlain = v128.and(arePlain, v128.or(isPadding, f32x4.eq(v128.load(at), one)));
  }
  return i32x4.all_true(arePlain);
}

// prettier-ignore
function addWeighted(weights: usize, end: usize, wave: usize, sum: usize): void {
  let cosines = all(0), sines = all(0);
  for (; weights < end; weights += 32, wave += 32) {
    const low = v128.load(weights), high = v128.load(weights, 16), c = v128.load(wave), s = v128.load(wave, 16);
    cosines = add(cosines, add(mul(lowFloats(c), low), mul(highFloats(c), high)));
    sines = add(sines, add(mul(lowFloats(s), low), mul(highFloats(s), high)));
  }
  addTo(sum, cosines);
  addTo(sum + 16, sines);
}

/** Writes a stretch's waves in the order of the recipe, and adds them to the `sums`, with the atoms' weights. */
// prettier-ignore
export function makeStretch(
  from: usize, end: usize, stride: usize, vectors: usize, recipe: usize, count: usize, waves: usize, sums: usize,
): void {
  const toWeights = <usize>WEIGHT_ROW * stride, bytes = end - from;
  const isPlain = readWeights(from + toWeights, end + toWeights);
  const ones = held(i16x8.splat(isPlain ? 1 : 0));
  for (let step = recipe; step < recipe + STEP_BYTES * count; step += STEP_BYTES) {
    const index = load<usize>(step);
    const greater = max(load<i32>(step, 4), load<i32>(step, 8)), lesser = min(load<i32>(step, 4), load<i32>(step, 8));
    const a = waves + WAVE_BYTES * (abs(greater) - 1), b = waves + WAVE_BYTES * (abs(lesser) - 1);
    const wave = waves + <usize>WAVE_BYTES * index, sum = sums + 32 * index;
    if (greater === 0) {
      writeWave(from, end, stride, vectors + 12 * index, AMPLITUDES);
      directWave(wave, bytes, ones, sum);
    } else if (lesser > 0) waveOfSum(a, b, wave, bytes, ones, sum);
    else waveOfDifference(greater > 0 ? a : opposite(a, bytes), b, wave, bytes, ones, sum);
    if (!isPlain) addWeighted(from + toWeights, end + toWeights, wave, sum);
  }
}

/** Writes each wave's amplitude, which falls a little with each product. */
function writeAmplitudes(recipe: usize, count: usize, amplitudes: usize): void {
  for (let step = recipe; step < recipe + STEP_BYTES * count; step += STEP_BYTES) {
    const a = amplitudes + 4 * (abs(load<i32>(step, 4)) - 1),
      b = amplitudes + 4 * (abs(load<i32>(step, 8)) - 1);
    const amplitude = load<i32>(step, 4) === 0 ? AMPLITUDE : (load<f32>(a) * load<f32>(b)) / 32768;
    store<f32>(amplitudes + 4 * load<usize>(step), amplitude);
  }
}

/**
 * Writes Σ w cos 2πk·r and Σ w sin 2πk·r for each of `count` vectors, and the amplitude of its wave. `sums` has room for
 * four times as much. If `isKept`, the waves of all stretches stay in `waves`; otherwise each stretch overwrites the last.
 */
// prettier-ignore
export function sumWaves(
  cloud: usize, stride: usize, atoms: i32, vectors: usize, recipe: usize, count: usize, waves: usize, isKept: bool,
  amplitudes: usize, sums: usize,
): void {
  for (let at = sums; at < sums + 32 * count; at += 16) v128.store(at, all(0));
  for (let from = cloud, last = endOf(cloud, atoms); from < last; from += STRETCH) {
    makeStretch(from, min(from + STRETCH, last), stride, vectors, recipe, count, waves, sums);
    if (isKept) waves += <usize>WAVE_BYTES * count;
  }
  writeAmplitudes(recipe, count, amplitudes);
  for (let index: usize = 0; index < 2 * count; index++)
    store<f32>(sums + 4 * index, total(v128.load(sums + 16 * index)) / load<f32>(amplitudes + 4 * (index >> 1)));
}
