/**
 * Complex FFTs in place, by decimation in frequency. The lanes are independent transforms, so nothing is ever
 * shuffled: four of them if T is f32, and eight if it is i16.
 * fft-plan.ts writes the list of butterflies, and knows where each frequency ends up.
 */

import { BUTTERFLY_WORDS, CELL_BYTES } from "../layout";
import { doubled, times } from "./fixed";
import { constant, loadAll } from "./lanes";

const BUTTERFLY_BYTES: usize = 4 * BUTTERFLY_WORDS;
/** Lines go through all stages together in groups small enough for the first-level cache. */
const GROUP_BYTES = 28 * 1024;

/** sin 120° and −cos 120°; then the cosine and sine of 72°, and of 144°; then sin 45°. */
const TRIGONOMETRY = memory.data<f32>([
  0.866025404, 0.5, 0.309016994, 0.951056516, -0.809016994, 0.587785252, 0.707106781,
]);

const FIXED_TRIGONOMETRY = memory.data(7 * 4, 4);
for (let at: usize = 0; at < 7 * 4; at += 4)
  store<i32>(FIXED_TRIGONOMETRY + at, doubled(32768 * load<f32>(TRIGONOMETRY + at)));

/** The twiddles of the butterfly at hand. At a fixed address they take no register. */
const TWIDDLES = memory.data(64, 16);

function add<T>(a: v128, b: v128): v128 {
  return v128.add<T>(a, b);
}
function sub<T>(a: v128, b: v128): v128 {
  return v128.sub<T>(a, b);
}
function mul<T>(a: v128, fraction: v128): v128 {
  return isFloat<T>() ? f32x4.mul(a, fraction) : times(a, fraction);
}
function trigonometry<T>(index: usize): v128 {
  return constant(isFloat<T>() ? TRIGONOMETRY : FIXED_TRIGONOMETRY, index);
}

function real(at: usize): v128 {
  return v128.load(at);
}
function imaginary(at: usize): v128 {
  return v128.load(at, 16);
}

function put(at: usize, re: v128, im: v128): void {
  v128.store(at, re);
  v128.store(at, im, 16);
}

/** Stores leg `leg` of a butterfly's result, times its twiddle if `twiddles` is not 0. */
function putLeg<T>(at: usize, re: v128, im: v128, twiddles: usize, leg: usize): void {
  if (leg > 0 && twiddles) {
    const wr = loadAll(twiddles + 8 * (leg - 1));
    const wi = loadAll(twiddles + 8 * (leg - 1) + 4);
    put(at, sub<T>(mul<T>(re, wr), mul<T>(im, wi)), add<T>(mul<T>(re, wi), mul<T>(im, wr)));
  } else put(at, re, im);
}

function radix2<T>(a: usize, leg: usize, twiddles: usize): void {
  const b = a + leg;
  const ar = real(a),
    ai = imaginary(a),
    br = real(b),
    bi = imaginary(b);
  put(a, add<T>(ar, br), add<T>(ai, bi));
  putLeg<T>(b, sub<T>(ar, br), sub<T>(ai, bi), twiddles, 1);
}

/** A transform of four, written to the given places. They are the legs `first`, `first` + `step` and so on of a butterfly. */
// prettier-ignore
function four<T>(
  ar: v128, ai: v128, br: v128, bi: v128, cr: v128, ci: v128, dr: v128, di: v128,
  a: usize, b: usize, c: usize, d: usize, twiddles: usize, first: usize, step: usize,
): void {
  const pr = add<T>(ar, cr), pi = add<T>(ai, ci), qr = sub<T>(ar, cr), qi = sub<T>(ai, ci);
  const sr = add<T>(br, dr), si = add<T>(bi, di), tr = sub<T>(br, dr), ti = sub<T>(bi, di);
  putLeg<T>(a, add<T>(pr, sr), add<T>(pi, si), twiddles, first);
  putLeg<T>(c, sub<T>(pr, sr), sub<T>(pi, si), twiddles, first + 2 * step);
  putLeg<T>(b, add<T>(qr, ti), sub<T>(qi, tr), twiddles, first + step);
  putLeg<T>(d, sub<T>(qr, ti), add<T>(qi, tr), twiddles, first + 3 * step);
}

