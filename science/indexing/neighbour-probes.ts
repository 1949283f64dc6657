/** How much of an ROI a neighbour's lattice fills, judged by its strongest reflections and with no fit. */

import { once } from "../../base/once.js";
import { hasPlanesNear, triplesOf, zeros } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { factorsAt, recipeFor } from "../signal/waves.js";
import type { Candidate } from "./candidate.js";
import { NOISE_ALLOWANCE, type NeighbourLattice } from "./neighbour-lattice.js";
import { measureLattice, type Measurement } from "./refine.js";

/** Reflections this far apart, over R, do not raise each other: a sphere's peak first falls to 0 at 0.72. */
const MIN_PEAK_SEPARATION = 0.6;

export interface Probe {
  lattice: NeighbourLattice;
  /** Of each of the lattice's `strongest`, in this ROI. */
  kappas: number[];
  /** Of this ROI's atoms on the lattice, by least squares. It comes out too high for a twin. */
  fraction: number;
  /** Of all its reflections, for the fit of its first start. */
  measurement?: Measurement;
}

/** The same few reflections are the strongest again and again, so the recipe for each list of them is kept. */
const recipes = new WeakMap<Candidate, Map<string, number[]>>();

function recipeOf(candidate: Candidate, indices: number[]): number[] {
  if (!recipes.has(candidate)) recipes.set(candidate, new Map());
  return once(recipes.get(candidate) as Map<string, number[]>, indices.join(), () =>
    recipeFor(indices.map((index) => candidate.reflections[index].hkl)),
  );
}

export function probeLattice(cloud: Cloud, lattice: NeighbourLattice): Probe {
  const { strongest, starts } = lattice;
  const recipe = recipeOf(
    starts[0].candidate,
    strongest.map(({ index }) => index),
  );
  const { amplitudes } = factorsAt(cloud, triplesOf(strongest.map(({ k }) => k)), recipe);
  return probeFrom(amplitudes, cloud.count, lattice, undefined);
}

/** The same for a lattice that is likely to be fitted. It takes kernel memory, in the caller's scope. */
export function probeForFit(cloud: Cloud, lattice: NeighbourLattice): Probe {
  const { strongest, starts } = lattice;
  const measurement = measureLattice(cloud, starts[0].candidate.nominal, starts[0].lattice);
  const amplitudes = zeros(strongest.length);
  for (let rank = 0; rank < strongest.length; rank++)
    amplitudes[rank] = measurement.factors.amplitudes[strongest[rank].index];
  return probeFrom(amplitudes, cloud.count, lattice, measurement);
}

function probeFrom(
  amplitudes: number[],
  atoms: number,
  lattice: NeighbourLattice,
  measurement: Measurement | undefined,
): Probe {
  const kappas = zeros(amplitudes.length);
  let overlap = 0;
  let squares = 0;
  for (let rank = 0; rank < kappas.length; rank++) {
    const { kappa } = lattice.strongest[rank];
    kappas[rank] = amplitudes[rank] / atoms;
    overlap += kappa * kappas[rank];
    squares += kappa * kappa;
  }
  return { lattice, kappas, fraction: (lattice.fraction * overlap) / squares, measurement };
}

/** The highest κ that any of the probes measured. */
export function highestKappa(probes: readonly Probe[]): number {
  let most = 0;
  for (const { kappas } of probes)
    for (let rank = 0; rank < kappas.length; rank++) most = Math.max(most, kappas[rank]);
  return most;
}

/**
 * The most that a probed lattice can fill of the ROI, by the reflection that has fallen farthest from the neighbour's.
 * The envelope alone can take the lesser of two twins, with the strong reflection that they share, for a noisy whole.
 */
export function highestFraction({ lattice, kappas }: Probe, atoms: number): number {
  const allowance = NOISE_ALLOWANCE / Math.sqrt(atoms);
  let least = Infinity;
  for (let rank = 0; rank < kappas.length; rank++)
    least = Math.min(least, (kappas[rank] + allowance) / lattice.strongest[rank].kappa);
  return lattice.fraction * least;
}

/**
 * The fraction of the atoms that lie on the probed lattices and not on `main`. Each lattice is judged by its weakest
 * reflection, among those that no lattice before it could have raised.
 */
export function fractionBeside(
  main: NeighbourLattice,
  probes: readonly Probe[],
  atoms: number,
  radius: number,
): number {
  const separation = MIN_PEAK_SEPARATION / radius;
  let total = 0;
  for (let at = 0; at < probes.length; at++) {
    const { lattice, kappas } = probes[at];
    let own = 0;
    let least = Infinity;
    for (let rank = 0; rank < kappas.length; rank++) {
      const { k, kappa } = lattice.strongest[rank];
      let isTaken = hasPlanesNear(main.vectors, k, separation);
      for (let before = 0; before < at; before++)
        isTaken ||= hasPlanesNear(probes[before].lattice.vectors, k, separation);
      if (isTaken) continue;
      own++;
      // Noise alone gives κ of about 1/√N.
      least = Math.min(least, Math.sqrt(Math.max(0, kappas[rank] ** 2 - 1 / atoms)) / kappa);
    }
    if (own > 1) total += lattice.fraction * least;
  }
  return total;
}
