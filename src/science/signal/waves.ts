/** F(k) and its slope at chosen k, by exact sums. */

import { floats, heap, kernels, reserve, scoped } from "../kernels/kernels.js";
import type { Matrix, Vector } from "../math/vector.js";
import type { Cloud } from "./cloud.js";

export interface Wave {
  k: Vector;
  /** |F|. */
  amplitude: number;
  /** arg F, in radians. */
  phase: number;
  /** The gradient of |F| with respect to k. */
  slope: Vector;
}

/** Copies vectors into kernel memory, in the caller's scope. Returns their address. */
function placeVectors(vectors: readonly Vector[]): number {
  const address = reserve(12 * vectors.length);
  const view = heap();
  for (let index = 0, at = address / 4; index < vectors.length; index++) {
    for (let axis = 0; axis < 3; axis++) view[at++] = vectors[index][axis];
  }
  return address;
}

export function wavesAt(cloud: Cloud, vectors: readonly Vector[]): Wave[] {
  return scoped(() => {
    const [given, sums] = [placeVectors(vectors), reserve(32 * vectors.length)];
    kernels().sumWaves(cloud.address, cloud.stride, cloud.count, given, vectors.length, sums);
    const view = heap();
    return vectors.map((k, index) => {
      // F = C − iS. With dC/dk = −2π Σ r sin φ and dS/dk = 2π Σ r cos φ, d|F|/dk = (C dC + S dS)/|F|.
      const at = sums / 4 + 8 * index;
      const c = view[at];
      const s = view[at + 1];
      const amplitude = Math.sqrt(c * c + s * s);
      const factor = amplitude > 0 ? (2 * Math.PI) / amplitude : 0;
      const along = (first: number): number => factor * (s * view[first] - c * view[first + 1]);
      return {
        k,
        amplitude,
        phase: Math.atan2(-s, c),
        slope: [along(at + 2), along(at + 4), along(at + 6)],
      };
    });
  });
}

/**
 * Σ u uᵀ over the atoms, where u = Σ weight · k · sin(2π k·r + phase) over the waves. An atom's u is
 * its pull on a fit of those waves, so this is the noise that the fit feels.
 */
export function pullCovariance(
  cloud: Cloud,
  waves: readonly Wave[],
  weights: readonly number[],
): Matrix {
  return scoped(() => {
    const [given, moments] = [floats(7 * waves.length), floats(6)];
    waves.forEach(({ k, phase }, index) => {
      const weight = weights[index];
      given.view.set(
        [k[0], k[1], k[2], phase / (2 * Math.PI), weight * k[0], weight * k[1], weight * k[2]],
        7 * index,
      );
    });
    kernels().residualMoments(
      cloud.address,
      cloud.stride,
      cloud.count,
      given.address,
      waves.length,
      moments.address,
    );
    const [xx, yy, zz, yz, xz, xy] = moments.view;
    return [xx, xy, xz, xy, yy, yz, xz, yz, zz];
  });
}
