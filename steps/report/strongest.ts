/** Finding the ROIs that are worth a close-up. */

import type { Rows } from "../../base/rows.js";
import type { Task } from "../../engine/step.js";
import { SAME_SPACING } from "../../science/crystal/spacings.js";
import { highest } from "../../science/math/statistics.js";
import { distance, type Vector } from "../../science/math/vector.js";
import { NORMAL, XYZ } from "../kinds/columns.js";
import { TABLE } from "../kinds/table.js";
import type { Scan } from "./scan.js";
import { stretchOf, type RoiInputs } from "./survey.js";

/** An ROI with less than this fraction of the first one's power is a fringe of something stronger: a judgement. */
const FAINTEST = 0.15;

export interface Roi {
  /** Atoms times κ². */
  power: number;
  centre: Vector;
  /** Of its strongest planes. */
  normal: Vector;
  d: number;
  grain: number;
  hasSignal: boolean;
}

interface Sought {
  significance: number;
  radius: number;
  chosen: Roi[];
}

/** The strongest and the weakest of the ROIs that could follow those chosen. None if there is no such ROI. */
export const extremesTask: Task<Sought, Rows, Roi[], RoiInputs> = {
  module: import.meta.url,
  name: "extremesTask",
  reads: { rois: TABLE },
  run(rows, { significance, radius, chosen }, inputs) {
    const { sheet, hasSignal } = stretchOf(inputs, rows, significance);
    const [kappa, atoms, d, grain] = (["kappa", "atoms", "d", "grain"] as const).map((name) =>
      sheet.values(name),
    );
    const [centreAt, normalAt] = [sheet.triples(XYZ), sheet.triples(NORMAL)];
    const power = (row: number): number => atoms[row] * kappa[row] ** 2;
    const mayFollow = (row: number, earlier: Roi): boolean =>
      hasSignal[row] === 1 &&
      power(row) > FAINTEST * chosen[0].power &&
      !(Object.is(grain[row], earlier.grain) && Math.abs(d[row] / earlier.d - 1) < SAME_SPACING) &&
      distance(centreAt(row), earlier.centre) >= 2 * radius;
    const left = sheet.rows.filter(
      (row) => power(row) > 0 && chosen.every((earlier) => mayFollow(row, earlier)),
    );
    if (left.length === 0) return [];
    return [highest(left, power), highest(left, (row) => -power(row))].map((row) => ({
      power: power(row),
      centre: centreAt(row),
      normal: normalAt(row),
      d: d[row],
      grain: grain[row],
      hasSignal: hasSignal[row] === 1,
    }));
  },
};

/** The strongest ROI, then the strongest that repeat neither the place nor the grain and spacing of one before; and the weakest. */
export async function strongestRois(
  { overRows, significance, layout: { radius } }: Scan,
  count: number,
): Promise<{ chosen: Roi[]; weakest?: Roi }> {
  const chosen: Roi[] = [];
  let weakest: Roi | undefined;
  while (chosen.length < count) {
    const extremes = (await overRows(extremesTask, { significance, radius, chosen })).flat();
    if (extremes.length === 0) break;
    chosen.push(highest(extremes, ({ power }) => power));
    weakest ??= highest(extremes, ({ power }) => -power);
  }
  return { chosen, weakest };
}