// prettier-ignore
function fourInPlace<T>(a: usize, b: usize, c: usize, d: usize, twiddles: usize): void {
  four<T>(real(a), imaginary(a), real(b), imaginary(b), real(c), imaginary(c), real(d), imaginary(d), a, b, c, d, twiddles, 0, 1);
}

function radix4<T>(a: usize, leg: usize, twiddles: usize): void {
  fourInPlace<T>(a, a + leg, a + 2 * leg, a + 3 * leg, twiddles);
}

/** Four elements, which wait here as there are too few registers to hold them. */
const DIFFERENCES = memory.data(4 * CELL_BYTES, 16);

/** The sums of opposite legs give the even frequencies. Their differences, turned by eighths, give the odd ones. */
// prettier-ignore
function radix8<T>(a: usize, leg: usize, twiddles: usize): void {
  const b = a + leg, c = b + leg, d = c + leg, e = d + leg, f = e + leg, g = f + leg, h = g + leg;
  const p = DIFFERENCES, q = p + CELL_BYTES, r = q + CELL_BYTES, s = r + CELL_BYTES;
  const ar = real(a), ai = imaginary(a), er = real(e), ei = imaginary(e);
  put(a, add<T>(ar, er), add<T>(ai, ei));
  put(p, sub<T>(ar, er), sub<T>(ai, ei));
  const cr = real(c), ci = imaginary(c), gr = real(g), gi = imaginary(g);
  put(c, add<T>(cr, gr), add<T>(ci, gi));
  put(r, sub<T>(ci, gi), sub<T>(gr, cr));
  const root = trigonometry<T>(6);
  const br = real(b), bi = imaginary(b), fr = real(f), fi = imaginary(f);
  const qr = mul<T>(sub<T>(br, fr), root), qi = mul<T>(sub<T>(bi, fi), root);
  put(q, add<T>(qr, qi), sub<T>(qi, qr));
  const dr = real(d), di = imaginary(d), hr = real(h), hi = imaginary(h);
  const sr = mul<T>(sub<T>(hr, dr), root), si = mul<T>(sub<T>(hi, di), root);
  put(s, sub<T>(sr, si), add<T>(sr, si));
  four<T>(
    real(a), imaginary(a), add<T>(br, fr), add<T>(bi, fi), real(c), imaginary(c), add<T>(dr, hr), add<T>(di, hi),
    a, c, e, g, twiddles, 0, 2,
  );
  four<T>(real(p), imaginary(p), real(q), imaginary(q), real(r), imaginary(r), real(s), imaginary(s), b, d, f, h, twiddles, 1, 2);
}

