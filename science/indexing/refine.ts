/**
 * Fitting a lattice off the grid, by Newton steps on sums over the atoms. The lattice is a matrix M that
 * carries each nominal reflection g to its observed k = M g. curvature.ts has the form of a step.
 */

import { scoped } from "../kernels/memory.js";
import { Cholesky } from "../math/cholesky.js";
import {
  applyToEach,
  degrees,
  triplesOf,
  zeros,
  type Matrix,
  type Vector,
} from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import type { Factors } from "../signal/factors.js";
import { recipeFor, Waves } from "../signal/waves.js";
import {
  alongGenerators,
  curvatureOf,
  quadraticForm,
  RIGID,
  sandwich,
  stepped,
  STRAINED,
} from "./curvature.js";

/** An ROI's atoms, and the covariance of their positions, which sets the shape of every peak. */
export interface RoiAtoms {
  cloud: Cloud;
  covariance: Matrix;
}

/** The fit maximises its height, Σ w |F|. These sums give that and its derivatives. */
interface FitSums {
  height: number;
  /** Σ w ∇|F| kᵀ, and the Σ u uᵀ of `Residuals`. */
  gradient: Matrix;
  scatter: Matrix;
  /** Σ w |F| k kᵀ. */
  moments: Matrix;
}

export interface Fit {
  lattice: Matrix;
  /** Of each of the reflections. */
  factors: Factors;
  /** Over those of them that were fitted. */
  sums: FitSums;
  curvature: Cholesky;
  /** How many of the generators were free. */
  freedom: number;
}

/** A reflection counts half at this P, so that those lost in the noise do not bias the fit. A judgement: noise passes it once in 400. */
const HALF_WEIGHT_POWER = 6;
/**
 * Steps are measured by how far they move the peaks, in standard deviations of a peak's shape. The limits are
 * judgements: a peak is close to a parabola only within about one of those.
 */
const CONVERGED = 0.01;
const LONGEST_STEP = 0.8;
const MOST_STEPS = 10;
/**
 * A step this short may end a fit whose lattice fills the ROI. The curvature is then right to about a tenth, so the next step
 * would be under `CONVERGED`.
 */
export const LAST_STEP_IF_FILLED = 0.08;
/** χ² for five degrees of freedom is above this once in 100,000. */
const STRAIN_CHI_SQUARED = 31;
/** A judgement: no reconstruction is known well enough for a strain below this to matter. */
const NEGLIGIBLE_STRAIN = 0.002;

/** Weights near the true amplitudes make the highest lattice the most likely one. */
function weightOf(amplitude: number, atoms: number): number {
  const power = amplitude ** 2 / atoms;
  return ((amplitude / atoms) * power) / (power + HALF_WEIGHT_POWER);
}

function sumsOf({ waves, factors }: Measurement, counts: Counts, atoms: number): FitSums {
  const { vectors, amplitudes } = factors;
  const weights = zeros(amplitudes.length);
  const moments = zeros(9);
  let height = 0;
  for (let index = 0; index < amplitudes.length; index++) {
    if (counts && !counts[index]) continue;
    weights[index] = weightOf(amplitudes[index], atoms);
    const part = weights[index] * amplitudes[index];
    height += part;
    for (let row = 0; row < 3; row++) {
      const along = part * vectors[3 * index + row];
      moments[3 * row] += along * vectors[3 * index];
      moments[3 * row + 1] += along * vectors[3 * index + 1];
      moments[3 * row + 2] += along * vectors[3 * index + 2];
    }
  }
  const { gradient, scatter } = waves.residuals(weights);
  return { height, gradient, scatter, moments };
}

/** Reflections to fit: their nominal k as x, y, z triples, and the recipe for their waves. */
export interface Nominal {
  vectors: readonly number[];
  recipe: readonly number[];
}

export function nominalOf(reflections: readonly { k: Vector; hkl: readonly number[] }[]): Nominal {
  return {
    vectors: triplesOf(reflections.map(({ k }) => k)),
    recipe: recipeFor(reflections.map(({ hkl }) => hkl)),
  };
}

/** For each reflection, 1 if it is fitted and 0 if it is only measured. Without it, all are fitted. */
type Counts = readonly number[] | undefined;

/** A lattice's reflections, measured so that a fit can go on from them. */
export interface Measurement {
  lattice: Matrix;
  waves: Waves;
  factors: Factors;
}

function measuredBy(waves: Waves, { vectors }: Nominal, lattice: Matrix): Measurement {
  return { lattice, waves, factors: waves.measure(applyToEach(lattice, vectors)) };
}

/** Takes kernel memory, in the caller's scope. */
export function measureLattice(cloud: Cloud, nominal: Nominal, lattice: Matrix): Measurement {
  const waves = new Waves(cloud, nominal.vectors.length / 3, nominal.recipe, true);
  return measuredBy(waves, nominal, lattice);
}

/**
 * Moves a lattice to where those of its reflections that count are strongest.
 * @param start The lattice, or its measurement, which is used up.
 * @param lastStep The fit ends with a step shorter than this. Its factors and sums are those from before that step.
 */
export function refine(
  roi: RoiAtoms,
  nominal: Nominal,
  start: Matrix | Measurement,
  freedom: number,
  counts?: Counts,
  lastStep = CONVERGED,
): Fit {
  return scoped(() => {
    let measured = "waves" in start ? start : measureLattice(roi.cloud, nominal, start);
    for (let count = 1; ; count++) {
      const sums = sumsOf(measured, counts, roi.cloud.count);
      const curvature = curvatureOf(roi.covariance, sums.moments, freedom);
      const gradient = alongGenerators(sums.gradient, freedom);
      const length = Math.sqrt(curvature.inverseForm(gradient) / sums.height);
      const lattice = Number.isNaN(length)
        ? measured.lattice
        : stepped(measured.lattice, curvature.solve(gradient), Math.min(1, LONGEST_STEP / length));
      if (!(length >= lastStep) || count === MOST_STEPS)
        return { lattice, factors: measured.factors, sums, curvature, freedom };
      measured = measuredBy(measured.waves, nominal, lattice);
    }
  });
}

/**
 * A fit's r.m.s. angular error, and whether the lattice is clearly strained.
 * The covariance of the parameters is H⁻¹ S H⁻¹, with H the curvature and S the covariance of the
 * gradient. S is measured from the atoms' own residuals, so no model of the noise is needed.
 */
export function assess(
  { covariance }: RoiAtoms,
  { sums, curvature, freedom }: Fit,
): { errorDeg: number; strained: boolean } {
  const scatter = quadraticForm(covariance, sums.scatter, STRAINED);
  const rotation = sandwich(curvature, scatter, 0, 3);
  const errorDeg = degrees(Math.sqrt(rotation[0] + rotation[4] + rotation[8]));
  if (freedom === STRAINED) return { errorDeg, strained: true };

  const freed = curvatureOf(covariance, sums.moments, STRAINED);
  const strain = freed.solve(alongGenerators(sums.gradient, STRAINED)).slice(RIGID);
  const squared = strain.reduce((total, part) => total + part * part, 0);
  if (squared < NEGLIGIBLE_STRAIN ** 2) return { errorDeg, strained: false };
  const ofStrain = new Cholesky(sandwich(freed, scatter, RIGID, STRAINED), STRAINED - RIGID);
  return { errorDeg, strained: ofStrain.inverseForm(strain) > STRAIN_CHI_SQUARED };
}
