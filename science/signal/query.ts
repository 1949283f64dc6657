/**
 * How the search reads an ROI's coarse spectrum. It is written as generators that yield requests, so that
 * one piece of code serves both a spectrum in memory, which answers at once, and many that stay on a GPU
 * and answer together.
 */

import { PEAK_WORDS, SCANNED_VECTOR_WORDS } from "../kernels/layout.js";
import { scale, triplesOf, zeros, type Vector } from "../math/vector.js";

export interface Peak {
  /** In cycles per nm. */
  k: Vector;
  power: number;
}

/** Vectors turning about an axis, in `steps` steps of `stepRad`. */
export interface Scan {
  /** The vectors, each in the parts that `scanAboutAxis` takes. */
  parts: number[];
  steps: number;
  stepRad: number;
}

/** P at each of some x, y, z triples; or Σ ln(1 + P/3) at each step of some scans. In cycles per nm. */
export type SpectrumRequest = { vectors: readonly number[] } | { scans: Scan[] };

export type SpectrumQuery<Result> = Generator<SpectrumRequest, Result, Float32Array>;

/** P is exact at grid points; between them a peak shows some 90 % of its height. It is 0 past the spectrum's limit. */
export function* powersAt(vectors: readonly Vector[]): SpectrumQuery<Float32Array> {
  return yield { vectors: triplesOf(vectors) };
}

/** The same for several lists of x, y, z triples. */
export function* powersAtEach(lists: readonly (readonly number[])[]): SpectrumQuery<number[][]> {
  const all = yield { vectors: zeros(0).concat(...lists) };
  let next = 0;
  return lists.map(({ length }) => {
    const powers = zeros(length / 3);
    for (let index = 0; index < powers.length; index++) powers[index] = all[next++];
    return powers;
  });
}

/**
 * @param vectors x, y, z triples.
 * @param axis A unit vector.
 */
export function scanOf(
  vectors: readonly number[],
  axis: Vector,
  steps: number,
  stepRad: number,
): Scan {
  const parts = zeros((SCANNED_VECTOR_WORDS * vectors.length) / 3);
  for (let k = 0, at = 0; k < vectors.length; k += 3, at += SCANNED_VECTOR_WORDS) {
    const height = axis[0] * vectors[k] + axis[1] * vectors[k + 1] + axis[2] * vectors[k + 2];
    for (let part = 0; part < 3; part++) {
      const next = (part + 1) % 3;
      const last = (part + 2) % 3;
      parts[at + part] = axis[part] * height;
      parts[at + 3 + part] = vectors[k + part] - parts[at + part];
      parts[at + 6 + part] = axis[next] * vectors[k + last] - axis[last] * vectors[k + next];
    }
  }
  return { parts, steps, stepRad };
}

/** Each scan's scores. */
export function* scoresOf(scans: Scan[]): SpectrumQuery<Float32Array[]> {
  const scores = yield { scans };
  let end = 0;
  return scans.map(({ steps }) => scores.subarray(end, (end += steps)));
}

export function runQuery<Result>(
  query: SpectrumQuery<Result>,
  answer: (request: SpectrumRequest) => Float32Array,
): Result {
  let next = query.next();
  while (!next.done) next = query.next(answer(next.value));
  return next.value;
}

/** Reads a kernel's list of peaks. `step` is that of its grid, in cycles per nm. */
export function peaksIn(list: Float32Array, step: number): Peak[] {
  const peaks: Peak[] = [];
  for (let at = 0; at < list.length && list[at] > 0; at += PEAK_WORDS)
    peaks.push({ power: list[at], k: scale([list[at + 1], list[at + 2], list[at + 3]], step) });
  return peaks;
}
