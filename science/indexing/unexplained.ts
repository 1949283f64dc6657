/**
 * The hypothesis that an ROI is none of the phases. Another structure can share many planes with a phase: every
 * reflection of bcc is one of diamond's, at twice the edge. It gives itself away by further planes of the same atoms.
 */

import { directBasis } from "../crystal/cell.js";
import { miller, reflectionOf } from "../crystal/reflections.js";
import { roundedVector } from "../lattice/basis.js";
import { cosetShows, MIN_AMPLITUDE } from "../lattice/cosets.js";
import type { SearchedRoi } from "../lattice/from-peaks.js";
import { FAINT_AMPLITUDE } from "../lattice/named-lattice.js";
import { highest, sum } from "../math/statistics.js";
import {
  add,
  apply,
  applyToEach,
  byAxis,
  dot,
  invert,
  multiply,
  norm,
  rowOf,
  subtract,
  transpose,
  triplesOf,
  type Vector,
} from "../math/vector.js";
import { climb } from "../signal/planes.js";
import { powersAtEach, type Peak, type SpectrumQuery } from "../signal/query.js";
import { tailExponent } from "../signal/significance.js";
import { structureFactorsAt, type Phasor } from "../signal/structure-factors.js";
import { MIN_VISIBLE_SNR } from "./envelope.js";
import type { Phases } from "./orient.js";
import { areSamePlanes } from "./search.js";
import type { Solution } from "./solution.js";

/**
 * A peak belongs to a reflection δk away if δkᵀ C δk is below this, for the covariance C of the ROI's atoms. That takes in
 * a sphere's first side lobe, at 0.17, and reaches further across an ROI that the specimen's edge cuts thin.
 */
const PEAK_REACH = 0.2;
/**
 * A reflection with less than this fraction of a near peak's amplitude is only that peak's skirt: a judgement. It is not
 * asked of peaks under the same fraction of the ROI's highest, since bent planes smear the higher orders to one side.
 */
const SKIRT_FRACTION = 0.5;
/**
 * Planes count against a phase from `FAINT_AMPLITUDE` of a full reflection on. Where a listed phase was left out because one
 * of its elements is not ranged, the holes that those ions leave make a superlattice, which reaches a third if they are one
 * atom in four. Planes must then reach this instead.
 */
const HOLES_AMPLITUDE = 0.4;
/** From this P of a solution's strongest reflection on, planes of half that amplitude could not hide in the noise. */
export const CONCLUSIVE_POWER = 60;
/** Random points give a peak of this P somewhere in the band of one ROI in a thousand. */
const SURE_POWER = 22.5;
/**
 * A lower peak u is real if the sums u ± g with the solution's reflections g show too, as they must in one lattice. This
 * many of the likeliest are tested together.
 */
const SUMS_TESTED = 8;
/** The solution's atoms are those of this many of its visible reflections, lowest orders first. A twin shares under half. */
const PLACING_REFLECTIONS = 12;
/**
 * A peak is another grain's if the solution has a reflection from other atoms with this fraction of its amplitude. Fainter
 * ones may be side lobes, or that grain's own. A judgement: the solution is the stronger grain, so it has such reflections.
 */
const PLACING_FRACTION = 0.4;

/** Whether two peaks are one set of planes, or its side lobes. */
function isNear(a: Vector, b: Vector, { covariance: c }: SearchedRoi): boolean {
  const sign = dot(a, b) > 0 ? 1 : -1;
  const x = a[0] - sign * b[0],
    y = a[1] - sign * b[1],
    z = a[2] - sign * b[2];
  const across = x * y * c[1] + x * z * c[2] + y * z * c[5];
  return x * x * c[0] + y * y * c[4] + z * z * c[8] + 2 * across < PEAK_REACH;
}

/** Whether rounded positions would repeat one of these reflections at k. */
function isAlias(k: Vector, { fit }: Solution, roi: SearchedRoi): boolean {
  const { gridSteps } = roi;
  if (!gridSteps) return false;
  const folded = (gap: Vector): Vector =>
    byAxis((axis) => {
      const step = gridSteps[axis];
      return step > 0 ? gap[axis] - Math.round(gap[axis] * step) / step : gap[axis];
    });
  return fit.factors.phasors.some((g) =>
    [subtract(k, g.k), add(k, g.k)].some((gap) => isNear(folded(gap), [0, 0, 0], roi)),
  );
}

/** Whether a peak is one of a solution's reflections, or a side lobe or alias of one, or of the ROI's outline at k = 0. */
function isExplained({ k, power }: Peak, solution: Solution, roi: SearchedRoi): boolean {
  if (isAlias(k, solution, roi)) return true;
  const [{ candidate, fit, envelope }, { count }] = [solution, roi.cloud];
  const isMain = power > SKIRT_FRACTION ** 2 * roi.peaks[0].power;
  const skirt = SKIRT_FRACTION * Math.sqrt(power * count);
  // A fault or a boundary along a set of planes shifts one side against the other, which can split any of their orders.
  const isOrder = (g: Phasor): boolean => g.amplitude > skirt && areSamePlanes(k, g.k);
  const least = isMain && !fit.factors.phasors.some(isOrder) ? skirt : 0;
  // A second grain's peak close by can cancel a reflection, which the envelope still predicts.
  const isStrong = ({ k: node, amplitude }: Phasor, index: number): boolean =>
    Math.max(amplitude, candidate.reflections[index].amplitude * envelope.at(node) * count) > least;
  if (
    isNear(k, [0, 0, 0], roi) ||
    fit.factors.phasors.some((g, index) => isNear(k, g.k, roi) && isStrong(g, index))
  )
    return true;
  const toIndices = multiply(transpose(directBasis(candidate.phase.cell)), invert(fit.lattice));
  const hkl = roundedVector(apply(toIndices, k));
  const node = apply(invert(toIndices), hkl);
  if (!isNear(k, node, roi)) return false;
  const { amplitude } = reflectionOf(candidate.phase, miller(...hkl));
  return amplitude > MIN_AMPLITUDE && structureFactorsAt(roi.cloud, [node])[0].amplitude > least;
}

