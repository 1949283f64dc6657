/** What is kept of an oriented ROI to try on its neighbours. */

import { disorientation } from "../crystal/rotation.js";
import { rowOf, type Vector } from "../math/vector.js";
import { MIN_VISIBLE_SNR } from "./envelope.js";
import { SAME_ORIENTATION_DEG, type OrientationResult } from "./orient.js";
import { likelihoodOf, type Solution, type Start } from "./solution.js";
import { CONCLUSIVE_POWER } from "./unexplained.js";

export interface MeasuredPlanes {
  k: Vector;
  kappa: number;
}

export interface NeighbourLattice extends Pick<
  OrientationResult,
  "orientation" | "nullModel" | "sought"
> {
  /** The fits to begin with, the winner's first. */
  starts: Start[];
  /** Of its ROI's atoms, those that lie on the lattice; 0 if that cannot be told. */
  fraction: number;
  /** P of its strongest reflection. */
  power: number;
  /** All its reflections, as x, y, z triples. */
  vectors: readonly number[];
  /** The strongest of them, strongest first, each with its place among them. */
  strongest: (MeasuredPlanes & { index: number })[];
}

/** A lattice's fraction of the ROI must exceed the unknown rest by this much: each estimate errs by some 0.05. */
const FRACTION_MARGIN = 0.2;
/** The envelope has seven parameters. With no more visible reflections than that, its height is mostly its prior. */
const MIN_VISIBLE_REFLECTIONS = 8;
/** Enough to tell a twin, which has at most three of them in common. */
const PROBED_REFLECTIONS = 6;
/**
 * A reflection's shortfall counts only where the envelope predicts this √P, and this much of it is put down to noise.
 * Both are judgements: noise moves √P by 0.7 r.m.s.
 */
const MIN_PREDICTED_SNR = 8;
export const NOISE_ALLOWANCE = 2;

/**
 * The fraction of an ROI's atoms that lie on a lattice; 0 if it cannot be told. A twin has some of the same
 * reflections, and they would raise the envelope, so the reflection that falls farthest short of it counts.
 */
function latticeFraction({ envelope, observations: { seen, ideal }, heights }: Solution): number {
  let visible = 0;
  let least = 1;
  for (let index = 0; index < seen.length; index++) {
    if (seen[index] >= MIN_VISIBLE_SNR) visible++;
    const predicted = ideal[index] * heights[index];
    if (predicted >= MIN_PREDICTED_SNR)
      least = Math.min(least, (seen[index] + NOISE_ALLOWANCE) / predicted);
  }
  return visible < MIN_VISIBLE_REFLECTIONS ? 0 : Math.min(1, envelope.latticeFraction) * least;
}

/**
 * Whether the atoms on no known lattice are too few to give a stronger lattice or, even if perfectly ordered,
 * planes stronger than `kappa`.
 * @param others The fraction of the atoms on the other known lattices.
 */
export function outweighsUnknownAtoms(fraction: number, kappa: number, others = 0): boolean {
  const unknown = 1 - fraction - others;
  return fraction >= unknown + FRACTION_MARGIN && kappa > unknown;
}

/**
 * The solutions that the next ROI must fit: each phase and variant of the winner's lattice, once. Repeats would
 * double at each step along a boundary of a low angle, where both grains' lattices lead to one answer.
 */
function distinctVariants({ winner, alike }: OrientationResult): Solution[] {
  const kept = [winner];
  for (const solution of alike) {
    if (solution === winner) continue;
    const isRepeat = kept.some(
      (other) =>
        other.phase === solution.phase &&
        disorientation(other.rotation, solution.rotation, other.candidate.rotations) <
          SAME_ORIENTATION_DEG,
    );
    if (!isRepeat && likelihoodOf(solution) > likelihoodOf(winner) / 2) kept.push(solution);
  }
  return kept;
}

/** The places of the `count` highest values, highest first; the first of equals. */
function highestIndices(values: readonly number[], count: number): number[] {
  const best: number[] = [];
  for (let index = 0; index < values.length; index++) {
    let rank = best.length;
    for (; rank > 0 && values[best[rank - 1]] < values[index]; rank--)
      if (rank < count) best[rank] = best[rank - 1];
    if (rank < count) best[rank] = index;
  }
  return best;
}

export function summarizeLattice(oriented: OrientationResult, atoms: number): NeighbourLattice {
  const { orientation, nullModel, sought, winner } = oriented;
  const { vectors } = winner.fit.factors;
  const strongest = highestIndices(winner.powers, PROBED_REFLECTIONS).map((index) => ({
    k: rowOf(vectors, index),
    kappa: Math.sqrt(winner.powers[index] / atoms),
    index,
  }));
  const starts = distinctVariants(oriented).map(({ phase, candidate, fit, powers }) => ({
    phase,
    candidate,
    lattice: fit.lattice,
    powers,
  }));
  const fraction = latticeFraction(winner);
  return {
    orientation,
    nullModel,
    sought,
    starts,
    fraction,
    power: winner.powers[strongest[0].index],
    vectors,
    strongest,
  };
}

/**
 * Only a lattice that accounts for its ROI by itself is tried on others. They have no spectrum in which to see planes that
 * the phase lacks, so its own ROI must have been able to show those.
 */
export const canGuideNeighbours = ({ fraction, strongest, power }: NeighbourLattice): boolean =>
  power > CONCLUSIVE_POWER && outweighsUnknownAtoms(fraction, strongest[0].kappa);

/** Undefined unless the lattice can guide its neighbours. */
export function neighbourLatticeOf(
  oriented: OrientationResult,
  atoms: number,
): NeighbourLattice | undefined {
  const lattice = summarizeLattice(oriented, atoms);
  return canGuideNeighbours(lattice) ? lattice : undefined;
}
