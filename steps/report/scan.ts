/** The table of ROIs, with what every part of the report asks of it. */

import { InputError } from "../../base/errors.js";
import { rowsIn, type Rows } from "../../base/rows.js";
import { counted, grouped, percent, rounded } from "../../base/words.js";
import type { StepContext, Task } from "../../engine/step.js";
import type { Content } from "../../page/model.js";
import type { Phase } from "../../science/crystal/phase.js";
import type { RoiGeometry } from "../../science/geometry/roi-set.js";
import { sum } from "../../science/math/statistics.js";
import { isAboveChance, SIGNIFICANCE, type Band } from "../../science/signal/significance.js";
import { resultsOf, rowChunks } from "../ingest/row-chunks.js";
import type { Rois } from "../kinds/rois.js";
import { scoresIn } from "../kinds/scores.js";
import { MOST_POINTS, Sheet, type RoiSheet } from "./sheet.js";
import { countOf, drawTask, joinTallies, tallyTask } from "./survey.js";
import type { Draw, Drawn, RoiInputs, Tally } from "./survey.js";

/** A task holds 7 MB of so many, for some hundredths of a second. */
const ROWS_A_TASK = 2 ** 15;
/** Each gives up to twelve points in a pole figure. */
const MOST_ORIENTATIONS = 400;

/** ROIs drawn at random from a group, in the table's order. */
export interface Sample extends Omit<Drawn, "cells"> {
  sheet: RoiSheet;
  /** How many the group has. */
  outOf: number;
}

export interface Scan {
  rois: Rois;
  layout: RoiGeometry;
  phases: Phase[];
  /** The band that was searched, if the search was of a whole volume. */
  band?: Band;
  significance: number;
  tally: Tally;
  /** As many as a figure can show: of the ROIs above chance, of those with a κ, and of each phase's. */
  signal: Sample;
  measured: Sample;
  ofPhase: Sample[];
  /** Further samples. A group with fewer ROIs than are asked for gives all. */
  draw: (draws: Draw[]) => Promise<Sample[]>;
  /** Runs a task on each stretch of the table. */
  overRows: <Shared, Result>(
    task: Task<Shared, Rows, Result, RoiInputs>,
    shared: Shared,
  ) => Promise<Result[]>;
}

/** Shares a draw among the stretches, in proportion to their members of its group. */
function quotasOf([group, count]: Draw, tallies: Tally[]): Draw[] {
  const members = tallies.map((tally) => countOf(tally, group));
  const fraction = count < sum(members) ? count / sum(members) : 1;
  let passed = 0;
  return members.map((own) => {
    const before = Math.round(fraction * passed);
    return [group, Math.round(fraction * (passed += own)) - before];
  });
}

function sampleOf(rois: Rois, parts: Drawn[], outOf: number): Sample {
  const rows = parts.flatMap((part) => part.rows);
  const table = rois.meta.columns.map((spec, column) => {
    const values = new Float64Array(rows.length);
    parts.reduce((first, { cells, rows: { length } }) => {
      values.set(cells.subarray(column * length, (column + 1) * length), first);
      return first + length;
    }, 0);
    return { ...spec, values };
  });
  const hasSignal = parts.flatMap((part) => part.hasSignal);
  return { sheet: new Sheet("rois", table), rows, hasSignal, outOf };
}

/** Undefined if the step has no ROIs. */
export async function scanOf(
  context: Pick<StepContext<unknown, RoiInputs>, "map" | "inputs">,
): Promise<Scan | undefined> {
  if (!context.inputs.rois) return undefined;
  const rois = scoresIn(context.inputs.rois);
  if (!rois) throw new InputError('the input "rois" is no table of ROIs. Give it another name.');
  const { layout, phases = [], band, significance = SIGNIFICANCE } = rois.meta;
  const stretches: Rows[] = rois.rowCount > 0 ? rowChunks(rois.rowCount, ROWS_A_TASK) : [[0, 0]];
  const overRows: Scan["overRows"] = (task, shared) =>
    resultsOf(context, task, { shared, chunks: stretches, unit: "ROIs", size: rowsIn });
  const tallies = await overRows(tallyTask, { significance, phases: [...phases.keys()] });
  const tally = tallies.reduce(joinTallies);

  const draw: Scan["draw"] = async (draws) => {
    const quotas = draws.map((each) => quotasOf(each, tallies));
    const drawn = await resultsOf(context, drawTask, {
      shared: significance,
      chunks: stretches.map((rows, at) => ({ rows, draws: quotas.map((own) => own[at]) })),
      unit: "ROIs",
      size: ({ rows }) => rowsIn(rows),
    });
    return draws.map(([group], at) => {
      const parts = drawn.map((own) => own[at]);
      return sampleOf(rois, parts, countOf(tally, group));
    });
  };
  const [signal, measured, ...ofPhase] = await draw([
    ["signal", MOST_POINTS],
    ["measured", MOST_POINTS],
    ...phases.map((_, phase): Draw => [phase, MOST_ORIENTATIONS]),
  ]);
  const samples = { signal, measured, ofPhase };
  return { rois, layout, phases, band, significance, tally, ...samples, draw, overRows };
}

/** How much of the specimen has signal, and what to try if none has. */
export function roiHeadline(scan: Scan): Pick<Content, "headline" | "advice"> {
  const { rois, layout, significance, tally } = scan;
  if (tally.pValues.count === 0 && !tally.hasStatus) return { advice: [] };
  // Refined ROIs crowd where the signal is, so only the first level is a fair sample of the specimen.
  const { all, shown } = tally.firstLevel;
  const among = `${counted(all, "ROI")}${all < rois.rowCount ? " of the first level" : ""}`;
  const expected = significance * Math.min(all, tally.pValues.count);
  const portion = `${grouped(shown)} of ${among} (${percent(shown, all)})`;
  const chance = `Chance alone would give ${expected < 1 ? "fewer than one" : `about ${grouped(rounded(expected, 2))}`}.`;
  if (shown > 0 && isAboveChance(shown, expected, tally.pValues))
    return { headline: `Lattice planes show in ${portion}. ${chance}`, advice: [] };
  return {
    headline:
      shown > 0
        ? `Only ${portion} pass the test for lattice planes, which may be an accident. ${chance}`
        : `No lattice planes show above chance in ${among}.`,
    advice: [
      `Raise the radius from ${layout.radius} nm. The level of chance falls as one over the root of the atom count.`,
      "Place more ROIs, by a finer spacing or a higher count. A pole can slip between them.",
      ...(layout.edge === "inside"
        ? ["Set edge to keep, so that ROIs reach the apex and the rim."]
        : []),
      "Check that positions are in nm, and that the ranges cover the main peaks of the mass spectrum.",
    ],
  };
}
