/** All that is found in one ROI: its planes, their significance, and its phase and orientation. */

import { latticeFromPeaks, type FreeLattice, type SearchedRoi } from "../lattice/from-peaks.js";
import { scaleBetween, type NamedLattice } from "../lattice/named-lattice.js";
import { sum } from "../math/statistics.js";
import type { Cloud } from "../signal/cloud.js";
import { runQuery, type SpectrumQuery, type Peak } from "../signal/query.js";
import { strongestPlanes, type Planes } from "../signal/planes.js";
import { chanceOfAny, type Band } from "../signal/significance.js";
import { Spectrum } from "../signal/spectrum.js";
import type { TransformPlan } from "../signal/stencils.js";
import { Orienter, type Doubt, type Phases, type OrientationResult } from "./orient.js";
import type { RoiAtoms } from "./refine.js";
import { Regions } from "./regions.js";
import { solve } from "./solution.js";
import { isContradicted, unexplainedPeaks } from "./unexplained.js";

export interface IndexerSettings extends Phases {
  band: Band;
  /** The p-value below which an ROI shows something. */
  significance: number;
  /** The steps to which positions were rounded, if they were. */
  gridSteps?: readonly number[];
}

interface Detection {
  pValue?: number;
  planes?: Pick<Planes, "k" | "kappa">;
}

interface Unoriented {
  /** The lattice that its peaks form, if that is none of the phases'. */
  lattice?: NamedLattice;
  doubt?: Doubt;
}

export type RoiResult =
  | (Detection & Unoriented & { status: "sparse" | "none" | "planes"; orientation?: undefined })
  | (Detection & { status: "oriented" } & OrientationResult);

/** P cannot exceed the number of atoms, and significance takes a P of about 25. */
export const FEWEST_ATOMS = 30;
/**
 * An ROI can be significant by one set of planes or by a whole lattice. The p-value allows for both
 * tests by dividing its error rate between them (Bonferroni), and this fraction goes to the lattice. Any split is
 * valid; this one is a judgement that favours single sets of planes, which are all that most measured ROIs show.
 */
const LATTICE_ERROR_FRACTION = 0.1;

/** From ln of the number that chance would give of such planes, and of such lattices. */
export function pValueOf(planes: number, lattice: number): number {
  return chanceOfAny(
    Math.min(
      planes - Math.log(1 - LATTICE_ERROR_FRACTION),
      lattice - Math.log(LATTICE_ERROR_FRACTION),
    ),
  );
}

/** The fields are named one by one, since a spread takes V8 many times as long. */
export function orientedRoi(
  pValue: number,
  planes: Detection["planes"],
  { orientation, winner, alike, nullModel, sought }: OrientationResult,
): RoiResult {
  return { status: "oriented", pValue, planes, orientation, winner, alike, nullModel, sought };
}

/** The listed phase that has a lattice, at a size within the tolerance; −1 if none has. */
function phaseWith(lattice: NamedLattice, { candidates, tolerance }: Phases): number {
  return candidates.findIndex((candidate) => {
    const ratio = candidate?.lattice && scaleBetween(lattice, candidate.lattice, tolerance / 2);
    return ratio !== undefined && Math.abs(ratio - 1) < tolerance;
  });
}

function searchedRoi(
  { cloud, covariance }: RoiAtoms,
  { radius }: TransformPlan,
  { peaks, background }: Pick<SearchedRoi, "peaks" | "background">,
  { band, gridSteps }: IndexerSettings,
): SearchedRoi {
  const regions = new Regions(cloud);
  return { cloud, covariance, radius, band, gridSteps, peaks, background, regions };
}

/** The lattice of an ROI's own peaks. It takes as long as a search, so it is found only if asked for, and once. */
type OwnLattice = () => FreeLattice | undefined;

function ownLatticeOf(roi: SearchedRoi): OwnLattice {
  let known: { lattice?: FreeLattice } | undefined;
  return () => (known ??= { lattice: latticeFromPeaks(roi) }).lattice;
}

