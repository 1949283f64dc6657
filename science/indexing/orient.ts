/** From an ROI's peaks to its phase and orientation, or to none. docs/methods.md gives the reasoning. */

import { ANY_ELEMENT } from "../crystal/elements.js";
import { disorientation, nearestEquivalent } from "../crystal/rotation.js";
import { highest } from "../math/statistics.js";
import {
  apply,
  applyToEach,
  degrees,
  determinant,
  hasPlanesNear,
  scaled,
  type Matrix,
} from "../math/vector.js";
import { powersAtEach, type SpectrumQuery, type Peak } from "../signal/query.js";
import type { Candidate } from "./candidate.js";
import { Chemistry, type ElementWeights } from "./chemistry.js";
import { RIGID } from "./curvature.js";
import { logChanceOfLattice, strongestPair } from "./evidence.js";
import type { RoiAtoms } from "./refine.js";
import { anchorPeaks, searchAbout } from "./search.js";
import { likelihoodOf, solve, type Solution, type Start } from "./solution.js";

export interface Phases {
  /** Null for a phase that the ions cannot show. */
  candidates: (Candidate | null)[];
  /** Absent when the ions say nothing of the phases' elements, and phases are matched by lattice alone. */
  weights?: ElementWeights;
  /** How far spacings may be from nominal, as a fraction. */
  tolerance: number;
}

export interface Orientation {
  phase: number;
  /** Of the equivalent descriptions, the one with the least angle. */
  rotation: Matrix;
  /** Measured spacing over nominal. */
  spacingRatio: number;
  /** About the most by which its strain bends an angle between planes. */
  bendDeg: number;
  /** The estimated r.m.s. error. */
  errorDeg: number;
  /** ln of the number of such matches that chance would give in the whole search, without the strongest planes. */
  logExpected: number;
}

/**
 * Why an ROI that matches a phase's lattice is not given that phase: its atoms show planes that the phase does not
 * have, it lacks the phase's elements, or several orientations fit alike.
 */
export const DOUBTS = ["other planes", "composition", "variants"] as const;
export type Doubt = (typeof DOUBTS)[number];

/** Refinement finds noise between the scan's steps. Calibrated on random points with one set of planes. */
const TRIALS_PER_STEP = 3;
/** Refinement can raise the powers of the coarse spectrum by about this factor: a judgement of the most that is usual. */
const REFINEMENT_GAIN = 1.6;
/** A phase is not looked for where its elements are a smaller fraction of the ions: a judgement. */
const LEAST_ION_FRACTION = 0.1;
/** The shear of one axis stretched by 12 %. Much more would turn one structure into another: bcc is fcc at 0.28. */
const MOST_SHEAR = 0.095;
/** Orientations nearer than this are one answer. A judgement: far above a fit's error, and far below any twin. */
export const SAME_ORIENTATION_DEG = 3;
/** A sphere's peak falls to half its power at about this many cycles per nm, over the radius in nm. */
export const PEAK_HALF_WIDTH = 0.3;
/** A lattice's second strongest planes must reach this fraction of the power of the ROI's third peak: a judgement. */
const MAIN_PEAK_FRACTION = 0.3;
/** Refinement may carry a lattice's scale this far past the tolerance within which it was sought: a judgement. */
const SCALE_SLACK = 0.01;

/** Likelihoods this close are a tie. A judgement: odds of 1,000 to 1, and a part in 200 for the model's error. */
const tieMargin = (likelihood: number): number => 7 + 0.005 * Math.abs(likelihood);
/** With strain, every variant of a nearly cubic cell fits. This lets the one that needs least of it win. */
const discounted = ({ shear }: Solution, likelihood: number): number =>
  likelihood * (1 - shear / 2);
const spacingRatioOf = ({ fit }: Solution): number => 1 / Math.cbrt(determinant(fit.lattice));

