/**
 * A second chance for an ROI that shows planes and too few of them to orient it alone. The lattice is fitted to a wider
 * sphere about the same centre. Once the surroundings have fixed it, phases included, the ROI's own atoms need only
 * confirm it: one test, with no allowance for a search. The same sphere checks an ROI that is oriented, but is too faint
 * to have shown that it is another lattice.
 */

import { disorientation } from "../crystal/rotation.js";
import { scoped } from "../kernels/memory.js";
import { logNormalTail } from "../math/special.js";
import { sum } from "../math/statistics.js";
import { distanceUpToSign, hasPlanesNear, type Vector } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import type { Band } from "../signal/significance.js";
import { factorsAt } from "../signal/waves.js";
import { Indexer, type IndexerSettings } from "./indexer.js";
import { summarizeLattice, type NeighbourLattice } from "./neighbour-lattice.js";
import {
  Orienter,
  PEAK_HALF_WIDTH,
  SAME_ORIENTATION_DEG,
  type Orientation,
  type OrientationResult,
} from "./orient.js";
import { solve } from "./solution.js";

/** The wider sphere's radius over the ROI's. It holds 3.4 times the atoms, and 70 % of them are not the ROI's. */
export const WIDENING = 1.5;
/** The wider radius over the finest spacing, above which its spectrum would take over 75 MB a thread. */
const WIDEST = 60;
/** Refinement from a known lattice looks at about this many independent orientations and strains: a judgement. */
const REFINEMENT_TRIALS = 100;
/** The same planes are searched about in vain this often in a chunk. In a pole no search ever succeeds. */
const MOST_FAILURES = 2;
/** A lattice that has passed this many checks in a chunk, and failed none, is checked no more: a judgement. */
const ENOUGH_CHECKS = 3;
/** The ROI's own κ must reach this fraction of the wider sphere's, or most of its atoms are another grain's. */
const LEAST_AMPLITUDE_RATIO = 0.5;

export const canWiden = (radius: number, band: Band): boolean =>
  WIDENING * radius * band.most <= WIDEST;

/** Orients the ROIs of one chunk, in a fixed order. */
export class Surroundings {
  readonly #indexer: Indexer;
  readonly #known: NeighbourLattice[] = [];
  readonly #checked: { orientation: Orientation; isRefuted: boolean }[] = [];
  /** The planes about which a search failed. */
  readonly #failures: Vector[] = [];

  /** Takes kernel memory, in the caller's scope. `radius` is that of the ROIs. */
  constructor(
    private readonly radius: number,
    private readonly settings: IndexerSettings,
  ) {
    this.#indexer = new Indexer(WIDENING * radius, settings);
  }

  /**
   * @param own The ROI's atoms, whose strongest planes are at `planes`.
   * @param wide Those of the wider sphere.
   */
  orient(own: Cloud, planes: Vector, wide: Cloud): Orientation | undefined {
    return scoped(() => {
      const confirmed = (found?: OrientationResult): Orientation | undefined =>
        found && this.#confirms(own, planes, found) ? found.orientation : undefined;
      const fromKnown = confirmed(this.#fitKnown(planes, wide));
      const failures = this.#failures.filter((k) => this.#areSamePlanes(k, planes, 2));
      if (fromKnown || failures.length >= MOST_FAILURES) return fromKnown;
      const searched = this.#indexer.examine(wide);
      const found = searched.status === "oriented" ? searched : undefined;
      if (found) this.#known.unshift(summarizeLattice(found, wide.count));
      const orientation = confirmed(found);
      if (!orientation) this.#failures.push(planes);
      return orientation;
    });
  }

  /** Whether the wider sphere speaks against a faint ROI's own solution. */
  refutes(found: OrientationResult, wideCloud: () => Cloud): boolean {
    const { phase, rotation } = found.orientation;
    const { rotations } = found.winner.candidate;
    const earlier = this.#checked.filter(
      ({ orientation }) =>
        orientation.phase === phase &&
        disorientation(orientation.rotation, rotation, rotations) < SAME_ORIENTATION_DEG,
    );
    if (earlier.length >= ENOUGH_CHECKS && earlier.every(({ isRefuted }) => !isRefuted))
      return false;
    const isRefuted = scoped(() => this.#indexer.refutes(wideCloud(), found));
    this.#checked.push({ orientation: found.orientation, isRefuted });
    return isRefuted;
  }

  #areSamePlanes(a: Vector, b: Vector, halfWidths = 1): boolean {
    return distanceUpToSign(a, b) < (halfWidths * PEAK_HALF_WIDTH) / this.radius;
  }

