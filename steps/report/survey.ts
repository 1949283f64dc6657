/** Counting a table's ROIs and drawing samples of them, a stretch of rows at a time. No figure needs the whole table. */

import type { Rows } from "../../base/rows.js";
import type { Task } from "../../engine/step.js";
import { emptyBox, growBox, type Box } from "../../science/math/vector.js";
import { tallyPValues, type PValueTally } from "../../science/signal/significance.js";
import { XYZ } from "../kinds/columns.js";
import { STATUSES } from "../kinds/scores.js";
import { TABLE, type TableReader } from "../kinds/table.js";
import { sample, sheetOf, type RoiSheet } from "./sheet.js";

export type RoiInputs = { rois?: TableReader };

/** `signal` are the ROIs above chance, `rest` the others, and `measured` those with a κ. A number stands for those of that phase. */
export type Group = "all" | "signal" | "rest" | "measured" | number;

export interface Tally {
  counts: Map<Group, number>;
  /** The ROIs that no refinement added, and those of them above chance. */
  firstLevel: { all: number; shown: number };
  pValues: PValueTally;
  hasStatus: boolean;
  /** Of the centres. */
  box: Box;
  /** The names of the columns that have any value. */
  filled: Set<string>;
  /** For each phase, the grains that have an ROI of it. */
  grains: Set<number>[];
}

/** Some rows of the ROIs, with a 1 for each that is above chance. */
export interface Stretch {
  sheet: RoiSheet;
  hasSignal: Uint8Array;
}

export function stretchOf({ rois }: RoiInputs, rows: Rows, significance: number): Stretch {
  const sheet: RoiSheet = sheetOf("rois", rois as TableReader, rows);
  const [status, pValues] = [sheet.values("status"), sheet.values("p_value")];
  const [hasSignal, planes] = [new Uint8Array(status.length), STATUSES.indexOf("planes")];
  for (let row = 0; row < status.length; row++)
    hasSignal[row] = Number(
      Number.isNaN(status[row]) ? pValues[row] < significance : status[row] >= planes,
    );
  return { sheet, hasSignal };
}

function membersOf(group: Group, { sheet, hasSignal }: Stretch): number[] {
  if (group === "all") return sheet.rows;
  if (group === "signal") return sheet.rows.filter((row) => hasSignal[row]);
  if (group === "rest") return sheet.rows.filter((row) => !hasSignal[row]);
  if (group === "measured") {
    const [atoms, kappa] = [sheet.values("atoms"), sheet.values("kappa")];
    return sheet.rows.filter((row) => atoms[row] > 0 && kappa[row] >= 0);
  }
  const phases = sheet.values("phase");
  return sheet.rows.filter((row) => phases[row] === group);
}

export const tallyTask: Task<{ significance: number; phases: number[] }, Rows, Tally, RoiInputs> = {
  module: import.meta.url,
  name: "tallyTask",
  reads: { rois: TABLE },
  run(rows, { significance, phases }, inputs) {
    const stretch = stretchOf(inputs, rows, significance);
    const { sheet, hasSignal } = stretch;
    const groups: Group[] = ["all", "signal", "rest", "measured", ...phases];
    const [levels, grainOf] = [sheet.values("level"), sheet.values("grain")];
    const firstLevel = sheet.rows.filter((row) => levels[row] === 0);
    const [box, centreAt] = [emptyBox(), sheet.triples(XYZ)];
    for (const row of sheet.rows) growBox(box, centreAt(row));
    const filled = sheet.table.filter(({ values }) => values.some(Number.isFinite));
    return {
      counts: new Map(groups.map((group) => [group, membersOf(group, stretch).length])),
      firstLevel: {
        all: firstLevel.length,
        shown: firstLevel.filter((row) => hasSignal[row]).length,
      },
      pValues: tallyPValues(sheet.values("p_value")),
      hasStatus: sheet.label("status", 0) !== undefined,
      box,
      filled: new Set(filled.map(({ name }) => name)),
      grains: phases.map((phase) => new Set(membersOf(phase, stretch).map((row) => grainOf[row]))),
    };
  },
};

export const countOf = ({ counts }: Tally, group: Group): number => counts.get(group) ?? 0;

export function joinTallies(a: Tally, b: Tally): Tally {
  return {
    counts: new Map([...a.counts].map(([group, count]) => [group, count + countOf(b, group)])),
    firstLevel: {
      all: a.firstLevel.all + b.firstLevel.all,
      shown: a.firstLevel.shown + b.firstLevel.shown,
    },
    pValues: {
      count: a.pValues.count + b.pValues.count,
      least: Math.min(a.pValues.least, b.pValues.least),
    },
    hasStatus: a.hasStatus || b.hasStatus,
    box: growBox(emptyBox(), [a.box.min, a.box.max, b.box.min, b.box.max].flat()),
    filled: new Set([...a.filled, ...b.filled]),
    grains: a.grains.map((grains, phase) => new Set([...grains, ...b.grains[phase]])),
  };
}

/** So many ROIs of a group, at random. */
export type Draw = [group: Group, count: number];

export interface Drawn {
  /** In the whole table. */
  rows: number[];
  hasSignal: number[];
  /** Those rows of each column, one column after another. */
  cells: Float64Array;
}

export const drawTask: Task<number, { rows: Rows; draws: Draw[] }, Drawn[], RoiInputs> = {
  module: import.meta.url,
  name: "drawTask",
  reads: { rois: TABLE },
  run({ rows: span, draws }, significance, inputs) {
    const stretch = stretchOf(inputs, span, significance);
    const { table } = stretch.sheet;
    return draws.map(([group, count]) => {
      const rows = count > 0 ? sample(membersOf(group, stretch), count, span[0]) : [];
      const cells = new Float64Array(table.length * rows.length);
      for (const [column, { values }] of table.entries())
        for (let at = 0; at < rows.length; at++)
          cells[column * rows.length + at] = values[rows[at]];
      const hasSignal = rows.map((row) => stretch.hasSignal[row]);
      return { rows: rows.map((row) => span[0] + row), hasSignal, cells };
    });
  },
};
