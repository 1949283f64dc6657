/** Short names for arithmetic on four floats at once. */

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}
export function all(value: f32): v128 {
  return f32x4.splat(value);
}

/** The float at an address, in every lane. */
export function loadAll(address: usize): v128 {
  return v128.load32_splat(address);
}

export function total(a: v128): f32 {
  return (
    f32x4.extract_lane(a, 0) +
    f32x4.extract_lane(a, 1) +
    f32x4.extract_lane(a, 2) +
    f32x4.extract_lane(a, 3)
  );
}

/** Drops whole turns, leaving −½ to ½. */
export function wrap(turns: v128): v128 {
  return sub(turns, f32x4.nearest(turns));
}

/** sin 2πt for |t| ≤ ½, to 6e-6: a least-squares fit at Chebyshev points. */
export function sine(t: v128): v128 {
  const s = mul(t, t);
  const high = add(all(81.3654986), mul(s, add(all(-74.4709775), mul(s, all(32.7689024)))));
  return mul(t, add(all(6.28305409), mul(s, add(all(-41.3311229), mul(s, high)))));
}

/** cos 2πt for |t| ≤ ½, to 1e-6. */
export function cosine(t: v128): v128 {
  const s = mul(t, t);
  const high = add(all(-85.2716215), mul(s, add(all(58.7904921), mul(s, all(-21.0711056)))));
  return add(
    all(0.999999211),
    mul(s, add(all(-19.7389804), mul(s, add(all(64.9286574), mul(s, high))))),
  );
}
