/**
 * Orienting an ROI from its neighbours' lattices, with no transform and no search. They are fitted and tested
 * on the ROI's own atoms, as after a search. One is accepted only if they fill so much of the ROI that a search
 * could find nothing better. Otherwise grains would spread across their boundaries.
 */

import type { Vector } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { climb, upward } from "../signal/planes.js";
import { LEAST_CHANCE, type Band } from "../signal/significance.js";
import { orientedRoi, pValueOf, type IndexerSettings, type RoiResult } from "./indexer.js";
import {
  canGuideNeighbours,
  outweighsUnknownAtoms,
  summarizeLattice,
  type MeasuredPlanes,
  type NeighbourLattice,
} from "./neighbour-lattice.js";
import {
  fractionBeside,
  highestFraction,
  highestKappa,
  probeForFit,
  probeLattice,
  type Probe,
} from "./neighbour-probes.js";
import { Orienter, type OrientationResult } from "./orient.js";
import { LAST_STEP_IF_FILLED, type RoiAtoms } from "./refine.js";
import { solve, type Solution } from "./solution.js";

/** If the nearest lattice fills this fraction of the ROI, no other is probed. A judgement: none could then win. */
const SOLE_LATTICE_FRACTION = 0.75;
/** A lattice is fitted too if it seems to fill this much of what the fullest does. A judgement of a probe's error. */
const CONTENDER_RATIO = 0.75;
/** From this fraction on, a lattice's atoms lie like all the ROI's, whose covariance gives a fit its curvature. */
const FILLED_FRACTION = 0.85;
/** A climb raises P by about 1.5, as it has three free parameters. So reflections this close to the strongest may pass it. */
const CLOSE_POWER = 4;

/** Probes the lattices, nearest first, and returns the probes, fullest first. It takes kernel memory, in the caller's scope. */
function probeAll(cloud: Cloud, lattices: readonly NeighbourLattice[]): Probe[] {
  const probes = [probeForFit(cloud, lattices[0])];
  if (probes[0].fraction > SOLE_LATTICE_FRACTION || lattices.length === 1) return probes;
  for (let at = 1; at < lattices.length; at++) probes.push(probeLattice(cloud, lattices[at]));
  return probes.sort((a, b) => b.fraction - a.fraction);
}

/**
 * Whether a fit may end with its first step. That leaves its powers up to 0.6 % short, so nothing may rest on
 * them: no other lattice or phase contends, and the p-value is below the least that is stated.
 */
function needsOneStep(contenders: Probe[]): boolean {
  const { lattice, fraction } = contenders[0];
  const logExpected =
    lattice.orientation.logExpected * Math.min(1, fraction / lattice.fraction) ** 2;
  return (
    contenders.length === 1 &&
    lattice.starts.length === 1 &&
    fraction > FILLED_FRACTION &&
    pValueOf(Infinity, logExpected) === LEAST_CHANCE
  );
}

/** Fits the lattices that may be the fullest, and chooses among them. `winner` is the probe of the chosen one. */
function fitContenders(
  roi: RoiAtoms,
  radius: number,
  probes: Probe[],
  settings: IndexerSettings,
): { oriented: OrientationResult; winner: Probe } | undefined {
  const fullest = probes[0];
  const contenders = probes.filter(
    ({ fraction }) => fraction >= CONTENDER_RATIO * fullest.fraction,
  );
  const orienter = new Orienter(roi, radius, settings);
  // This ROI's ions may allow a phase that was not looked for in the neighbour, and only a search could find it.
  const wasSought = (phase: number): boolean =>
    contenders.every(({ lattice }) => lattice.sought.includes(phase));
  if (!orienter.sought.every(wasSought)) return undefined;

  const lastStep = needsOneStep(contenders) ? LAST_STEP_IF_FILLED : undefined;
  const solutions: Solution[] = [];
  const probeOf: Probe[] = [];
  for (const probe of contenders) {
    const { starts } = probe.lattice;
    for (const start of starts) {
      if (!orienter.sought.includes(start.phase)) continue;
      const measurement = start === starts[0] ? probe.measurement : undefined;
      solutions.push(solve(roi, start, { measurement, lastStep }));
      probeOf.push(probe);
    }
  }
  // The background is not measured again, so a neighbour's lattice is accepted only if p < significance².
  const strict = settings.significance ** 2;
  const oriented = orienter.choose(solutions, [], fullest.lattice.nullModel, strict);
  if (typeof oriented !== "object") return undefined;
  return { oriented, winner: probeOf[solutions.indexOf(oriented.winner)] };
}

