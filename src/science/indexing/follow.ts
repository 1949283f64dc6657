/**
 * Orienting an ROI from a neighbour's lattice, with no transform and no search. The lattice is fitted and
 * judged on the ROI's own atoms, as after a search. It is accepted only if it fills so much of the ROI that a
 * search could find nothing better, or grains would bleed across their boundaries.
 */

import { highest } from "../math/statistics.js";
import { apply, type Vector } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { climb, upward } from "../signal/planes.js";
import { wavesAt } from "../signal/waves.js";
import { SHOWS } from "./envelope.js";
import { pValueOf, type Finding, type IndexerSettings } from "./indexer.js";
import { Orienter, type Verdict } from "./orient.js";
import { solve, type Solution } from "./solution.js";

/** An oriented ROI whose lattice is worth trying on others. */
export interface Lead {
  verdict: Verdict;
  /** The share of its atoms that lie on the lattice. */
  fill: number;
  /** Its strongest reflections, strongest first. */
  strongest: { k: Vector; kappa: number }[];
}

/** A half, and a margin for the error of the estimate. */
const LEAST_FILL = 0.6;
/** The envelope has seven parameters. With no more reflections than that, its share is mostly its prior. */
const LEAST_SHOWING = 8;
/** Enough to tell a twin, which shares at most three of them. */
const PROBES = 6;
/** Where the envelope expects this √P, a shortfall is no noise; and noise is allowed for by this much. */
const TELLING = 8;
const NOISE_ALLOWANCE = 2;
/** A climb raises P by about 1.5, so reflections this close to the strongest may pass it. */
const CLOSE_POWER = 4;

/**
 * The share of an ROI's atoms that lie on a lattice; 0 if it cannot be told. A twin shares some reflections,
 * and they would raise the envelope, so the one that falls farthest short of it counts.
 */
function fillOf({ candidate, fit, envelope, powers }: Solution, atoms: number): number {
  if (powers.filter((power) => power >= SHOWS ** 2).length < LEAST_SHOWING) return 0;
  let least = 1;
  candidate.reflections.forEach(({ k, amplitude }, index) => {
    const expected = amplitude * Math.sqrt(atoms) * envelope.at(apply(fit.lattice, k));
    if (expected >= TELLING)
      least = Math.min(least, (Math.sqrt(powers[index]) + NOISE_ALLOWANCE) / expected);
  });
  return Math.min(1, envelope.share) * least;
}

/** Whether the other atoms could give neither a stronger lattice nor, even if perfectly ordered, stronger planes. */
const dominates = (fill: number, kappa: number): boolean => fill >= LEAST_FILL && kappa > 1 - fill;

/** Undefined unless the lattice dominates its ROI. */
export function leadOf(verdict: Verdict, atoms: number): Lead | undefined {
  const { candidate, fit, powers } = verdict.winner;
  const strongest = candidate.reflections
    .map(({ k }, index) => ({ k: apply(fit.lattice, k), kappa: Math.sqrt(powers[index] / atoms) }))
    .sort((a, b) => b.kappa - a.kappa)
    .slice(0, PROBES);
  const fill = fillOf(verdict.winner, atoms);
  return dominates(fill, strongest[0].kappa) ? { verdict, fill, strongest } : undefined;
}

/** A quick look, so that the fit is not tried where it would fail. */
function isPromising(cloud: Cloud, { fill, strongest }: Lead): boolean {
  const waves = wavesAt(
    cloud,
    strongest.map(({ k }) => k),
  );
  let [overlap, own] = [0, 0];
  strongest.forEach(({ kappa }, index) => {
    overlap += (kappa * waves[index].amplitude) / cloud.count;
    own += kappa * kappa;
  });
  return dominates((fill * overlap) / own, (strongest[0].kappa * overlap) / own);
}

/** Undefined if the ROI needs a search after all. */
export function follow(
  cloud: Cloud,
  radius: number,
  from: Lead,
  settings: IndexerSettings,
): { finding: Finding; lead: Lead } | undefined {
  if (!isPromising(cloud, from)) return undefined;
  const { alike, odds, sought } = from.verdict;
  const sample = { cloud, covariance: cloud.extent().covariance };
  const orienter = new Orienter(sample, radius, settings);
  if (orienter.sought.some((phase) => !sought.includes(phase))) return undefined;
  const solutions = alike
    .filter(({ phase }) => orienter.sought.includes(phase))
    .map((solution) => solve(sample, { ...solution, lattice: solution.fit.lattice }));
  // The neighbour's background stands in for this ROI's, so close calls are left to a search.
  const verdict = orienter.judge(solutions, [], odds, settings.significance ** 2);
  const lead = verdict && leadOf(verdict, cloud.count);
  if (!verdict || !lead) return undefined;

  const powerOf = ({ kappa }: { kappa: number }): number => cloud.count * kappa ** 2;
  const top = highest(
    lead.strongest
      .filter((own) => powerOf(own) > powerOf(lead.strongest[0]) - CLOSE_POWER)
      .map(({ k }) => climb(cloud, sample.covariance, radius, k, settings.band)),
    ({ amplitude }) => amplitude,
  );
  const planes = { k: upward(top.k), kappa: top.amplitude / cloud.count };
  const pValue = pValueOf(Infinity, verdict.orientation.logExpected);
  return { finding: { status: "oriented", pValue, planes, ...verdict }, lead };
}
