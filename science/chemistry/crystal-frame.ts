/** The frame of an oriented ROI: its lattice, its origin and its Debye–Waller envelope, from the fundamental reflections. */

import { STRAINED } from "../indexing/curvature.js";
import { nominalOf, refine, type Nominal } from "../indexing/refine.js";
import { LeastSquares } from "../math/least-squares.js";
import { highest, sum } from "../math/statistics.js";
import {
  add,
  apply,
  applyToEach,
  byAxis,
  determinant,
  dot,
  fromColumns,
  invert,
  multiply,
  norm,
  transpose,
  zeros,
  type Matrix,
  type Vector,
} from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { factorsAt } from "../signal/waves.js";
import { weighted, type Frame } from "./frame.js";
import { amplitudeOf, isFundamental, type Planes } from "./sublattices.js";

/** An orientation says nothing of a stretch along z, which the indexer allows to 12 %. A peak of an ROI is 4 % wide. */
const DEPTH_STRETCHES = [1, 0.96, 1.04, 0.92, 1.08, 0.88, 1.12];
/** The origin needs three independent reflections of this power, whose phases are then known to a twentieth of a turn. */
const LEAST_POWER = 6;
/** Origins that fit all ions at least this well, against the best, are left for the elements to choose between. */
const AS_GOOD_AN_ORIGIN = 0.9;
/** The fit of the envelope starts from a blur of 0.03 nm, and a step is held to about this change of 2π²σ², in nm². */
const ENVELOPE = { start: 0.018, step: 0.01, steps: 8 };

/** A fundamental reflection as the ROI shows it. */
interface Seen {
  hkl: Vector;
  k: Vector;
  power: number;
  /** Its amplitude in a perfect crystal, and as measured, for each ion. */
  ideal: number;
  kappa: number;
  /** hkl·origin, but for a whole number. */
  turns: number;
}

const misfitOf = ({ hkl, turns }: Seen, origin: Vector): number =>
  2 * Math.PI * (turns - dot(hkl, origin));

/** One step of Newton's method, from an origin that only three reflections gave. */
function refinedOrigin(seen: Seen[], origin: Vector): Vector {
  const fit = new LeastSquares(3);
  for (const each of seen)
    if (each.power > LEAST_POWER)
      fit.add(each.hkl, [Math.sin(misfitOf(each, origin)) / (2 * Math.PI)], each.power);
  return add(origin, fit.solve().coefficients[0] as Vector);
}

/** Every origin in the cell that gives the three strongest independent reflections their phases, and fits the rest. */
function originsOf(seen: Seen[]): Vector[] {
  const basis: Seen[] = [];
  for (const next of seen.toSorted((a, b) => b.power - a.power)) {
    const [a, b, c] = [...basis, next].map(({ hkl }) => hkl);
    const isIndependent =
      basis.length === 0 ||
      (basis.length === 1 && dot(a, b) ** 2 < dot(a, a) * dot(b, b)) ||
      (basis.length === 2 && determinant(fromColumns(a, b, c)) !== 0);
    if (isIndependent && next.power > LEAST_POWER) basis.push(next);
  }
  if (basis.length < 3) return [];
  const indices = basis.flatMap(({ hkl }) => hkl);
  const [inverse, count] = [invert(indices), Math.abs(determinant(indices))];
  // The columns of the inverse generate all the solutions, and each has a denominator that divides `count`.
  const shifts = new Map<string, Vector>([["0,0,0", [0, 0, 0]]]);
  for (const shift of shifts.values()) {
    for (const column of [0, 1, 2]) {
      const next = byAxis((axis) => shift[axis] + inverse[3 * axis + column]);
      const key = next.map((value) => ((Math.round(value * count) % count) + count) % count).join();
      if (!shifts.has(key)) shifts.set(key, next);
    }
  }
  const first = apply(
    inverse,
    byAxis((row) => basis[row].turns),
  );
  const origins = [...shifts.values()].map((shift) => add(first, shift));
  const fits = origins.map((origin) =>
    sum(seen.map((each) => each.power * Math.cos(misfitOf(each, origin)))),
  );
  const least = AS_GOOD_AN_ORIGIN * Math.max(...fits);
  return origins.filter((_, at) => fits[at] >= least).map((origin) => refinedOrigin(seen, origin));
}

const quadraticTerms = ([x, y, z]: Vector): number[] => [x * x, y * y, z * z, x * y, x * z, y * z];

/** The exponent kᵀBk of any k. B is fitted to the part of each amplitude that is in phase, which noise does not raise. */
function envelopeOf(seen: Seen[], origin: Vector, ions: number): (k: Vector) => number {
  let tensor = zeros(6).fill(ENVELOPE.start, 0, 3);
  const exponentAt = (k: Vector): number => Math.max(0, weighted(quadraticTerms(k), tensor));
  for (let step = 0; step < ENVELOPE.steps; step++) {
    const fit = new LeastSquares(6);
    for (const each of seen) {
      const expected = each.ideal * Math.exp(-exponentAt(each.k));
      const slopes = quadraticTerms(each.k).map((term) => -expected * term);
      fit.add(slopes, [each.kappa * Math.cos(misfitOf(each, origin)) - expected], 2 * ions);
    }
    for (const term of tensor.keys()) fit.expect(term, 0, ENVELOPE.step);
    const [change] = fit.solve().coefficients;
    tensor = tensor.map((value, term) => value + change[term]);
  }
  return exponentAt;
}

/** Fits one phase's frames to ROIs. */
export class CrystalFitter {
  readonly #fundamentals: Planes[];
  readonly #nominal: Nominal;

  constructor(private readonly planes: Planes[]) {
    this.#fundamentals = planes.filter(isFundamental);
    this.#nominal = nominalOf(this.#fundamentals.map(({ hkl }) => ({ k: hkl, hkl })));
  }

  #measure(cloud: Cloud, lattice: Matrix): Seen[] {
    const { vectors, recipe } = this.#nominal;
    return factorsAt(cloud, applyToEach(lattice, vectors), recipe).phasors.map(
      ({ k, amplitude, phaseRad }, index) => {
        const planes = this.#fundamentals[index];
        return {
          hkl: planes.hkl,
          k,
          power: amplitude ** 2 / cloud.count,
          ideal: amplitudeOf(planes),
          kappa: amplitude / cloud.count,
          turns: (phaseRad + Math.atan2(planes.ofAll[1], planes.ofAll[0])) / (2 * Math.PI),
        };
      },
    );
  }

  /**
   * Undefined if the ROI's own atoms do not fix the origin.
   * @param start About the matrix from Miller indices to k in the specimen.
   */
  frameOf(cloud: Cloud, start: Matrix): Frame | undefined {
    const stretched = DEPTH_STRETCHES.map((depth) => {
      const across = depth ** (-1 / 3);
      return multiply([across, 0, 0, 0, across, 0, 0, 0, across * depth], start);
    });
    const { lattice } = refine(
      { cloud, covariance: cloud.covariance() },
      this.#nominal,
      highest(stretched, (guess) => sum(this.#measure(cloud, guess).map(({ power }) => power))),
      STRAINED,
    );
    const seen = this.#measure(cloud, lattice);
    const origins = originsOf(seen).filter((origin) => Number.isFinite(norm(origin)));
    if (origins.length === 0) return undefined;
    const exponentAt = envelopeOf(seen, origins[0], cloud.count);
    const exponents = this.planes.map(({ hkl }) => exponentAt(apply(lattice, hkl)));
    return { planes: this.planes, exponents, field: { toCell: transpose(lattice) }, origins };
  }
}
