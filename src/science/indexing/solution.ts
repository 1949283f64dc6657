import { nearestRotation } from "../crystal/rotation.js";
import { apply, determinant, IDENTITY, multiply, transpose, type Matrix } from "../math/vector.js";
import { wavesAt } from "../signal/waves.js";
import type { Candidate } from "./candidate.js";
import { Envelope, explain } from "./envelope.js";
import { assess, refine, RIGID, STRAINED, type Fit, type Sample } from "./refine.js";

/** One phase in one refined orientation, and how it accounts for an ROI. */
export interface Solution {
  phase: number;
  candidate: Candidate;
  fit: Fit;
  /** The estimated r.m.s. angular error, in degrees. */
  error: number;
  /** The root sum of squares of the principal strains, less the change of scale. */
  shear: number;
  /** P of each of the candidate's reflections. */
  powers: number[];
  envelope: Envelope;
  /** ln of its likelihood over that of noise, with all atoms counted alike. */
  likelihood: number;
  /** False if reflections are missing that this structure must show. */
  complete: boolean;
}

/** Where a fit begins. */
export interface Start {
  phase: number;
  candidate: Candidate;
  lattice: Matrix;
  /** About the P of each of the candidate's reflections. */
  powers: ArrayLike<number>;
}

/** Reflections that start weaker than this add nothing to a fit, and are measured only at its end. */
const WORTH_FITTING = 4;

function shearOf(lattice: Matrix): number {
  const stretch = multiply(transpose(nearestRotation(lattice)), lattice);
  const size = Math.cbrt(determinant(lattice));
  return Math.hypot(...stretch.map((value, index) => value / size - IDENTITY[index]));
}

/** Refines a lattice, with strain only if the data call for it, and measures all the candidate's reflections. */
export function solve(sample: Sample, start: Start): Solution {
  const { phase, candidate } = start;
  const { reflections, scanned } = candidate;
  const fitFrom = (lattice: Matrix, freedom: number, rough: ArrayLike<number>) => {
    const fitted = reflections.filter(
      (_, index) => index < scanned || rough[index] > WORTH_FITTING,
    );
    const fit = refine(
      sample,
      fitted.map(({ k }) => k),
      lattice,
      freedom,
    );
    return { fitted, fit, ...assess(sample, fit) };
  };
  const powersOn = (lattice: Matrix): number[] =>
    wavesAt(
      sample.cloud,
      reflections.map(({ k }) => apply(lattice, k)),
    ).map(({ amplitude }) => amplitude ** 2 / sample.cloud.count);
  const rigid = fitFrom(start.lattice, RIGID, start.powers);
  const { fitted, fit, error } = rigid.strained
    ? fitFrom(rigid.fit.lattice, STRAINED, powersOn(rigid.fit.lattice))
    : rigid;
  const others = reflections.filter((reflection) => !fitted.includes(reflection));
  const waves = [
    ...fit.waves,
    ...wavesAt(
      sample.cloud,
      others.map(({ k }) => apply(fit.lattice, k)),
    ),
  ];

  const measured = [...fitted, ...others];
  const noise = Math.sqrt(sample.cloud.count);
  const observations = reflections.map((reflection) => {
    const { k, amplitude } = waves[measured.indexOf(reflection)];
    return { k, seen: amplitude / noise, ideal: reflection.amplitude * noise };
  });
  const powers = observations.map(({ seen }) => seen ** 2);
  const envelope = new Envelope(observations);
  const shear = shearOf(fit.lattice);
  return {
    phase,
    candidate,
    fit,
    error,
    shear,
    powers,
    envelope,
    ...explain(observations, envelope),
  };
}
