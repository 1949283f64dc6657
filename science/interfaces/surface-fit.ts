/** The smoothest surface that a boundary's crossings allow: a plane, or quadrics that are fitted locally. */

import { LeastSquares } from "../math/least-squares.js";
import { median, spreadIndices, sum } from "../math/statistics.js";
import {
  add,
  cross,
  degrees,
  distance,
  dot,
  emptyBox,
  growBox,
  norm,
  scale,
  subtract,
  unit,
  type Vector,
} from "../math/vector.js";
import type { Crossing } from "./crossing.js";
import { Nearby, squaredGap } from "./nearby.js";
import { across, flatPatch, heightAbove, meanVector, movedToHeight, type Patch } from "./patch.js";

export interface SurfaceFit {
  isFlat: boolean;
  /** The patch nearest to a point, near which the surface faces about along `normal`. None far from all crossings. */
  patchNear: (point: Vector, normal: Vector) => Patch | undefined;
  /** The angle within which the mean normal is right at 68 % confidence. */
  normalErrorDeg: number;
  /** The standard errors, in nm, of the surface's mean height, and of its height at a point. */
  meanError: number;
  errorAt: (point: Vector) => number;
}

/** Residuals follow Student's t with this many degrees of freedom, so that a wrong crossing has little say. */
const FREEDOM = 4;
const robustWeight = (z: number): number => 1 / (1 + (z * z) / FREEDOM);
const robustLoss = (z: number): number => ((FREEDOM + 1) / 2) * Math.log1p((z * z) / FREEDOM);
/** The median of |z| for a standard normal z. */
const MEDIAN_DEVIATE = 0.6745;

/** Each crossing's weight, from its residual in nm. */
function robustWeights(crossings: readonly Crossing[], residuals: readonly number[]): number[] {
  const deviates = residuals.map((residual, index) => residual / crossings[index].error);
  const scatter = Math.max(1, median(deviates.map(Math.abs)) / MEDIAN_DEVIATE || 1);
  return crossings.map(
    ({ error }, index) => robustWeight(deviates[index] / scatter || 0) / error ** 2,
  );
}

/**
 * What is expected before any crossing is seen, which only matters where they are few: of a plane's slope, of a crossing's
 * normal in radians, and in 1/nm of the mean curvature and of its departure from a sphere's.
 */
const USUAL = { slope: 0.7, normal: 0.35, curvature: 0.4, aspherical: 0.1 };

/** A patch after a fit of its height, `terms` = [a, b, c], with w = a + b u + c v. */
function corrected(patch: Patch, [height, alongU, alongV]: number[]): Patch {
  const { at, normal, tangent } = patch;
  const slope = add(scale(tangent, alongU), scale(cross(normal, tangent), alongV));
  const tilted = unit(subtract(normal, slope));
  return {
    ...patch,
    at: add(at, scale(tilted, height * dot(normal, tilted))),
    normal: tilted,
    tangent: unit(across(tangent, tilted)),
  };
}

function coordinatesIn({ at, normal, tangent }: Patch): (point: Vector) => Vector {
  const side = cross(normal, tangent);
  return (point) => {
    const offset = subtract(point, at);
    return [dot(offset, tangent), dot(offset, side), dot(offset, normal)];
  };
}

function planeEquations(patch: Patch, crossings: readonly Crossing[], weights: readonly number[]) {
  const [equations, coordinates] = [new LeastSquares(3), coordinatesIn(patch)];
  crossings.forEach(({ at }, index) => {
    const [u, v, w] = coordinates(at);
    equations.add([1, u, v], [w], weights[index]);
  });
  for (const term of [1, 2]) equations.expect(term, 0, USUAL.slope);
  return equations.solve();
}

/** The weights of a plane settle within so many rounds. */
const PLANE_ROUNDS = 8;

function fitPlane(crossings: readonly Crossing[]): Patch {
  const facing = meanVector(crossings.map(({ normal }) => normal));
  let plane = flatPatch(
    meanVector(crossings.map(({ at }) => at)),
    norm(facing) > 0 ? unit(facing) : crossings[0].normal,
  );
  let weights = crossings.map(({ error }) => error ** -2);
  for (let round = 0; round < PLANE_ROUNDS; round++) {
    plane = corrected(plane, planeEquations(plane, crossings, weights).coefficients[0]);
    weights = robustWeights(
      crossings,
      crossings.map(({ at }) => heightAbove(plane, ...at)),
    );
  }
  return plane;
}

/** A patch is sought no farther from a crossing than this fraction of the bandwidth, where a quadric still holds. */
const MOST_EXTRAPOLATION = 0.7;
/** A patch has settled once it moves by less than this, in nm and in radians, or after so many rounds. */
const SETTLED = { step: 0.02, rounds: 4 };