/** The ROI's strongest planes, by a climb from each reflection that may be they. */
function strongestAmong(
  { cloud, covariance }: RoiAtoms,
  radius: number,
  { strongest }: NeighbourLattice,
  losers: Probe[],
  band: Band,
): MeasuredPlanes {
  const most = cloud.count * Math.max(strongest[0].kappa, highestKappa(losers)) ** 2;
  const starts: Vector[] = [];
  for (const { k, kappa } of strongest)
    if (cloud.count * kappa ** 2 > most - CLOSE_POWER) starts.push(k);
  // The other lattices were not refined, so their reflections have more to gain.
  for (const { lattice, kappas } of losers) {
    for (let rank = 0; rank < kappas.length; rank++)
      if (cloud.count * kappas[rank] ** 2 > CONTENDER_RATIO * most)
        starts.push(lattice.strongest[rank].k);
  }
  let top = climb(cloud, covariance, radius, starts[0], band);
  for (let at = 1; at < starts.length; at++) {
    const next = climb(cloud, covariance, radius, starts[at], band);
    if (next.amplitude > top.amplitude) top = next;
  }
  return { k: upward(top.k), kappa: top.amplitude / cloud.count };
}

/**
 * Takes kernel memory, in the caller's scope.
 * @param lattices Distinct ones, the nearest first.
 * @returns The ROI's result, and its lattice if that can guide others. Undefined if the ROI needs a search after all.
 */
export function indexFromNeighbours(
  cloud: Cloud,
  radius: number,
  lattices: readonly NeighbourLattice[],
  settings: IndexerSettings,
): { result: RoiResult; lattice?: NeighbourLattice } | undefined {
  const probes = probeAll(cloud, lattices);
  const kappa = highestKappa(probes);
  const leavesLittleUnknown = (
    main: NeighbourLattice,
    fraction: number,
    others: Probe[],
  ): boolean =>
    outweighsUnknownAtoms(fraction, kappa, fractionBeside(main, others, cloud.count, radius));

  // The test is made twice: on the probes, which spares a hopeless fit, and then on the fitted lattice.
  const fullest = probes[0];
  if (!leavesLittleUnknown(fullest.lattice, fullest.fraction, probes.slice(1))) return undefined;
  const roi = { cloud, covariance: cloud.covariance() };
  const fitted = fitContenders(roi, radius, probes, settings);
  if (!fitted) return undefined;
  const lattice = summarizeLattice(fitted.oriented, cloud.count);
  lattice.fraction = Math.min(lattice.fraction, highestFraction(fitted.winner, cloud.count));
  const losers = probes.filter((probe) => probe !== fitted.winner);
  if (!leavesLittleUnknown(lattice, lattice.fraction, losers)) return undefined;
  // The reflections that twins share raise both their probes, and can put the lesser twin first.
  const isFuller = (loser: Probe): boolean =>
    fractionBeside(lattice, [loser], cloud.count, radius) > lattice.fraction;
  if (losers.some(isFuller)) return undefined;

  const pValue = pValueOf(Infinity, fitted.oriented.orientation.logExpected);
  const planes = strongestAmong(roi, radius, lattice, losers, settings.band);
  const result = orientedRoi(pValue, planes, fitted.oriented);
  return { result, lattice: canGuideNeighbours(lattice) ? lattice : undefined };
}