/** Whether `other` also has reflections at the two strongest sets of planes of `best`. */
function sharesPlanes(best: Solution, other: Solution, radius: number): boolean {
  const others = applyToEach(other.fit.lattice, other.candidate.nominal.vectors);
  return strongestPair(best.candidate, best.powers)
    .map(({ k }) => apply(best.fit.lattice, k))
    .every((k) => hasPlanesNear(others, k, PEAK_HALF_WIDTH / radius));
}

/**
 * Whether a solution accounts for the ROI's main peaks. One that rests on a single strong set of planes
 * and a few faint ones, while stronger peaks go unexplained, is a coincidence with another structure.
 */
function explainsMainPeaks({ candidate, powers }: Solution, peaks: readonly Peak[]): boolean {
  if (peaks.length < 3) return true;
  const [, second] = strongestPair(candidate, powers);
  return powers[candidate.reflections.indexOf(second)] > MAIN_PEAK_FRACTION * peaks[2].power;
}

/** Of solutions that describe one lattice, the right phase and variant, or why there is none. */
function choosePhaseAndVariant(
  rivals: Solution[],
  chemistry: Chemistry | undefined,
): Solution | Doubt {
  if (rivals.length === 1) return chemistry?.rulesOut(rivals[0]) ? "composition" : rivals[0];
  // A lattice given with no formula fits any composition best, so against it composition cannot choose.
  const hasFormula = ({ candidate }: Solution): boolean =>
    candidate.elements.every(({ symbol }) => symbol !== ANY_ELEMENT);
  const byElement = chemistry?.likelihoods(rivals);
  const likelihoods = rivals.map((solution, index) =>
    byElement && (byElement[index] === -Infinity || rivals.every(hasFormula))
      ? discounted(solution, byElement[index])
      : discounted(solution, likelihoodOf(solution)),
  );
  const most = Math.max(...likelihoods);
  if (most === -Infinity) return "composition";
  const tied = rivals.filter((_, index) => likelihoods[index] > most - tieMargin(most));
  // Phases that tie differ only in their lattice constant.
  const { phase } = highest(tied, (solution) => -Math.abs(Math.log(spacingRatioOf(solution))));
  const variants = tied.filter((solution) => solution.phase === phase);
  const winner = highest(variants, (solution) => likelihoods[rivals.indexOf(solution)]);
  const agrees = (other: Solution): boolean =>
    disorientation(other.rotation, winner.rotation, winner.candidate.rotations) <
    SAME_ORIENTATION_DEG;
  return variants.every((other) => other === winner || agrees(other)) ? winner : "variants";
}

/** What noise alone would give, against which the evidence for a lattice is tested. */
export interface NullModel {
  /** ln of how many orientations a whole search tries. */
  logTrials: number;
  /** The mean noise power. */
  background: number;
}

/** An orientation, with what a neighbouring ROI needs to check it without a search. */
export interface OrientationResult {
  orientation: Orientation;
  winner: Solution;
  /** The solutions, of any phase, that describe the winner's lattice. */
  alike: Solution[];
  nullModel: NullModel;
  /** The phases that were looked for. */
  sought: number[];
}

/** Orients one ROI. */
export class Orienter {
  readonly sought: number[] = [];
  readonly #chemistry?: Chemistry;

  constructor(
    readonly roi: RoiAtoms,
    private readonly radius: number,
    private readonly phases: Phases,
  ) {
    const chemistry = (this.#chemistry =
      phases.weights && new Chemistry(roi.cloud, phases.weights));
    for (let phase = 0; phase < phases.candidates.length; phase++) {
      const candidate = phases.candidates[phase];
      if (candidate && (chemistry?.fractionOf(candidate.elements) ?? 1) >= LEAST_ION_FRACTION)
        this.sought.push(phase);
    }
  }

