/** A boundary between grains that show only at poles: from where one grain's poles end and the other's begin. */

import { highest, quantile } from "../math/statistics.js";
import { add, distance, dot, scale, subtract, unit, type Vector } from "../math/vector.js";
import { findLatticeChange, powersIn, type ColumnShape } from "./column.js";
import type { AtomSource, Crossing } from "./crossing.js";
import { nearestOf } from "./nearby.js";
import { flatPatch, meanVector, movedToHeight } from "./patch.js";
import type { PoleLine } from "./pole-lines.js";

/** In nm. A column is as wide as the middle of its pole's window, within these limits. */
const RADIUS = { ofReach: 0.55, least: 1.2, most: 3 };
const radiusOf = ({ reach }: PoleLine): number =>
  Math.max(RADIUS.least, Math.min(RADIUS.most, RADIUS.ofReach * reach));

/** The unit vector from a pole's first point to its last. Undefined if they are one. */
function directionOf({ points }: PoleLine): Vector | undefined {
  const [first, last] = [points[0].at, points[points.length - 1].at];
  return distance(first, last) > 0 ? unit(subtract(last, first)) : undefined;
}

/** Planes show in a slice this thick, in nm, if their power is this many times that of chance, and this fraction of the pole's usual one. */
const SLICE = { thickness: 1.5, leastPower: 4, ofUsual: 0.3 };

/** A pole without the points at which its planes do not show: a weak one is listed for whole stretches of the run. None if that leaves too few. */
export function shownPart(source: AtomSource, pole: PoleLine): PoleLine | undefined {
  const axis = directionOf(pole);
  if (!axis) return undefined;
  const shape: ColumnShape = {
    axis,
    radius: radiusOf(pole),
    reference: [0, SLICE.thickness],
    range: 0,
  };
  const powers = pole.points.map(({ at, k }) => {
    const start = flatPatch(add(at, scale(axis, -SLICE.thickness / 2)), axis);
    return powersIn(source, start, shape, [[], [{ k }]])[1][0];
  });
  const least = Math.max(SLICE.leastPower, SLICE.ofUsual * quantile(powers, 0.9));
  // One slice in fifty passes by chance, and two in a row seldom do.
  const shows = (index: number): boolean => powers[index] > least;
  const points = pole.points.filter(
    (_, index) => shows(index) && (shows(index - 1) || shows(index + 1)),
  );
  return points.length > 0 ? { ...pole, points } : undefined;
}

/** A pole that meets the boundary at a cosine under this runs along it, and its end says little. */
const LEAST_STEEPNESS = 0.3;
/** In nm: a pole's planes are measured over some twenty of them, and may end this far from where they were last thought to. */
const POLE_COLUMN: Pick<ColumnShape, "reference" | "range"> = { reference: [0.3, 4.5], range: 4 };
/** A pole's end is sought from its last point backwards, in so many steps of this length in nm, and followed for so many rounds. */
const POLE_SEARCH = { starts: 3, step: 1.5, rounds: 5, settled: 0.15 };
/** In nm: how far the depth of a pole's centre differs from that of the surface around it. A judgement. */
const LEAST_POLE_ERROR = 0.15;

/** Where a pole's planes end, on the way from its own grain's side to the other. */
function crossingOfPole(
  source: AtomSource,
  pole: PoleLine,
  side: number,
  normalAt: (point: Vector) => Vector,
): Crossing | undefined {
  const [{ points }, line] = [pole, directionOf(pole)];
  const ends = [points[0].at, points[points.length - 1].at];
  const outward = scale(normalAt(meanVector(ends)), 1 - 2 * side);
  if (!line || Math.abs(dot(line, outward)) < LEAST_STEEPNESS) return undefined;
  const axis = scale(line, Math.sign(dot(line, outward)));
  const shape = { ...POLE_COLUMN, axis, radius: radiusOf(pole) };
  const end = highest(ends, (at) => dot(at, axis));
  for (let start = 0; start < POLE_SEARCH.starts; start++) {
    let centre = add(end, scale(axis, -start * POLE_SEARCH.step));
    for (let round = 0; round < POLE_SEARCH.rounds; round++) {
      const [patch, own] = [flatPatch(centre, normalAt(centre)), nearestOf(points, centre)];
      const steepness = dot(axis, patch.normal);
      if (!own || Math.abs(steepness) < LEAST_STEEPNESS) break;
      const planes = [0, 1].map((which) => (which === side ? [{ k: own.k }] : []));
      const change = findLatticeChange(source, patch, shape, planes);
      if (!change) break;
      centre = add(centre, scale(axis, change.height / steepness));
      if (Math.abs(change.height) > Math.max(POLE_SEARCH.settled, change.error)) continue;
      const error = Math.hypot(change.error, LEAST_POLE_ERROR);
      const at = movedToHeight(patch, change.at, change.height);
      return { at, normal: patch.normal, error, overlap: 1 };
    }
  }
  return undefined;
}

/** @param normalAt The boundary's normal near a point, as far as it is known. */
export function crossingsOfPoles(
  source: AtomSource,
  poles: readonly PoleLine[],
  grains: readonly number[],
  normalAt: (point: Vector) => Vector,
): Crossing[] {
  return poles.flatMap((pole) => {
    const side = grains.indexOf(pole.grain);
    return (side >= 0 && crossingOfPole(source, pole, side, normalAt)) || [];
  });
}
