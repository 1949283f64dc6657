/** Joining the parts that the chunks of ROIs left into whole datasets. A task has a few datasets, and so can hash them too. */

import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import type { NumberArray } from "../../base/hdf5.js";
import { readPieces, type Piece } from "../../engine/part.js";
import type { Entry } from "../../engine/result.js";
import { ARRAYS, bytesOf, widthOf, writeRows, type Slot } from "../../engine/slot.js";
import type { Task } from "../../engine/step.js";
import type { Runs } from "./chunk-rows.js";

export interface Parts {
  paths: string[];
  /** The table's rows of their ROIs, part after part. */
  runs: Runs;
}

export interface Target {
  name: string;
  slot: Slot;
  /**
   * Where each part has it: the start and the length of a piece, which is of the slot's type. Without these,
   * it is a copy of the column of this name in the step's input `rois`.
   */
  pieces?: Float64Array;
}

/** Columns have a value for each ROI, at its row. Anything else is stored part after part. */
export type Joining = { columns: Target[] } | { stacked: Target };

/** Hands `take` each part's arrays for these targets. False if some parts are gone or damaged; the latter are then removed. */
function readParts(
  paths: string[],
  targets: Target[],
  take: (arrays: NumberArray[]) => void,
): boolean {
  let isWhole = true;
  for (const [part, path] of paths.entries()) {
    const wanted = targets.flatMap(({ slot, pieces }): Piece[] =>
      pieces ? [[pieces[2 * part], slot.type, pieces[2 * part + 1]]] : [],
    );
    const arrays = readPieces(path, wanted);
    if (!arrays) rmSync(path, { force: true });
    else if (isWhole) take(arrays);
    isWhole &&= arrays !== undefined;
  }
  return isWhole;
}

function joinStacked(target: Target, paths: string[]): string[] | undefined {
  const hash = createHash("sha256");
  let filled = 0;
  const isWhole = readParts(paths, [target], ([values]) => {
    writeRows(target.slot, filled, values);
    hash.update(bytesOf(values));
    filled += values.length / widthOf(target.slot);
  });
  return isWhole ? [hash.digest("hex")] : undefined;
}

/** Puts a part's values at their rows, which the runs from `run` on give. Returns the next part's first run. */
function scatter(values: NumberArray, runs: Runs, run: number, column: NumberArray): number {
  for (let at = 0; at < values.length; run += 2)
    for (let row = runs[run]; row < runs[run + 1]; row++) column[row] = values[at++];
  return run;
}

function joinColumns(targets: Target[], { paths, runs }: Parts, rois: Entry): string[] | undefined {
  const columns = targets.map(({ name, slot, pieces }) => {
    const column = new ARRAYS[slot.type](slot.rows);
    if (!pieces) column.set(rois.read(name));
    return column;
  });
  const made = columns.filter((_, index) => targets[index].pieces);
  let run = 0;
  function place(arrays: NumberArray[]): void {
    const first = run;
    arrays.forEach((values, index) => (run = scatter(values, runs, first, made[index])));
  }
  if (made.length > 0 && !readParts(paths, targets, place)) return undefined;
  return columns.map((column, index) => {
    writeRows(targets[index].slot, 0, column);
    return createHash("sha256").update(bytesOf(column)).digest("hex");
  });
}

/** The checksum of each target. Undefined if parts were lost. */
export const joinPartsTask: Task<Parts, Joining, string[] | undefined> = {
  module: import.meta.url,
  name: "joinPartsTask",
  run: (joining, parts, { rois }) =>
    "stacked" in joining
      ? joinStacked(joining.stacked, parts.paths)
      : joinColumns(joining.columns, parts, rois),
};