  /** The phase and orientation of the grain that dominates the ROI, if the evidence reaches `significance`. */
  *search(
    seen: readonly Peak[],
    background: number,
    significance: number,
  ): SpectrumQuery<OrientationResult | Doubt | undefined> {
    const peaks = anchorPeaks(seen);
    const starts: Omit<Start, "powers">[] = [];
    let trials = 0;
    for (const phase of this.sought) {
      const candidate = this.phases.candidates[phase] as Candidate;
      const search = yield* searchAbout(peaks, candidate, this.radius, this.phases.tolerance);
      trials += search.trials;
      for (const { rotation, stretch } of search.guesses)
        starts.push({ phase, candidate, lattice: scaled(rotation, stretch) });
    }
    if (starts.length === 0) return undefined;
    const nullModel = { logTrials: Math.log(TRIALS_PER_STEP * trials), background };
    const coarse = yield* powersAtEach(
      starts.map(({ candidate, lattice }) => applyToEach(lattice, candidate.nominal.vectors)),
    );

    const solutions: Solution[] = [];
    starts.forEach(({ phase, candidate, lattice }, index) => {
      const powers = coarse[index];
      const bestCase = scaled(powers, REFINEMENT_GAIN);
      if (this.#logExpected(candidate, bestCase, nullModel) <= Math.log(significance))
        solutions.push(solve(this.roi, { phase, candidate, lattice, powers }));
    });
    return this.choose(solutions, peaks, nullModel, significance);
  }

  /** Chooses among refined solutions. `peaks` are the ROI's highest, which the choice must explain. */
  choose(
    solutions: Solution[],
    peaks: readonly Peak[],
    nullModel: NullModel,
    significance: number,
  ): OrientationResult | Doubt | undefined {
    const isPossible = (solution: Solution): boolean =>
      solution.complete &&
      explainsMainPeaks(solution, peaks) &&
      solution.shear < MOST_SHEAR &&
      Math.abs(spacingRatioOf(solution) - 1) < this.phases.tolerance + SCALE_SLACK;
    const possible = solutions.filter(isPossible);
    if (possible.length === 0) return undefined;
    const best = highest(possible, (solution) => discounted(solution, likelihoodOf(solution)));
    const alike = solutions.filter(
      (other) => other === best || sharesPlanes(best, other, this.radius),
    );
    const rivals = alike.filter((other) => possible.includes(other));
    const chosen = choosePhaseAndVariant(rivals, this.#chemistry);
    const winner = typeof chosen === "string" ? best : chosen;
    const isStrained = winner.fit.freedom !== RIGID;
    const logExpected = this.#logExpected(winner.candidate, winner.powers, nullModel, isStrained);
    if (logExpected > Math.log(significance)) return undefined;
    if (typeof chosen === "string") return chosen;
    const orientation = {
      phase: winner.phase,
      rotation: nearestEquivalent(winner.rotation, winner.candidate.rotations),
      spacingRatio: spacingRatioOf(winner),
      // A right angle changes by the difference of two principal strains: 1.2 to 1.4 times their root sum of squares.
      bendDeg: isStrained ? degrees(1.3 * winner.shear) : 0,
      errorDeg: winner.errorDeg,
      logExpected,
    };
    return { orientation, winner, alike, nullModel, sought: this.sought };
  }

  /** The phase that this ROI's ions choose among solutions of one lattice, if any. */
  phaseAmong(solutions: Solution[]): number | undefined {
    const rivals = solutions.filter(({ phase }) => this.sought.includes(phase));
    const chosen = rivals.length > 0 ? choosePhaseAndVariant(rivals, this.#chemistry) : undefined;
    return typeof chosen === "object" ? chosen.phase : undefined;
  }

  #logExpected(
    candidate: Candidate,
    powers: number[],
    { logTrials, background }: NullModel,
    isStrained = false,
  ): number {
    const overNoise = scaled(powers, 1 / background);
    return logTrials + logChanceOfLattice(candidate, overNoise, this.roi.cloud.count, isStrained);
  }
}