/** Holds the best of the phases against the hypothesis that the ROI is none of them. */
function* againstOtherLattices(
  roi: SearchedRoi,
  ownLattice: OwnLattice,
  oriented: OrientationResult,
  settings: IndexerSettings,
): SpectrumQuery<OrientationResult | Doubt> {
  const { winner } = oriented;
  const unexplained = unexplainedPeaks(roi, winner);
  if (yield* isContradicted(roi, winner, unexplained, settings)) return "other planes";
  // The highest peak may be a second grain's. That wins too if it is the stronger, although no phase has its lattice.
  const other = unexplained[0] === roi.peaks[0] ? ownLattice() : undefined;
  const power = sum(winner.powers) / roi.background;
  return other && other.power > power && phaseWith(other, settings) < 0 ? "other planes" : oriented;
}

/** What can be said of an ROI that has planes and no orientation. */
function unoriented(
  lattice: NamedLattice | undefined,
  doubt: Doubt | undefined,
  sought: number[],
  settings: IndexerSettings,
): Unoriented {
  if (!lattice) {
    const isUnsought = sought.length === 0 && settings.candidates.length > 0;
    return { doubt: isUnsought ? "composition" : doubt };
  }
  const allowed = settings.candidates.map((candidate, phase) =>
    sought.includes(phase) && doubt !== "composition" ? candidate : null,
  );
  if (phaseWith(lattice, { ...settings, candidates: allowed }) >= 0) return { doubt };
  return { lattice, doubt: phaseWith(lattice, settings) >= 0 ? "composition" : doubt };
}

/** The full search of an ROI, given the peaks of its spectrum. */
export function* examine(
  atoms: RoiAtoms,
  plan: TransformPlan,
  peaks: readonly Peak[],
  settings: IndexerSettings,
): SpectrumQuery<RoiResult> {
  const { band, significance } = settings;
  if (peaks.length === 0) return { status: "none", pValue: 1 };
  const planes = yield* strongestPlanes(atoms.cloud, atoms.covariance, plan, peaks, band);
  const { background } = planes;
  const roi = searchedRoi(atoms, plan, { peaks, background }, settings);
  const ownLattice = ownLatticeOf(roi);
  const orienter = new Orienter(roi, plan.radius, settings);
  const best = yield* orienter.search(peaks, background, significance);
  const found =
    typeof best === "object" ? yield* againstOtherLattices(roi, ownLattice, best, settings) : best;
  const oriented = typeof found === "object" ? found : undefined;
  const pValue = pValueOf(planes.logExpected, oriented?.orientation.logExpected ?? Infinity);
  if (pValue > significance) return { status: "none", pValue, planes };
  if (typeof found === "object") return orientedRoi(pValue, planes, found);
  const said = unoriented(ownLattice(), found, orienter.sought, settings);
  return { status: "planes", pValue, planes, ...said };
}

/** The full search on the CPU. */
export class Indexer {
  readonly #spectrum: Spectrum;

  /** Takes kernel memory, in the caller's scope. */
  constructor(
    radius: number,
    private readonly settings: IndexerSettings,
  ) {
    this.#spectrum = new Spectrum(radius, settings.band);
  }

  /** Whether these atoms speak against a solution that was found among some of them. */
  refutes(cloud: Cloud, { winner, nullModel }: OrientationResult): boolean {
    const [spectrum, settings, extent] = [this.#spectrum, this.settings, cloud.extent()];
    const seen = { peaks: spectrum.take(cloud, extent), background: nullModel.background };
    const roi = searchedRoi({ cloud, ...extent }, spectrum.plan, seen, settings);
    const solution = solve(roi, { ...winner, lattice: winner.fit.lattice });
    const query = isContradicted(roi, solution, unexplainedPeaks(roi, solution), settings);
    return !solution.complete || (roi.peaks.length > 0 && runQuery(query, spectrum.answer));
  }

  examine(cloud: Cloud): RoiResult {
    if (cloud.count < FEWEST_ATOMS) return { status: "sparse" };
    const [spectrum, extent] = [this.#spectrum, cloud.extent()];
    const peaks = spectrum.take(cloud, extent);
    const roi = { cloud, covariance: extent.covariance };
    return runQuery(examine(roi, spectrum.plan, peaks, this.settings), spectrum.answer);
  }
}
