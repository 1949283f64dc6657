/**
 * The coarse search. Each of the highest peaks is taken in turn as each reflection of about its length.
 * That fixes the lattice's scale and two of its three angles, and leaves a scan about one axis. It costs
 * a small part of a search over all rotations, whatever the symmetry, the radius or the scale.
 */

import { disorientation, frameOf, fromRotationVector } from "../crystal/rotation.js";
import { sum } from "../math/statistics.js";
import {
  applyToEach,
  degrees,
  dot,
  multiply,
  norm,
  perpendicular,
  scale,
  scaled,
  unit,
  type Matrix,
  type Vector,
} from "../math/vector.js";
import { scanOf, scoresOf, type SpectrumQuery, type Peak, type Scan } from "../signal/query.js";
import type { Candidate } from "./candidate.js";

export interface Guess {
  rotation: Matrix;
  /** Observed |k| over nominal. */
  stretch: number;
  /** Σ ln(1 + P/3) over the scanned reflections, less what noise would give. The logarithm keeps one strong reflection from outvoting the rest. */
  score: number;
}

export interface Search {
  /** Distinct orientations that score nearly as well as the best, best first. */
  guesses: Guess[];
  /** How many independent orientations were looked at. */
  trials: number;
}

/** A judgement: at a boundary the highest peaks are divided between two or three grains, and each needs one. */
const MOST_PEAKS = 6;
/** Peaks nearer than this in direction are taken as orders or side lobes of one set of planes: a judgement. */
const SAME_PLANES_RAD = 0.15;
/** The mean of ln(1 + P/3) among random points: e³ E₁(3), as P is exponential. */
const NOISE_SCORE = 0.262;
/** Guesses with this fraction of the best score are refined too, as the coarse spectrum can misrank them: a judgement. */
const CLOSE_FRACTION = 0.75;
/** Enough for the variants of a lattice that is more symmetric than its crystal. */
const MOST_GUESSES = 12;
/** A peak's half-width in k is about 0.3/R. The scan moves the outermost reflection by this over R a step. */
const SCAN_STEP = 0.35;

export const areSamePlanes = (a: Vector, b: Vector): boolean =>
  dot(a, b) ** 2 > Math.cos(SAME_PLANES_RAD) ** 2 * dot(a, a) * dot(b, b);

/** The highest peaks, less those that are further orders or side lobes of a higher one. */
export function anchorPeaks(peaks: readonly Peak[]): Peak[] {
  const distinct: Peak[] = [];
  for (let rank = 0; rank < peaks.length && distinct.length < MOST_PEAKS; rank++) {
    const { k } = peaks[rank];
    if (peaks.findIndex((other) => areSamePlanes(other.k, k)) === rank) distinct.push(peaks[rank]);
  }
  return distinct;
}

function greatest(scores: Float32Array): number {
  let most = -Infinity;
  for (let step = 0; step < scores.length; step++) if (scores[step] > most) most = scores[step];
  return most;
}

/** @param tolerance How far the lattice's spacings may be from nominal, as a fraction. */
export function* searchAbout(
  peaks: readonly Peak[],
  candidate: Candidate,
  radius: number,
  tolerance: number,
): SpectrumQuery<Search> {
  const scanned = candidate.reflections.slice(0, candidate.scanned);
  const outermost = Math.max(...scanned.map(({ length }) => length));
  const longestStepRad = SCAN_STEP / (radius * outermost);
  const nominal = candidate.nominal.vectors.slice(0, 3 * scanned.length);
  const scans: { scan: Scan; axis: Vector; start: Matrix; stretch: number }[] = [];
  for (const peak of peaks) {
    const length = norm(peak.k);
    const axis = unit(peak.k);
    const toAxis = frameOf(axis, perpendicular(axis));
    for (const anchor of candidate.anchors) {
      const stretch = length / anchor.length;
      if (Math.abs(1 / stretch - 1) > tolerance) continue;
      const start = multiply(toAxis, anchor.fromCrystal);
      const steps = Math.ceil((2 * Math.PI) / anchor.fold / longestStepRad);
      const vectors = applyToEach(scaled(start, stretch), nominal);
      const scan = scanOf(vectors, axis, steps, (2 * Math.PI) / anchor.fold / steps);
      scans.push({ scan, axis, start, stretch });
    }
  }
  const all = yield* scoresOf(scans.map(({ scan }) => scan));

  const noise = NOISE_SCORE * scanned.length;
  const trials = sum(all.map(({ length }) => length));
  const best = Math.max(0, ...all.map((scores) => greatest(scores) - noise));
  const found: Guess[] = [];
  scans.forEach(({ scan: { steps, stepRad }, axis, start, stretch }, index) => {
    const scores = all[index];
    for (let step = 0; step < steps; step++) {
      const raw = scores[step];
      if (raw - noise < CLOSE_FRACTION * best) continue;
      const [before, after] = [scores[(step + steps - 1) % steps], scores[(step + 1) % steps]];
      if (raw < before || raw <= after) continue;
      // The top of the parabola through the three scores.
      const top = step + (after - before) / (2 * (2 * raw - before - after));
      const rotation = multiply(fromRotationVector(scale(axis, top * stepRad)), start);
      found.push({ rotation, stretch, score: raw - noise });
    }
  });

  const guesses: Guess[] = [];
  const same = (a: Guess, b: Guess): boolean =>
    Math.abs(a.stretch - b.stretch) < 2 * longestStepRad &&
    disorientation(a.rotation, b.rotation, candidate.rotations) < degrees(2 * longestStepRad);
  for (const guess of found.sort((a, b) => b.score - a.score)) {
    if (guesses.length < MOST_GUESSES && !guesses.some((other) => same(guess, other)))
      guesses.push(guess);
  }
  return { guesses, trials };
}
