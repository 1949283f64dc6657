import { componentsOf } from "../crystal/reflections.js";
import { nearestRotation } from "../crystal/rotation.js";
import { generatedBy, matrixOf } from "../lattice/basis.js";
import {
  apply,
  determinant,
  invert,
  multiply,
  transpose,
  zeros,
  type Matrix,
} from "../math/vector.js";
import type { Candidate } from "./candidate.js";
import { RIGID, STRAINED } from "./curvature.js";
import {
  Envelope,
  isComplete,
  logLikelihood,
  logLikelihoodRatio,
  MIN_VISIBLE_SNR,
  type Observations,
} from "./envelope.js";
import { assess, refine, type Fit, type Measurement, type RoiAtoms } from "./refine.js";

/** One phase in one refined orientation, and how it accounts for an ROI. */
export interface Solution {
  phase: number;
  candidate: Candidate;
  fit: Fit;
  /** That of the polar decomposition of the lattice. */
  rotation: Matrix;
  /** The estimated r.m.s. angular error. */
  errorDeg: number;
  /** The root sum of squares of the principal strains, less the change of scale. */
  shear: number;
  /** P of each of the candidate's reflections. */
  powers: number[];
  envelope: Envelope;
  /** The reflections with all atoms counted alike, and the envelope's height at each. */
  observations: Observations;
  heights: number[];
  /** False if reflections are missing that this structure must show. */
  complete: boolean;
}

/** ln of a solution's likelihood over that of noise, with all atoms counted alike. */
export const likelihoodOf = ({ observations, heights }: Solution): number =>
  logLikelihood(observations, heights);

/** Where a fit begins. */
export interface Start {
  phase: number;
  candidate: Candidate;
  lattice: Matrix;
  /** About the P of each of the candidate's reflections. */
  powers: readonly number[];
}

/** What spares the fit of a neighbour's lattice some work. */
export interface Shortcuts {
  /** Of the start, on this ROI's atoms. */
  measurement?: Measurement;
  /** As in `refine`, for the fit without strain. */
  lastStep?: number;
}

/** Reflections that start with less power would add mostly noise to a fit. A judgement: noise passes it in 2 % of cases. */
const MIN_FITTED_POWER = 4;

function shearOf(lattice: Matrix, rotation: Matrix): number {
  const stretch = multiply(transpose(rotation), lattice);
  const size = Math.cbrt(determinant(lattice));
  let squares = 0;
  for (let at = 0; at < 9; at++) squares += (stretch[at] / size - (at % 4 === 0 ? 1 : 0)) ** 2;
  return Math.sqrt(squares);
}

/** ln of the odds against a phase's further reflections at which it is dropped. A judgement: 7 to 1, which a true phase seldom meets. */
const FURTHER_LOG_ODDS = 2;

/**
 * Whether the visible reflections are all those of a smaller cell, and the data speak against the phase's others. A
 * superstructure has every reflection of its parent, as ω has those of bcc, and is told only by these.
 */
function fitsSmallerCell(
  { reflections }: Candidate,
  { seen, ideal }: Observations,
  heights: readonly number[],
): boolean {
  let count = 0;
  for (let index = 0; index < seen.length; index++) if (seen[index] >= MIN_VISIBLE_SNR) count++;
  if (2 * count > reflections.length) return false;
  const visible = reflections.filter((_, index) => seen[index] >= MIN_VISIBLE_SNR);
  const basis = generatedBy(visible.map(({ hkl }) => componentsOf(hkl)));
  if (!basis) return false;
  const toIndices = invert(matrixOf(basis));
  const isFractional = (value: number): boolean => Math.abs(value - Math.round(value)) > 1e-6;
  let odds = 0;
  for (let index = 0; index < reflections.length; index++) {
    if (apply(toIndices, componentsOf(reflections[index].hkl)).some(isFractional))
      odds += logLikelihoodRatio(seen[index], ideal[index] * heights[index]);
  }
  return odds < -FURTHER_LOG_ODDS;
}

/** 1 for each reflection that is to be fitted, and 0 for the rest. */
function fittedAmong({ scanned }: Candidate, powers: readonly number[]): number[] {
  const counts = zeros(powers.length);
  for (let index = 0; index < powers.length; index++)
    if (index < scanned || powers[index] > MIN_FITTED_POWER) counts[index] = 1;
  return counts;
}

function powersOf({ factors: { amplitudes } }: Fit, atoms: number): number[] {
  const powers = zeros(amplitudes.length);
  for (let index = 0; index < powers.length; index++)
    powers[index] = (amplitudes[index] * amplitudes[index]) / atoms;
  return powers;
}

function observationsOf({ reflections }: Candidate, { factors }: Fit, atoms: number): Observations {
  const noise = Math.sqrt(atoms);
  const seen = zeros(reflections.length);
  const ideal = zeros(reflections.length);
  const families: number[] = [];
  for (let index = 0; index < reflections.length; index++) {
    seen[index] = factors.amplitudes[index] / noise;
    ideal[index] = reflections[index].amplitude * noise;
    families.push(reflections[index].family);
  }
  return { vectors: factors.vectors, seen, ideal, families };
}

/** Refines a lattice, with strain only if the data call for it, and measures all the candidate's reflections. */
export function solve(roi: RoiAtoms, start: Start, shortcuts?: Shortcuts): Solution {
  const { phase, candidate } = start;
  const atoms = roi.cloud.count;
  const from = shortcuts?.measurement ?? start.lattice;
  const counts = fittedAmong(candidate, start.powers);
  let fit = refine(roi, candidate.nominal, from, RIGID, counts, shortcuts?.lastStep);
  let assessed = assess(roi, fit);
  if (assessed.strained) {
    const visible = fittedAmong(candidate, powersOf(fit, atoms));
    fit = refine(roi, candidate.nominal, fit.lattice, STRAINED, visible);
    assessed = assess(roi, fit);
  }

  const observations = observationsOf(candidate, fit, atoms);
  const envelope = new Envelope(observations);
  const heights = envelope.atEach(observations.vectors);
  const rotation = nearestRotation(fit.lattice);
  return {
    phase,
    candidate,
    fit,
    rotation,
    errorDeg: assessed.errorDeg,
    shear: shearOf(fit.lattice, rotation),
    powers: powersOf(fit, atoms),
    envelope,
    observations,
    heights,
    complete:
      isComplete(observations, heights) && !fitsSmallerCell(candidate, observations, heights),
  };
}