/** Among more crossings than this, their places fix the slopes far better than their normals do. */
const NORMALS_MATTER = 60;
/** A crossing that faces away by more than this cosine is on the far side of a grain, and has no say. */
const LEAST_COSINE = -0.3;

/**
 * Moving least squares: w = a + b u + c v + κ (u² + v² + w²)/2 + p (u² − v²)/2 + q u v + g w²/2, which is exact for spheres
 * and cylinders. It is fitted to the crossings' places, and its gradient, loosely, to their normals.
 */
class LocalQuadrics {
  readonly #crossings: Nearby<Crossing & { weight: number }>;

  /** @param bandwidth Crossings have a say within this distance, in nm. */
  constructor(
    crossings: readonly Crossing[],
    weights: readonly number[],
    private readonly bandwidth: number,
  ) {
    const weighted = crossings.map((crossing, index) => ({ ...crossing, weight: weights[index] }));
    this.#crossings = new Nearby(bandwidth, weighted);
  }

  /** @param leftOut The place of a crossing that is to have no say. */
  patchNear(point: Vector, normal: Vector, leftOut?: Vector): Patch | undefined {
    const near = this.#crossings
      .within(point, this.bandwidth)
      .filter((crossing) => crossing.at !== leftOut && dot(crossing.normal, normal) > LEAST_COSINE);
    const reach = MOST_EXTRAPOLATION * this.bandwidth;
    if (!near.some(({ at }) => squaredGap(at, point) < reach ** 2)) return undefined;
    let patch = flatPatch(point, normal);
    for (let round = 0; round < SETTLED.rounds; round++) {
      const [equations, coordinates] = [new LeastSquares(7), coordinatesIn(patch)];
      const directions = coordinatesIn({ ...patch, at: [0, 0, 0] });
      for (const { at, weight, normal: facing } of near) {
        const [u, v, w] = coordinates(at);
        const [nu, nv, nw] = directions(facing);
        const taper = (1 - squaredGap(at, point) / this.bandwidth ** 2) ** 2;
        const [sphere, saddle] = [(u * u + v * v + w * w) / 2, (u * u - v * v) / 2];
        equations.add([1, u, v, sphere, saddle, u * v, (w * w) / 2], [w], weight * taper);
        if (near.length > NORMALS_MATTER) continue;
        const trust = taper / USUAL.normal ** 2;
        equations.add([0, nw, 0, nw * u - nu * w, nw * u, nw * v, -nu * w], [-nu], trust);
        equations.add([0, 0, nw, nw * v - nv * w, -nw * v, nw * u, -nv * w], [-nv], trust);
      }
      equations.expect(3, 0, USUAL.curvature);
      for (const term of [4, 5, 6]) equations.expect(term, 0, USUAL.aspherical);
      const terms = equations.solve().coefficients[0];
      const [mean, saddle, twist] = terms.slice(3);
      patch = { ...corrected(patch, terms), curvature: [mean + saddle, twist, mean - saddle] };
      if (round > 0 && Math.hypot(terms[0], terms[1], terms[2]) < SETTLED.step) break;
    }
    return distance(patch.at, point) < reach ? patch : undefined;
  }

  /** How far a crossing lies from the surface that the others give. One that they do not reach is a bandwidth off. */
  residualOf({ at, normal }: Crossing): number {
    const patch = this.patchNear(at, normal, at);
    return patch ? heightAbove(patch, ...at) : this.bandwidth;
  }
}

/** A quadric has six terms, so fewer crossings than this cannot speak for one. */
const FEWEST_FOR_CURVE = 8;
/** Models are compared on so many crossings. */
const COMPARED = 80;
/** A rougher model must lower the loss by this much, and by this much more for each crossing: a judgement. */
const LEAST_GAIN = { once: 4, each: 0.08 };
/** Bandwidths, in gaps between crossings. The least holds some twenty crossings, and the greatest bounds the work. */
const BANDWIDTHS = [10, 6.3, 4, 2.6];