/** The ROI's peaks that a solution has no reflection for, highest first. */
export const unexplainedPeaks = (roi: SearchedRoi, solution: Solution): Peak[] =>
  roi.peaks.filter((peak) => !isExplained(peak, solution, roi));

/** Where the sums of a peak and the solution's reflections would be strongest. */
function sumsWith(peak: Vector, { fit, envelope }: Solution, roi: SearchedRoi): Vector[] {
  const isApart = (a: Vector, b: Vector): boolean => !isNear(a, b, roi);
  return fit.factors.phasors
    .flatMap(({ k }) => [add(peak, k), subtract(peak, k)])
    .filter((k) => norm(k) > roi.band.least && norm(k) < roi.band.most && isApart(k, peak))
    .map((k) => ({ k, height: envelope.at(k) }))
    .sort((a, b) => b.height - a.height)
    .slice(0, 2 * SUMS_TESTED)
    .filter(({ k }, index, all) => all.slice(0, index).every((other) => isApart(k, other.k)))
    .slice(0, SUMS_TESTED)
    .map(({ k }) => k);
}

function shows(powers: number[], { cloud, peaks, background }: SearchedRoi): boolean {
  return cosetShows(powers, Math.sqrt(peaks[0].power / cloud.count), background);
}

/** The unexplained peaks that are too strong to pass over, and are no noise. */
function* contraryPeaks(
  roi: SearchedRoi,
  solution: Solution,
  unexplained: Peak[],
  least: number,
): SpectrumQuery<Peak[]> {
  const { cloud, background } = roi;
  const strong = unexplained.filter(
    ({ k, power }) => power > cloud.count * (least * solution.envelope.at(k)) ** 2,
  );
  const isSure = ({ power }: Peak): boolean =>
    tailExponent(power / background, cloud.count) > SURE_POWER;
  const sums = strong.map((peak) => (isSure(peak) ? [] : sumsWith(peak.k, solution, roi)));
  if (sums.every((vectors) => vectors.length === 0)) return strong.filter(isSure);
  const powers = yield* powersAtEach(sums.map(triplesOf));
  return strong.filter((peak, index) => isSure(peak) || shows(powers[index], roi));
}

/** The highest peak of each set of places between the solution's reflections that shows, and strongly. */
function* peaksBetween(roi: SearchedRoi, solution: Solution, least: number): SpectrumQuery<Peak[]> {
  const { candidate, fit, envelope } = solution;
  const places = candidate.cosets.map((coset) => applyToEach(fit.lattice, triplesOf(coset)));
  const powers = yield* powersAtEach(places);
  return powers.flatMap((seen, number) => {
    if (!shows(seen, roi)) return [];
    const coset = seen.map((_, index) => rowOf(places[number], index));
    const full = roi.cloud.count * sum(coset.map((k) => envelope.at(k) ** 2));
    const isStrong = sum(seen) - coset.length * roi.background > least ** 2 * full;
    const peaks = coset.map((k, index) => ({ k, power: seen[index] }));
    const top = highest(peaks, ({ power }) => power);
    return isStrong && !isExplained(top, solution, roi) ? top : [];
  });
}

/**
 * Whether the atoms that a solution rests on show planes that its phase does not have. The planes of a second grain come
 * from other atoms, and do not count, unless the solution is itself pieced together from the planes of two grains.
 */
export function* isContradicted(
  roi: SearchedRoi,
  solution: Solution,
  unexplained: Peak[],
  { candidates }: Pick<Phases, "candidates">,
): SpectrumQuery<boolean> {
  const mayHaveHoles = candidates.includes(null);
  const faintest = mayHaveHoles ? HOLES_AMPLITUDE : FAINT_AMPLITUDE;
  const { cloud, covariance, radius, band, regions } = roi;
  const contrary = [
    ...(yield* contraryPeaks(roi, solution, unexplained, faintest)),
    ...(yield* peaksBetween(roi, solution, faintest)),
  ];
  if (contrary.length === 0) return false;
  const factors = solution.fit.factors.phasors;
  const [first, ...next] = factors.toSorted((a, b) => b.amplitude - a.amplitude).slice(0, 3);
  const least = Math.min(next[0].amplitude, MIN_VISIBLE_SNR * Math.sqrt(cloud.count));
  const placing = factors
    .filter(({ amplitude }) => amplitude >= least)
    .slice(0, PLACING_REFLECTIONS);
  return (
    next.some((factor) => factor.amplitude >= least && !regions.coincide(first, factor)) ||
    contrary.some(({ k }) => {
      const top = climb(cloud, covariance, radius, k, band);
      return (
        !isExplained({ k: top.k, power: top.amplitude ** 2 / cloud.count }, solution, roi) &&
        placing.every(
          (factor) =>
            factor.amplitude < PLACING_FRACTION * top.amplitude || regions.coincide(factor, top),
        )
      );
    })
  );
}
