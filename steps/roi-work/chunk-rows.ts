/**
 * A chunk of ROIs that is given by its rows in the step's input `rois`. Its worker reads the centres,
 * which would otherwise all pass through the driver.
 */

import type { Entry } from "../../engine/result.js";
import type { TaskCode } from "../../engine/step.js";
import { XYZ } from "../kinds/columns.js";
import type { RoiChunk } from "./chunks.js";

/** Successive rows, as pairs: the first, and the one after the last. */
export type Runs = Uint32Array;

export interface ChunkOfRows {
  /** In nm. */
  radius: number;
  runs: Runs;
}

/** Runs that follow each other within this many rows are read together: in a grid, those of one layer. */
const READ_TOGETHER = 8192;

export function runsOf(rows: Uint32Array): Runs {
  const runs: number[] = [];
  for (let at = 0; at < rows.length; at++) {
    if (at > 0 && rows[at] === rows[at - 1] + 1) runs[runs.length - 1]++;
    else runs.push(rows[at], rows[at] + 1);
  }
  return Uint32Array.from(runs);
}

export function countIn(runs: Runs): number {
  let count = 0;
  for (let at = 0; at < runs.length; at += 2) count += runs[at + 1] - runs[at];
  return count;
}

/** As x, y, z triples. */
export function centresAt(rois: Pick<Entry, "read">, runs: Runs): Float64Array {
  const centres = new Float64Array(3 * countIn(runs));
  for (let from = 0, to = 2, filled = 0; from < runs.length; from = to, to += 2) {
    const first = runs[from];
    while (to < runs.length && runs[to] >= runs[to - 1] && runs[to + 1] - first <= READ_TOGETHER)
      to += 2;
    const [x, y, z] = XYZ.map((name) => rois.read(name, first, runs[to - 1]));
    for (let run = from; run < to; run += 2) {
      for (let at = runs[run] - first; at < runs[run + 1] - first; at++) {
        centres[filled++] = x[at];
        centres[filled++] = y[at];
        centres[filled++] = z[at];
      }
    }
  }
  return centres;
}

/** The same task, for chunks of either form. */
export function takingRows<Shared, Result, In>(
  task: TaskCode<Shared, RoiChunk, Result, In>,
): TaskCode<Shared, RoiChunk | ChunkOfRows, Result, In> {
  const { run, runOnGpu, ...rest } = task;
  const placed = (chunk: RoiChunk | ChunkOfRows, inputs: In): RoiChunk =>
    "centres" in chunk
      ? chunk
      : { radius: chunk.radius, centres: centresAt((inputs as { rois: Entry }).rois, chunk.runs) };
  return {
    ...rest,
    run: (chunk, shared, inputs) => run.call(task, placed(chunk, inputs), shared, inputs),
    ...(runOnGpu && {
      runOnGpu: (chunk, shared, inputs, gpu) =>
        runOnGpu.call(task, placed(chunk, inputs), shared, inputs, gpu),
    }),
  };
}
