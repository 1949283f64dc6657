/** A boundary's surface is a set of curved patches, about evenly spaced. A point is judged by the nearest one. */

import { add, cross, dot, perpendicular, scale, subtract, type Vector } from "../math/vector.js";

export interface Patch {
  at: Vector;
  /** From the first grain into the second. */
  normal: Vector;
  /** The direction of u. That of v is normal × tangent. */
  tangent: Vector;
  /** In 1/nm: the surface's height along the normal is (κuu u² + 2 κuv u v + κvv v²)/2. */
  curvature: [uu: number, uv: number, vv: number];
}

export interface PatchedSurface {
  patches: Patch[];
  /** Between neighbouring patches, in nm. */
  spacing: number;
}

/** In spacings. Sideways, a patch holds for this far: past any gap between patches, and on to the specimen's edge. */
export const PATCH_REACH = 1.5;

export const flatPatch = (at: Vector, normal: Vector): Patch => ({
  at,
  normal,
  tangent: perpendicular(normal),
  curvature: [0, 0, 0],
});

/**
 * A point's signed distance from a patch, in nm: that from the circle which touches the surface on the way to the
 * point. So it is exact for planes and spheres.
 */
export function heightAbove(patch: Patch, x: number, y: number, z: number): number {
  const { at, normal: n, tangent: t, curvature } = patch;
  const dx = x - at[0];
  const dy = y - at[1];
  const dz = z - at[2];
  const w = dx * n[0] + dy * n[1] + dz * n[2];
  if (curvature[0] === 0 && curvature[1] === 0 && curvature[2] === 0) return w;
  const u = dx * t[0] + dy * t[1] + dz * t[2];
  const v =
    dx * (n[1] * t[2] - n[2] * t[1]) +
    dy * (n[2] * t[0] - n[0] * t[2]) +
    dz * (n[0] * t[1] - n[1] * t[0]);
  const squared = u * u + v * v;
  if (squared === 0) return w;
  const bend = (curvature[0] * u * u + 2 * curvature[1] * u * v + curvature[2] * v * v) / squared;
  const root = Math.sqrt((1 - bend * w) ** 2 + bend * bend * squared);
  return (2 * w - bend * (squared + w * w)) / (1 + root);
}

/** The square of a point's distance from the line of a patch's normal. */
export function squaredAside({ at, normal }: Patch, x: number, y: number, z: number): number {
  const dx = x - at[0];
  const dy = y - at[1];
  const dz = z - at[2];
  return dx * dx + dy * dy + dz * dz - (dx * normal[0] + dy * normal[1] + dz * normal[2]) ** 2;
}

/** The point of a patch over (u, v), and the area there for each unit of du dv. */
export function pointOn(patch: Patch, u: number, v: number): { at: Vector; stretch: number } {
  const { at, normal, tangent, curvature } = patch;
  const alongU = curvature[0] * u + curvature[1] * v;
  const alongV = curvature[1] * u + curvature[2] * v;
  const flat = add(scale(tangent, u), scale(cross(normal, tangent), v));
  return {
    at: add(add(at, flat), scale(normal, (alongU * u + alongV * v) / 2)),
    stretch: Math.sqrt(1 + alongU * alongU + alongV * alongV),
  };
}

/** A point moved along a patch's normal until it lies at this height above the patch. */
export const movedToHeight = (patch: Patch, point: Vector, height: number): Vector =>
  add(point, scale(patch.normal, height - heightAbove(patch, ...point)));

/** The part of a vector that is at right angles to a unit vector. */
export const across = (vector: Vector, direction: Vector): Vector =>
  subtract(vector, scale(direction, dot(vector, direction)));

export const meanVector = (vectors: readonly Vector[]): Vector =>
  scale(vectors.reduce(add, [0, 0, 0]), 1 / vectors.length);
