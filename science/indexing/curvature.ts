/**
 * The linear algebra of a lattice's fit. A step multiplies the lattice by I + Σ pₐ Eₐ, for generators Eₐ of
 * rotation, of scale and, where the data call for it, of strain.
 */

import { Cholesky } from "../math/cholesky.js";
import { multiply, zeros, type Matrix } from "../math/vector.js";

/**
 * Three rotations, the scale, and five strains that keep the volume. The second strain is diag(−1, −1, 2)/√3 to two
 * digits, so that it has the same norm as the other four.
 */
// prettier-ignore
const GENERATORS: Matrix[] = [
  [0, 0, 0, 0, 0, -1, 0, 1, 0], [0, 0, 1, 0, 0, 0, -1, 0, 0], [0, -1, 0, 1, 0, 0, 0, 0, 0],
  [1, 0, 0, 0, 1, 0, 0, 0, 1],
  [1, 0, 0, 0, -1, 0, 0, 0, 0], [-0.58, 0, 0, 0, -0.58, 0, 0, 0, 1.16],
  [0, 0, 0, 0, 0, 1, 0, 1, 0], [0, 0, 1, 0, 0, 0, 1, 0, 0], [0, 1, 0, 1, 0, 0, 0, 0, 0],
];
/** How many generators are free: rotation and scale; or those and the five components of shear. */
export const RIGID = 4;
export const STRAINED = 9;

/** The generators' entries that are not 0, in the order of the generators. */
const entries = GENERATORS.flatMap((matrix, generator) =>
  matrix.flatMap((value, at) =>
    value === 0 ? [] : { generator, at, row: Math.floor(at / 3), column: at % 3, value },
  ),
);
/** The terms of tr(Eₐᵀ C E_b K) for b ≤ a, in the order of a: each is a factor, times an entry of C and one of K. */
const traceTerms = entries.flatMap((a) =>
  entries
    .filter((b) => b.generator <= a.generator)
    .map((b) => ({
      a: a.generator,
      b: b.generator,
      factor: 4 * Math.PI ** 2 * a.value * b.value,
      inC: 3 * a.row + b.row,
      inK: 3 * b.column + a.column,
    })),
);

/** The same as columns, which are quicker to run through. */
const GENERATOR = Uint8Array.from(entries, ({ generator }) => generator);
const PLACE = Uint8Array.from(entries, ({ at }) => at);
const VALUE = Float64Array.from(entries, ({ value }) => value);
const [A, B, IN_C, IN_K] = (["a", "b", "inC", "inK"] as const).map((name) =>
  Uint8Array.from(traceTerms, (term) => term[name]),
);
const FACTOR = Float64Array.from(traceTerms, ({ factor }) => factor);

/** The matrix 4π² tr(Eₐᵀ C E_b K) over the first `freedom` generators. */
export function quadraticForm(covariance: Matrix, moments: Matrix, freedom: number): number[] {
  const form = zeros(freedom * freedom);
  for (let term = 0; term < A.length && A[term] < freedom; term++) {
    const at = A[term] * freedom + B[term];
    const total = form[at] + FACTOR[term] * covariance[IN_C[term]] * moments[IN_K[term]];
    form[at] = form[B[term] * freedom + A[term]] = total;
  }
  return form;
}

/** The curvature H of a fit's height. Near its top a peak falls as |F| (1 − 2π² δkᵀ C δk). */
export function curvatureOf(covariance: Matrix, moments: Matrix, freedom: number): Cholesky {
  const curvature = quadraticForm(covariance, moments, freedom);
  // The ridge holds still whatever the reflections leave free, such as the turn about a lone set of planes.
  const ridge = 1e-4 * curvature[3 * (freedom + 1)];
  for (let a = 0; a < freedom; a++) curvature[a * (freedom + 1)] += ridge;
  return new Cholesky(curvature, freedom);
}

/** tr(Eₐᵀ G) for each of the first `freedom` generators. */
export function alongGenerators(matrix: Matrix, freedom: number): number[] {
  const parts = zeros(freedom);
  for (let entry = 0; entry < VALUE.length && GENERATOR[entry] < freedom; entry++)
    parts[GENERATOR[entry]] += VALUE[entry] * matrix[PLACE[entry]];
  return parts;
}

export function stepped(lattice: Matrix, step: readonly number[], fraction: number): Matrix {
  const change = zeros(9);
  change[0] = change[4] = change[8] = 1;
  for (let entry = 0; entry < VALUE.length && GENERATOR[entry] < step.length; entry++)
    change[PLACE[entry]] += fraction * step[GENERATOR[entry]] * VALUE[entry];
  return multiply(change, lattice);
}

/**
 * The lower triangle of H⁻¹ S H⁻¹, for the parameters from `first` up to `end`.
 * @param scatter S, over all the generators.
 */
export function sandwich(
  curvature: Cholesky,
  scatter: number[],
  first: number,
  end: number,
): number[] {
  const { size } = curvature;
  const block = zeros((end - first) ** 2);
  const unit = zeros(size);
  const rows: number[][] = [];
  for (let a = 0; a < end - first; a++) {
    unit[first + a] = 1;
    const row = curvature.solve(unit);
    unit[first + a] = 0;
    rows.push(row);
    for (let i = 0; i < size; i++) {
      let image = 0;
      for (let j = 0; j < size; j++) image += scatter[i * STRAINED + j] * row[j];
      for (let b = 0; b <= a; b++) block[a * (end - first) + b] += image * rows[b][i];
    }
  }
  return block;
}
