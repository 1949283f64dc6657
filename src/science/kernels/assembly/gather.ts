/**
 * Copies the atoms within a sphere, as offsets from its centre.
 * Source and target each hold x, y, z and type in four rows, `stride` bytes apart.
 * Returns the target's new count. The source must be readable for three atoms past its end.
 */
export function gather(
  source: usize,
  sourceStride: usize,
  atoms: i32,
  centreX: f32,
  centreY: f32,
  centreZ: f32,
  radius: f32,
  target: usize,
  targetStride: usize,
  count: i32,
): i32 {
  const cx = f32x4.splat(centreX);
  const cy = f32x4.splat(centreY);
  const cz = f32x4.splat(centreZ);
  const limit = f32x4.splat(radius * radius);
  for (let first = 0; first < atoms; first += 4) {
    const from = source + <usize>first * 4;
    const x = f32x4.sub(v128.load(from), cx);
    const y = f32x4.sub(v128.load(from + sourceStride), cy);
    const z = f32x4.sub(v128.load(from + 2 * sourceStride), cz);
    const squared = f32x4.add(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), f32x4.mul(z, z));
    let inside = i32x4.bitmask(f32x4.le(squared, limit));
    while (inside) {
      const lane = ctz(inside);
      inside &= inside - 1;
      if (first + lane >= atoms) break;
      const atom = from + <usize>lane * 4;
      const to = target + <usize>count * 4;
      store<f32>(to, load<f32>(atom) - centreX);
      store<f32>(to + targetStride, load<f32>(atom + sourceStride) - centreY);
      store<f32>(to + 2 * targetStride, load<f32>(atom + 2 * sourceStride) - centreZ);
      store<f32>(to + 3 * targetStride, load<f32>(atom + 3 * sourceStride));
      count++;
    }
  }
  return count;
}
