/**
 * Short names for arithmetic on eight 16-bit integers at once. A fraction is held as 32,768 times its value. Such
 * arithmetic is exact but for the rounding of `times`, and so gives the same bytes on any processor.
 */

import { add, constant, integerOf, ROUNDER } from "./lanes";

export function plus(a: v128, b: v128): v128 {
  return i16x8.add(a, b);
}
export function minus(a: v128, b: v128): v128 {
  return i16x8.sub(a, b);
}

/**
 * A number times a fraction, rounded. The two instructions differ only for −32,768 squared, so the fraction must be
 * above −1. On x86 the relaxed one is a single instruction, and the other is five.
 */
export function times(a: v128, fraction: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return i16x8.relaxed_q15mulr_s(a, fraction);
  return i16x8.q15mulr_sat_s(a, fraction);
}

/** Adds the products of neighbouring lanes, in pairs, to four 32-bit sums. */
export function addProducts(sums: v128, a: v128, b: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(a, b));
}

/** A wave's amplitude. It is short of 32,768 by more than products of waves can gain by rounding, so none overflows. */
export const AMPLITUDE: f32 = 32760;

const ROUNDING = memory.data<f32>([ROUNDER]);

/** Eight floats, each rounded to a whole number. */
export function narrowed(low: v128, high: v128): v128 {
  const rounder = constant(ROUNDING, 0);
  return i16x8.narrow_i32x4_s(
    i32x4.sub(add(low, rounder), rounder),
    i32x4.sub(add(high, rounder), rounder),
  );
}

/** A number, rounded, in both halves of a word. Loaded into all lanes as 32 bits, which is quickest, it fills all eight. */
export function doubled(value: f32): i32 {
  return (integerOf(value) & 0xffff) * 0x10001;
}

/** The same for four numbers. */
export function eachDoubled(values: v128): v128 {
  const whole = add(values, constant(ROUNDING, 0));
  return i16x8.shuffle(whole, whole, 0, 0, 2, 2, 4, 4, 6, 6);
}

/** The first four lanes, and the last four, as floats. */
export function lowFloats(a: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(a));
}
export function highFloats(a: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(a));
}

/** The first four lanes of two vectors, and the last four, taken in turns. */
export function lowPairs(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}
export function highPairs(a: v128, b: v128): v128 {
  return i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}