function radix5<T>(a: usize, leg: usize, twiddles: usize): void {
  const b = a + leg,
    c = b + leg,
    d = c + leg,
    e = d + leg;
  const cos1 = trigonometry<T>(2),
    sin1 = trigonometry<T>(3);
  const cos2 = trigonometry<T>(4),
    sin2 = trigonometry<T>(5);
  const ar = real(a),
    ai = imaginary(a);
  const pr = add<T>(real(b), real(e)),
    pi = add<T>(imaginary(b), imaginary(e));
  const qr = sub<T>(real(b), real(e)),
    qi = sub<T>(imaginary(b), imaginary(e));
  const sr = add<T>(real(c), real(d)),
    si = add<T>(imaginary(c), imaginary(d));
  const tr = sub<T>(real(c), real(d)),
    ti = sub<T>(imaginary(c), imaginary(d));
  put(a, add<T>(ar, add<T>(pr, sr)), add<T>(ai, add<T>(pi, si)));
  let mr = add<T>(ar, add<T>(mul<T>(pr, cos1), mul<T>(sr, cos2))),
    mi = add<T>(ai, add<T>(mul<T>(pi, cos1), mul<T>(si, cos2)));
  let nr = add<T>(mul<T>(qr, sin1), mul<T>(tr, sin2)),
    ni = add<T>(mul<T>(qi, sin1), mul<T>(ti, sin2));
  putLeg<T>(b, add<T>(mr, ni), sub<T>(mi, nr), twiddles, 1);
  putLeg<T>(e, sub<T>(mr, ni), add<T>(mi, nr), twiddles, 4);
  mr = add<T>(ar, add<T>(mul<T>(pr, cos2), mul<T>(sr, cos1)));
  mi = add<T>(ai, add<T>(mul<T>(pi, cos2), mul<T>(si, cos1)));
  nr = sub<T>(mul<T>(qr, sin2), mul<T>(tr, sin1));
  ni = sub<T>(mul<T>(qi, sin2), mul<T>(ti, sin1));
  putLeg<T>(c, add<T>(mr, ni), sub<T>(mi, nr), twiddles, 2);
  putLeg<T>(d, sub<T>(mr, ni), add<T>(mi, nr), twiddles, 3);
}

/** A transform of three, written to the given places. */
// prettier-ignore
function three<T>(ar: v128, ai: v128, br: v128, bi: v128, cr: v128, ci: v128, a: usize, b: usize, c: usize, twiddles: usize): void {
  const sr = add<T>(br, cr), si = add<T>(bi, ci);
  const dr = mul<T>(sub<T>(br, cr), trigonometry<T>(0)), di = mul<T>(sub<T>(bi, ci), trigonometry<T>(0));
  const mr = sub<T>(ar, mul<T>(sr, trigonometry<T>(1))), mi = sub<T>(ai, mul<T>(si, trigonometry<T>(1)));
  put(a, add<T>(ar, sr), add<T>(ai, si));
  putLeg<T>(b, add<T>(mr, di), sub<T>(mi, dr), twiddles, 1);
  putLeg<T>(c, sub<T>(mr, di), add<T>(mi, dr), twiddles, 2);
}

// prettier-ignore
function threeInPlace<T>(a: usize, b: usize, c: usize, twiddles: usize): void {
  three<T>(real(a), imaginary(a), real(b), imaginary(b), real(c), imaginary(c), a, b, c, twiddles);
}

function radix3<T>(a: usize, leg: usize, twiddles: usize): void {
  threeInPlace<T>(a, a + leg, a + 2 * leg, twiddles);
}

/** Only ever the last stage. As 2 and 3 share no factor, it needs no twiddles within (Good and Thomas). */
// prettier-ignore
function radix6<T>(a: usize, leg: usize): void {
  const b = a + leg, c = b + leg, d = c + leg, e = d + leg, f = e + leg;
  const pr = sub<T>(real(a), real(d)), pi = sub<T>(imaginary(a), imaginary(d));
  const qr = sub<T>(real(c), real(f)), qi = sub<T>(imaginary(c), imaginary(f));
  const rr = sub<T>(real(e), real(b)), ri = sub<T>(imaginary(e), imaginary(b));
  three<T>(
    add<T>(real(a), real(d)), add<T>(imaginary(a), imaginary(d)),
    add<T>(real(c), real(f)), add<T>(imaginary(c), imaginary(f)),
    add<T>(real(e), real(b)), add<T>(imaginary(e), imaginary(b)),
    a, e, c, 0,
  );
  three<T>(pr, pi, qr, qi, rr, ri, d, b, f, 0);
}

