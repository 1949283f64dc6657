/**
 * An ROI's lattice from its peaks, with no phase assumed. Any three peaks out of a plane span a reciprocal lattice. The
 * one that holds the most of the other peaks is taken, and made finer wherever a peak of the same atoms falls at a
 * simple fraction of it. It is then refined by exact sums, and must predict reflections beyond those that it was built on.
 */

import { STRAINED } from "../indexing/curvature.js";
import { MIN_VISIBLE_SNR } from "../indexing/envelope.js";
import { nominalOf, refine, type RoiAtoms } from "../indexing/refine.js";
import type { Regions } from "../indexing/regions.js";
import { highest, sum } from "../math/statistics.js";
import {
  angleBetweenLines,
  apply,
  cross,
  distance,
  dot,
  IDENTITY,
  invert,
  norm,
  scale,
  type Vector,
} from "../math/vector.js";
import { climb } from "../signal/planes.js";
import type { Peak } from "../signal/query.js";
import { tailExponent, type Band } from "../signal/significance.js";
import type { Phasor } from "../signal/structure-factors.js";
import { phasorsAt, recipeFor } from "../signal/waves.js";
import { extended, matrixOf, reduced, roundedVector, volumeOf, type Basis } from "./basis.js";
import { cosetShows, cosetsOf, DIVISORS, nodesOf, type Place } from "./cosets.js";
import { FAINT_AMPLITUDE, nameLattice, type NamedLattice } from "./named-lattice.js";

/** An ROI whose spectrum has been searched. */
export interface SearchedRoi extends RoiAtoms {
  radius: number;
  band: Band;
  /** Positions that were rounded to a step s repeat each peak at intervals of 1/s: its aliases. 0 for an axis that has none. */
  gridSteps?: readonly number[];
  /** Highest first. */
  peaks: readonly Peak[];
  /** The mean noise power. */
  background: number;
  regions: Regions;
}

export interface FreeLattice extends NamedLattice {
  /** The summed P of its visible reflections. */
  power: number;
}

/** Random points give a peak of this P somewhere in the band of every other ROI. Lower ones are no use to build on. */
const SEED_POWER = 16;
/** The coarse spectrum shows about this much of a peak's power. */
const COARSE_FRACTION = 0.85;
/** A side lobe has 0.007 of its peak's power in a whole sphere, and up to 0.05 in one that a face cuts. */
const SIDE_LOBE_FRACTION = 0.06;
/** Bases are drawn from this many peaks, which makes 56 of them. */
const BASIS_PEAKS = 8;
/** A peak lies on a node if within this many cycles per nm, over the radius in nm: two thirds of its half-width. */
const ON_NODE = 0.2;
/** Nodes nearer to each other than this, over the radius, are not resolved: a sphere's peak first falls to 0 at 0.72. */
const RESOLVED = 1;
/** The nodes that are measured, nearest first. They bound the time. */
const MOST_NODES = 80;
/**
 * Three sets of planes span a lattice whatever they are, and one zone can be shared by two grains. So this many sets
 * must show, `outsideZone` of them outside any one zone. At the √P that counts as visible, each that the basis did not
 * fix has a chance of e⁻¹².
 */
const LEAST_PLANES = { all: 6, outsideZone: 2 };

const powerOf = ({ cloud, background }: SearchedRoi, { amplitude }: Phasor): number =>
  amplitude ** 2 / cloud.count / background;

const phasorsOn = ({ cloud }: SearchedRoi, places: Place[]): Phasor[] =>
  phasorsAt(
    cloud,
    places.map(({ k }) => k),
    recipeFor(places.map(({ indices }) => indices)),
  );

/** F at the places of each of a lattice's cosets. */
function phasorsBetween(roi: SearchedRoi, basis: Basis): Phasor[][] {
  return DIVISORS.flatMap((divisor) => {
    const cosets = cosetsOf(basis, roi.band, divisor);
    // Nearest first, each place is soon found to be the sum of two before it.
    const places = cosets.flat().sort((a, b) => a.length - b.length);
    const phasors = new Map(phasorsOn(roi, places).map((phasor, at) => [places[at], phasor]));
    return cosets.map((coset) => coset.map((place) => phasors.get(place) as Phasor));
  });
}

/** The tops of the peaks that are above chance and come from the same atoms as all higher ones, highest first. */
function seedsOf(roi: SearchedRoi): Phasor[] {
  const { cloud, covariance, radius, band, peaks, background, regions } = roi;
  const isHigh = (power: number): boolean => tailExponent(power, cloud.count) > SEED_POWER;
  // Of a peak and its aliases, the strongest is that within the Nyquist limit.
  const isBeyondNyquist = (k: Vector): boolean =>
    roi.gridSteps?.some((step, axis) => Math.abs(k[axis]) * step > 0.5) ?? false;
  const high = peaks.filter(
    ({ k, power }) =>
      !isBeyondNyquist(k) &&
      power > SIDE_LOBE_FRACTION * peaks[0].power &&
      isHigh(power / background / COARSE_FRACTION),
  );
  if (high.length < 4) return [];
  return high
    .map(({ k }) => climb(cloud, covariance, radius, k, band))
    .filter((top) => isHigh(powerOf(roi, top)))
    .sort((a, b) => b.amplitude - a.amplitude)
    .reduce<Phasor[]>(
      (kept, top) => (kept.every((other) => regions.coincide(other, top)) ? [...kept, top] : kept),
      [],
    );
}

