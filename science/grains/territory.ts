/** The part of a reconstruction that a set of poles speaks for. */

import { cutRows, type Rows } from "../../base/rows.js";
import { convexHull, distanceToHull } from "../geometry/convex-hull.js";
import type { Job, RoiTable } from "../geometry/roi-table.js";
import { AXES } from "../geometry/slabs.js";
import { median } from "../math/statistics.js";
import type { Vector } from "../math/vector.js";
import { endHit, firstHit, type Track } from "../sequence/tracks.js";
import { locationsOf, middleOf } from "./join-poles.js";

/** In nm: the thickness of the slices in which the outline is found, and how far a pole counts beyond its ends. */
const SLICE = 1;
/** A point that two territories hold belongs to the nearer one only if it is this much nearer, in nm. */
const LEAD = 1;

/** A territory as plain data. Lengths are in nm. */
export interface TerritoryPlan {
  /** The heights between which each counts, and its centres along the way. */
  poles: { low: number; high: number; centres: Vector[] }[];
  reach: number;
}

/** @param run Its count of hits, and the sense of its z. A pole that reaches an end of the run holds all beyond. */
export function territoryOfTracks(
  tracks: readonly Track[],
  run: { count: number; sense: 1 | -1 },
): Territory {
  const poles = tracks.flatMap((track) => {
    const locations = locationsOf(track);
    if (locations.length === 0) return [];
    const start = firstHit(track) === 0 ? run.sense * Infinity : locations[0].start[2];
    const end =
      endHit(track) === run.count ? -run.sense * Infinity : locations[locations.length - 1].end[2];
    return {
      low: Math.min(start, end) - SLICE,
      high: Math.max(start, end) + SLICE,
      centres: locations.map(middleOf),
    };
  });
  const reach = median(tracks.flatMap((track) => locationsOf(track).map((place) => place.reach)));
  return new Territory({ poles, reach });
}

/** In each slice across z: the convex hull of the poles that show at that depth, widened by their windows. */
export class Territory {
  readonly #hulls = new Map<number, (readonly [number, number])[]>();

  constructor(readonly plan: TerritoryPlan) {}

  /** How far a point lies outside the hull of the poles at its depth, in nm. */
  distanceTo([x, y, z]: Vector): number {
    const slice = Math.floor(z / SLICE);
    let hull = this.#hulls.get(slice);
    if (!hull) {
      const height = (slice + 0.5) * SLICE;
      const present = this.plan.poles.filter(({ low, high }) => low < height && height < high);
      const nearest = present.map(({ centres }) =>
        centres.reduce((a, b) => (Math.abs(b[2] - height) < Math.abs(a[2] - height) ? b : a)),
      );
      hull = convexHull(nearest.map((centre) => [centre[0], centre[1]]));
      this.#hulls.set(slice, hull);
    }
    return Math.max(0, distanceToHull(hull, [x, y]));
  }

  holds(point: Vector): boolean {
    return this.distanceTo(point) < this.plan.reach;
  }
}

/** Where each ROI lies among some territories. */
export interface Whereabouts {
  /** The index of the territory that it belongs to. It is -1 if it is in none, or between two. */
  owners: Int16Array;
  /** For each territory: 1 if that holds it. */
  held: Uint8Array[];
}

const emptyWhereabouts = (rois: number, territories: readonly unknown[]): Whereabouts => ({
  owners: new Int16Array(rois),
  held: territories.map(() => new Uint8Array(rois)),
});

export const whereaboutsOfRows: Job<Rows, TerritoryPlan[], Whereabouts> = (
  rows,
  plans,
  columns,
) => {
  const [x, y, z] = AXES.map((name) => columns.read(name, ...rows));
  const territories = plans.map((plan) => new Territory(plan));
  const { owners, held } = emptyWhereabouts(x.length, plans);
  for (let roi = 0; roi < x.length; roi++) {
    const distances = territories.map((each) => each.distanceTo([x[roi], y[roi], z[roi]]));
    distances.forEach((gap, index) => (held[index][roi] = Number(gap < plans[index].reach)));
    const least = Math.min(...distances);
    const nearest = distances.indexOf(least);
    const isContested = distances.some((gap, index) => index !== nearest && gap < least + LEAD);
    owners[roi] = least < plans[nearest]?.reach && !isContested ? nearest : -1;
  }
  return { owners, held };
};

export async function whereaboutsAmong(
  table: RoiTable,
  territories: readonly Territory[],
): Promise<Whereabouts> {
  const all = emptyWhereabouts(table.rowCount, territories);
  const plans = territories.map(({ plan }) => plan);
  const chunks = cutRows(table.rowCount, table.chunkRows);
  let first = 0;
  for await (const { owners, held } of table.map(whereaboutsOfRows, chunks, plans)) {
    all.owners.set(owners, first);
    held.forEach((flags, territory) => all.held[territory].set(flags, first));
    first += owners.length;
  }
  return all;
}