/** The same for 4 and 3. Frequency f ends up at leg (4 (f mod 3) + 3 (f mod 4)) mod 12. */
// prettier-ignore
function radix12<T>(a: usize, leg: usize): void {
  const b = a + leg, c = b + leg, d = c + leg, e = d + leg, f = e + leg, g = f + leg;
  const h = g + leg, i = h + leg, j = i + leg, k = j + leg, l = k + leg;
  fourInPlace<T>(a, d, g, j, 0);
  fourInPlace<T>(e, h, k, b, 0);
  fourInPlace<T>(i, l, c, f, 0);
  threeInPlace<T>(a, e, i, 0);
  threeInPlace<T>(d, h, l, 0);
  threeInPlace<T>(g, k, c, 0);
  threeInPlace<T>(j, b, f, 0);
}

/**
 * One butterfly on each of the lines whose addresses are listed from `line` up to `end`. Each radix has a loop of its own,
 * written out: choosing within one inlined loop takes the compiler a minute.
 */
// prettier-ignore
function butterflies<T>(step: usize, line: usize, end: usize, stride: usize): void {
  const radix = load<i32>(step), offset = load<usize>(step, 4) * stride, leg = load<usize>(step, 8) * stride;
  if (load<i32>(step, 12)) {
    for (let at: usize = 0; at < 8 * <usize>(radix - 1); at += 16) v128.store(TWIDDLES + at, v128.load(step + at, 16));
    if (radix === 8) for (; line < end; line += 4) radix8<T>(load<usize>(line) + offset, leg, TWIDDLES);
    else if (radix === 5) for (; line < end; line += 4) radix5<T>(load<usize>(line) + offset, leg, TWIDDLES);
    else if (radix === 4) for (; line < end; line += 4) radix4<T>(load<usize>(line) + offset, leg, TWIDDLES);
    else if (radix === 3) for (; line < end; line += 4) radix3<T>(load<usize>(line) + offset, leg, TWIDDLES);
    else for (; line < end; line += 4) radix2<T>(load<usize>(line) + offset, leg, TWIDDLES);
  } else if (radix === 12) for (; line < end; line += 4) radix12<T>(load<usize>(line) + offset, leg);
  else if (radix === 8) for (; line < end; line += 4) radix8<T>(load<usize>(line) + offset, leg, 0);
  else if (radix === 6) for (; line < end; line += 4) radix6<T>(load<usize>(line) + offset, leg);
  else if (radix === 5) for (; line < end; line += 4) radix5<T>(load<usize>(line) + offset, leg, 0);
  else if (radix === 4) for (; line < end; line += 4) radix4<T>(load<usize>(line) + offset, leg, 0);
  else if (radix === 3) for (; line < end; line += 4) radix3<T>(load<usize>(line) + offset, leg, 0);
  else for (; line < end; line += 4) radix2<T>(load<usize>(line) + offset, leg, 0);
}

// prettier-ignore
function transform<T>(plan: usize, steps: i32, size: i32, lines: usize, count: i32, stride: usize): void {
  const together = max(4, GROUP_BYTES / (CELL_BYTES * size));
  for (let first = 0; first < count; first += together) {
    const from = lines + 4 * <usize>first;
    const end = lines + 4 * <usize>min(count, first + together);
    for (let step = plan; step < plan + BUTTERFLY_BYTES * <usize>steps; step += BUTTERFLY_BYTES)
      butterflies<T>(step, from, end, stride);
  }
}

/** Transforms `count` lines of `size` elements, `stride` bytes apart. `lines` lists the lines' addresses. */
// prettier-ignore
export function transformLines(plan: usize, steps: i32, size: i32, lines: usize, count: i32, stride: usize): void {
  transform<f32>(plan, steps, size, lines, count, stride);
}

/** The same in 16 bits. The magnitudes of a line's elements must add up to less than 2¹⁵, and then no sum of them overflows. */
// prettier-ignore
export function transformFixedLines(plan: usize, steps: i32, size: i32, lines: usize, count: i32, stride: usize): void {
  transform<i16>(plan, steps, size, lines, count, stride);
}