/** The test of whether k lies on a lattice, or on one that is `divisor` times finer. It gives that node's indices. */
function indexerOf(basis: Basis, radius: number) {
  const matrix = matrixOf(basis);
  const inverse = invert(matrix);
  return (k: Vector, divisor = 1): Vector | undefined => {
    const indices = roundedVector(scale(apply(inverse, k), divisor));
    const miss = distance(k, scale(apply(matrix, indices), 1 / divisor));
    return miss < ON_NODE / radius ? indices : undefined;
  };
}

const isResolved = ([shortest]: Basis, radius: number): boolean =>
  norm(shortest) > RESOLVED / radius;

/** Of the lattices that three seeds span, the one that holds the most power; the coarsest of equals. */
function firstBasis(seeds: Phasor[], radius: number): Basis | undefined {
  const vectors = seeds.slice(0, BASIS_PEAKS).map(({ k }) => k);
  const bases = vectors.flatMap((a, i) =>
    vectors.slice(0, i).flatMap((b, j) => vectors.slice(0, j).map((c): Basis => [a, b, c])),
  );
  const scored = bases
    .filter((basis) => volumeOf(basis) > (RESOLVED / radius) * norm(cross(basis[0], basis[1])))
    .map(reduced)
    .filter((basis) => isResolved(basis, radius))
    .map((basis) => {
      const indicesOf = indexerOf(basis, radius);
      const held = seeds.filter(({ k }) => indicesOf(k));
      return { basis, power: sum(held.map(({ amplitude }) => amplitude ** 2)) };
    })
    .sort((a, b) => b.power - a.power || volumeOf(b.basis) - volumeOf(a.basis));
  return scored.at(0)?.basis;
}

/** Moves a lattice to where its seeds are strongest. */
function fitted(roi: SearchedRoi, basis: Basis, seeds: Phasor[]): Basis {
  const indicesOf = indexerOf(basis, roi.radius);
  const held = seeds.map(({ k }) => indicesOf(k)).filter((indices) => indices !== undefined);
  const nominal = nominalOf(held.map((hkl) => ({ k: apply(matrixOf(basis), hkl), hkl })));
  const { lattice } = refine(roi, nominal, IDENTITY, STRAINED);
  return basis.map((vector) => apply(lattice, vector)) as Basis;
}

/** The highest peak that shows between a lattice's nodes and comes from the seeds' atoms, though it made no seed. */
function peakBetween(roi: SearchedRoi, basis: Basis, seeds: Phasor[]): Phasor[] {
  const [{ cloud, regions }, [top]] = [roi, seeds];
  return phasorsBetween(roi, basis)
    .filter((factors) =>
      cosetShows(
        factors.map((factor) => powerOf(roi, factor)),
        top.amplitude / cloud.count,
      ),
    )
    .map((factors) => highest(factors, ({ amplitude }) => amplitude))
    .filter(({ amplitude }) => amplitude > FAINT_AMPLITUDE * top.amplitude)
    .filter((peak) => seeds.every((seed) => regions.coincide(seed, peak)))
    .sort((a, b) => b.amplitude - a.amplitude)
    .slice(0, 1);
}

/** Adds to a lattice each of these peaks that lies at a simple fraction of it. */
function completed(start: Basis, peaks: Phasor[], radius: number): Basis {
  return peaks.reduce((basis, { k }) => {
    const indicesOf = indexerOf(basis, radius);
    const divisor = DIVISORS.find((each) => indicesOf(k, each));
    if (indicesOf(k) || !divisor) return basis;
    const finer = extended(basis, indicesOf(k, divisor) as Vector, divisor);
    return isResolved(finer, radius) ? finer : basis;
  }, start);
}

/** Whether enough sets of planes show for a lattice in three dimensions. `visible` come strongest first. */
function spansSpace(visible: Phasor[]): boolean {
  const rows = visible
    .map(({ k }) => k)
    .filter((k, index, all) => all.findIndex((g) => angleBetweenLines(g, k) < 1e-3) === index);
  if (rows.length < LEAST_PLANES.all) return false;
  const outside = (zone: Vector): number =>
    rows.filter((k) => Math.abs(dot(k, zone)) > 1e-3 * norm(k) * norm(zone)).length;
  // A zone that lacks at most one set has two of any three.
  return [0, 1, 2].every(
    (index) => outside(cross(rows[index], rows[(index + 1) % 3])) >= LEAST_PLANES.outsideZone,
  );
}

/** The lattice that gives the most of an ROI's peaks. Undefined if too few planes show to fix one. */
export function latticeFromPeaks(roi: SearchedRoi): FreeLattice | undefined {
  const { cloud, radius, band, background } = roi;
  const seeds = seedsOf(roi);
  const first = firstBasis(seeds, radius);
  if (!first) return undefined;
  const coarse = fitted(roi, first, seeds);
  const seeded = fitted(roi, completed(coarse, seeds, radius), seeds);
  if (!seeded.flat().every(Number.isFinite) || !isResolved(reduced(seeded), radius))
    return undefined;
  // Two passes reach hcp from its strongest planes alone, which span a cell six times too small.
  const between = peakBetween(roi, seeded, seeds);
  const once = completed(seeded, between, radius);
  const basis =
    once === seeded
      ? once
      : completed(once, peakBetween(roi, once, [...seeds, ...between]), radius);

  const factors = phasorsOn(roi, nodesOf(basis, band, MOST_NODES));
  const visible = factors
    .filter((factor) => powerOf(roi, factor) >= MIN_VISIBLE_SNR ** 2)
    .sort((a, b) => b.amplitude - a.amplitude);
  if (!spansSpace(visible)) return undefined;
  const nodes = factors.map((factor) => ({ k: factor.k, seen: Math.sqrt(powerOf(roi, factor)) }));
  return {
    ...nameLattice(basis, nodes, cloud.count / background),
    power: sum(visible.map((factor) => powerOf(roi, factor))),
  };
}