  /** Fits to the wider sphere those of the lattices found so far that have these planes. */
  #fitKnown(planes: Vector, cloud: Cloud): OrientationResult | undefined {
    const lattices = this.#known.filter(({ vectors }) =>
      hasPlanesNear(vectors, planes, PEAK_HALF_WIDTH / this.radius),
    );
    if (lattices.length === 0) return undefined;
    const roi = { cloud, covariance: cloud.covariance() };
    const orienter = new Orienter(roi, WIDENING * this.radius, this.settings);
    const solutions = lattices
      .filter(({ sought }) => orienter.sought.every((phase) => sought.includes(phase)))
      .flatMap(({ starts }) => starts.filter(({ phase }) => orienter.sought.includes(phase)))
      .map((start) => solve(roi, start));
    const logTrials = Math.log(REFINEMENT_TRIALS * lattices.length);
    const nullModel = { ...lattices[0].nullModel, logTrials };
    const found = orienter.choose(solutions, [], nullModel, this.settings.significance);
    return typeof found === "object" ? found : undefined;
  }

  /**
   * Whether the ROI's atoms lie on the wider sphere's lattice. Its strongest planes must be one of the reflections. The
   * others are summed in step with the atoms outside the ROI: z = Σ w Re(F e^(−iφ)) / √(N Σ w²/2), with w the expected κ and
   * φ the phase of the outer atoms' F. If the ROI is another grain that shares only the strongest planes, z is normal.
   */
  #confirms(cloud: Cloud, planes: Vector, found: OrientationResult): boolean {
    const { candidate, fit, envelope } = found.winner;
    const { vectors, phasors } = fit.factors;
    const strongest = phasors.findIndex(({ k }) => this.#areSamePlanes(k, planes));
    if (strongest < 0) return false;
    const terms = factorsAt(cloud, vectors, candidate.nominal.recipe).phasors.flatMap(
      (own, index) => {
        const [{ row, amplitude }, wide] = [candidate.reflections[index], phasors[index]];
        if (row === candidate.reflections[strongest].row) return [];
        const [cosine, sine] = [Math.cos, Math.sin].map((part) =>
          part(wide.phaseRad - own.phaseRad),
        );
        const [real, imaginary] = [wide.amplitude * cosine - own.amplitude, wide.amplitude * sine];
        const inStep = (own.amplitude * real) / Math.hypot(real, imaginary);
        return { weight: amplitude * envelope.at(own.k), inStep };
      },
    );
    const total = sum(terms.map(({ weight, inStep }) => weight * inStep));
    const squares = sum(terms.map(({ weight }) => weight ** 2));
    const z = total / Math.sqrt((cloud.count * found.nullModel.background * squares) / 2);
    return (
      logNormalTail(z) < Math.log(this.settings.significance) &&
      total > LEAST_AMPLITUDE_RATIO * cloud.count * squares &&
      this.#hasPhaseOf(cloud, found)
    );
  }

  /** Among phases of one lattice the ROI's own ions choose, since a small precipitate is outvoted in the wider sphere. */
  #hasPhaseOf(cloud: Cloud, { winner, alike }: OrientationResult): boolean {
    const roi = { cloud, covariance: cloud.covariance() };
    const rivals = alike
      .filter(({ complete }) => complete)
      .map((solution) => {
        const { fit, candidate } = solution;
        const { amplitudes } = factorsAt(cloud, fit.factors.vectors, candidate.nominal.recipe);
        return { ...solution, powers: amplitudes.map((amplitude) => amplitude ** 2 / cloud.count) };
      });
    return new Orienter(roi, this.radius, this.settings).phaseAmong(rivals) === winner.phase;
  }
}