/** The bandwidth that best foretells each crossing from the others. Undefined if the plane, where one is given, does as well. */
function chooseBandwidth(crossings: readonly Crossing[], plane?: Patch): number | undefined {
  const sample =
    crossings.length > COMPARED
      ? spreadIndices(crossings.length, COMPARED).map((index) => crossings[index])
      : crossings;
  const lossOf = (residualOf: (crossing: Crossing) => number): number =>
    sum(sample.map((crossing) => robustLoss(residualOf(crossing) / crossing.error)));
  const gap = median(
    sample.map(({ at }) =>
      crossings.reduce(
        (least, other) => (other.at === at ? least : Math.min(least, distance(at, other.at))),
        Infinity,
      ),
    ),
  );
  const { min, max } = growBox(
    emptyBox(),
    crossings.flatMap(({ at }) => at),
  );
  const weights = crossings.map(({ error }) => error ** -2);
  const leastGain = LEAST_GAIN.once + LEAST_GAIN.each * sample.length;
  let best: { loss: number; bandwidth?: number } = {
    loss: plane ? lossOf(({ at }) => heightAbove(plane, ...at)) - leastGain : Infinity,
  };
  // Once a bandwidth spans all crossings, a wider one changes nothing.
  const bandwidths = BANDWIDTHS.map((gaps) => gaps * gap).filter(
    (_, index, all) => !(all[index + 1] > distance(min, max)),
  );
  for (const bandwidth of bandwidths) {
    if (best.loss <= 0) break;
    const quadrics = new LocalQuadrics(crossings, weights, bandwidth);
    const loss = lossOf((crossing) => quadrics.residualOf(crossing));
    if (loss < best.loss) best = { loss: loss - LEAST_GAIN.once / 2, bandwidth };
  }
  return best.bandwidth;
}

/** In two dimensions, 68 % of errors are within this many times their r.m.s.: √−ln(1 − 0.683). */
const ONE_SIGMA_RADIUS = 1.072;
/** The crossings' own errors count as much as this many residuals, in judging their scatter. */
const STATED_ERRORS_WORTH = 2;

/** The errors of a robust fit, by the sandwich formula: the scatter of the weighted residuals over their mean slope. */
function errorsOf(plane: Patch, crossings: readonly Crossing[], residuals: number[], used: number) {
  const weights = robustWeights(crossings, residuals);
  const trust = weights.map((weight, index) => weight * crossings[index].error ** 2);
  const pulls = sum(
    residuals.map((residual, index) => ((trust[index] * residual) / crossings[index].error) ** 2),
  );
  const slope = sum(trust.map((part) => Math.max(0, part * (2 * part - 1)))) / trust.length;
  const freedom = Math.max(0, crossings.length - used);
  const variance = (pulls / slope ** 2 + STATED_ERRORS_WORTH) / (freedom + STATED_ERRORS_WORTH);
  const independent = crossings.map(({ error, overlap }) => 1 / (variance * overlap * error ** 2));
  const { normal } = planeEquations(plane, crossings, independent);
  return {
    normalErrorDeg: degrees(
      ONE_SIGMA_RADIUS * Math.sqrt(normal.inverseForm([0, 1, 0]) + normal.inverseForm([0, 0, 1])),
    ),
    meanError: 1 / Math.sqrt(sum(independent)),
    planeErrorAt: (point: Vector): number => {
      const [u, v] = coordinatesIn(plane)(point);
      return Math.sqrt(normal.inverseForm([1, u, v]));
    },
  };
}

/** Crossings whose mean normal is shorter than this go round something, and are no plane however few. */
const LEAST_FACING = 0.5;

/** @param crossings At least one. */
export function fitBoundary(crossings: readonly Crossing[]): SurfaceFit {
  const plane = fitPlane(crossings);
  const goesRound = norm(meanVector(crossings.map(({ normal }) => normal))) < LEAST_FACING;
  const bandwidth =
    crossings.length >= FEWEST_FOR_CURVE || goesRound
      ? chooseBandwidth(crossings, goesRound ? undefined : plane)
      : undefined;
  if (bandwidth === undefined) {
    const residuals = crossings.map(({ at }) => heightAbove(plane, ...at));
    const { planeErrorAt, ...errors } = errorsOf(plane, crossings, residuals, 3);
    const patchNear = (point: Vector): Patch => ({ ...plane, at: movedToHeight(plane, point, 0) });
    return { isFlat: true, patchNear, errorAt: planeErrorAt, ...errors };
  }
  const plain = new LocalQuadrics(
    crossings,
    crossings.map(({ error }) => error ** -2),
    bandwidth,
  );
  const residuals = crossings.map((crossing) => plain.residualOf(crossing));
  const quadrics = new LocalQuadrics(crossings, robustWeights(crossings, residuals), bandwidth);
  const { normalErrorDeg, meanError } = errorsOf(plane, crossings, residuals, 0);
  const scatter = median(residuals.map(Math.abs)) / MEDIAN_DEVIATE;
  return {
    isFlat: false,
    patchNear: (point, normal) => quadrics.patchNear(point, normal),
    normalErrorDeg,
    meanError,
    errorAt: () => scatter,
  };
}
