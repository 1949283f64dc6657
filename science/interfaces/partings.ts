/** The planes that could part two grains, as far as their marks tell. */

import { thinned } from "../grains/parting.js";
import { sum } from "../math/statistics.js";
import {
  add,
  cross,
  dot,
  GOLDEN_ANGLE,
  norm,
  perpendicular,
  scale,
  subtract,
  unit,
  type Vector,
} from "../math/vector.js";
import type { Crossing } from "./crossing.js";
import type { Mark } from "./grain-marks.js";
import { meanVector } from "./patch.js";

/** Planes that leave most of one grain's marks on one side, and most of the other's on the other. */
export interface Partings {
  /** The mean of the marks. Offsets are from it along the normal, in nm. */
  origin: Vector;
  planes: { normal: Vector; offsets: [low: number, high: number] }[];
  /** Three loose points of the likeliest one. */
  crossings: Crossing[];
}

/** Normals some 4.5° apart, over the whole sphere. Across 30 nm the nearest then strays by under a nanometre. */
const NORMALS = 2000;
const MOST_MARKS = 150;
/** In nm. */
const OFFSET_STEP = 0.5;
/** A boundary may be curved and a mark wrong, so a plane may misplace this fraction more marks than the best. */
const MISPLACED = 0.15;
/** Marks come about 1 nm apart along a pole, and this many err together. */
const MARKS_TOGETHER = 3;
/** In nm: the least error of a plane that rests on marks alone. */
const LEAST_ROUGH_ERROR = 2;

/** For each offset from −`steps` to `steps`, how many marks the plane there misplaces. */
function misplacedAlong(normal: Vector, sides: readonly Vector[][], steps: number): Int32Array {
  const misplaced = new Int32Array(2 * steps + 2);
  misplaced[0] = sides[0].length;
  sides.forEach((offsets, side) => {
    for (const offset of offsets)
      misplaced[Math.floor(dot(offset, normal) / OFFSET_STEP) + steps + 1] += 2 * side - 1;
  });
  for (let step = 1; step < misplaced.length; step++) misplaced[step] += misplaced[step - 1];
  return misplaced;
}

/** Undefined unless both grains have marks. */
export function partingsOf(
  marks: readonly Mark[],
  grains: readonly number[],
): Partings | undefined {
  const places = grains.map((grain) =>
    thinned(
      marks.filter((mark) => mark.grain === grain).map(({ at }) => at),
      MOST_MARKS,
    ),
  );
  if (places.some(({ length }) => length === 0)) return undefined;
  const origin = meanVector(places.flat());
  const sides = places.map((ofGrain) => ofGrain.map((at) => subtract(at, origin)));
  const reach = Math.max(OFFSET_STEP, ...sides.flat().map(norm));
  const steps = Math.ceil(reach / OFFSET_STEP);
  const tried = Array.from({ length: NORMALS }, (_, index) => {
    const [z, azimuth] = [1 - (2 * index + 1) / NORMALS, index * GOLDEN_ANGLE];
    const radius = Math.sqrt(1 - z * z);
    const normal: Vector = [radius * Math.cos(azimuth), radius * Math.sin(azimuth), z];
    const misplaced = misplacedAlong(normal, sides, steps);
    return { normal, misplaced, fewest: misplaced.reduce((a, b) => Math.min(a, b)) };
  });
  const fewest = Math.min(...tried.map((plane) => plane.fewest));
  const smaller = Math.min(...sides.map(({ length }) => length));
  const allowed = fewest + Math.min(MISPLACED * sides.flat().length, smaller / 2);
  const parting = tried.filter((plane) => plane.fewest <= allowed);
  const offsetAt = (step: number): number => (step - steps) * OFFSET_STEP;
  const weighted = parting.flatMap(({ normal, misplaced }) =>
    Array.from(misplaced).flatMap((count, step) =>
      count > allowed
        ? []
        : { normal, offset: offsetAt(step), weight: Math.exp((fewest - count) / MARKS_TOGETHER) },
    ),
  );
  const total = sum(weighted.map(({ weight }) => weight));
  const mean = (value: (plane: (typeof weighted)[number]) => number): number =>
    sum(weighted.map((plane) => plane.weight * value(plane))) / total;
  const normal = unit([0, 1, 2].map((axis) => mean((plane) => plane.normal[axis])) as Vector);
  const [middle, tangent] = [
    scale(
      normal,
      mean(({ offset }) => offset),
    ),
    perpendicular(normal),
  ];
  const crossings = [0, 1, 2].map((corner) => {
    const angle = (2 * Math.PI * corner) / 3;
    const aside = add(
      scale(tangent, Math.cos(angle)),
      scale(cross(normal, tangent), Math.sin(angle)),
    );
    const point = add(middle, scale(aside, reach / 2));
    const spread = Math.sqrt(mean((plane) => (dot(point, plane.normal) - plane.offset) ** 2));
    const error = Math.hypot(spread, LEAST_ROUGH_ERROR);
    return { at: add(origin, point), normal, error, overlap: 1 };
  });
  const planes = parting.map(({ normal, misplaced }): Partings["planes"][number] => ({
    normal,
    offsets: [
      offsetAt(misplaced.findIndex((count) => count <= allowed)),
      offsetAt(misplaced.findLastIndex((count) => count <= allowed)),
    ],
  }));
  return { origin, planes, crossings };
}
