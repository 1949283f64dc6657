/** The one mechanism for work on ROIs: cut them into chunks by position, and map a task over the chunks. */

import type { StepContext, TaskFor } from "../../engine/step.js";
import { partitionByPosition } from "../../science/geometry/partition.js";
import { spreadIndices } from "../../science/math/statistics.js";
import { rowOf, type Vector } from "../../science/math/vector.js";
import { XYZ } from "../kinds/columns.js";
import type { Rois } from "../kinds/rois.js";

export interface RoiChunk {
  /** In nm. */
  radius: number;
  /** x, y, z triples in nm. */
  centres: Float64Array;
}

export const countOf = ({ centres }: RoiChunk): number => centres.length / 3;

export function centresOf(chunk: RoiChunk): Vector[] {
  return Array.from({ length: countOf(chunk) }, (_, row) => rowOf(chunk.centres, row));
}

/** A chunk of ROIs of 2 nm has at most this many, unless its step says otherwise. It bounds the memory, and the work lost to an interruption. */
export const LARGEST_CHUNK = 512;
/** Few ROIs are still cut into about this many chunks, so that threads finish together. */
const FEWEST_CHUNKS = 32;

export function triplesAt(coordinates: ArrayLike<number>[], rows: Uint32Array): Float64Array {
  const triples = new Float64Array(3 * rows.length);
  for (let axis = 0; axis < 3; axis++) {
    const values = coordinates[axis];
    for (let at = 0; at < rows.length; at++) triples[3 * at + axis] = values[rows[at]];
  }
  return triples;
}

type Cutting = Omit<RoiWork<unknown, unknown, unknown>, "task" | "shared">;

/** Cuts ROIs into chunks. `rows` are each chunk's rows in the table, or in the sample, and `coordinates` the x, y and z at those. */
export function cutRois({
  rois,
  sample = Infinity,
  largestChunk: largest = LARGEST_CHUNK,
  smallestChunk: smallest = 8,
}: Cutting): {
  rows: Uint32Array[];
  coordinates: ArrayLike<number>[];
} {
  const { radius, rowCount } = rois;
  const picked = sample < rowCount ? spreadIndices(rowCount, sample) : undefined;
  const coordinates = XYZ.map((name) => rois.read(name)).map((all) =>
    picked ? Float64Array.from(picked, (row) => all[row]) : all,
  );
  const byVolume = Math.min(largest, Math.ceil(largest * (2 / radius) ** 3));
  const most = Math.min(
    byVolume,
    Math.max(smallest, Math.ceil(coordinates[0].length / FEWEST_CHUNKS)),
  );
  return { rows: partitionByPosition(coordinates, most), coordinates };
}

export interface RoiWork<Shared, Result, In> {
  rois: Rois;
  task: TaskFor<Shared, RoiChunk, Result, In>;
  shared: Shared;
  /** If given, only about this many of the ROIs are worked on, spread over all. */
  sample?: number;
  /** For ROIs of 2 nm; fewer where each one's result is large or its work is long. */
  largestChunk?: number;
  /** ROIs are not cut finer than this just to share them out; more where a chunk has a high cost of its own. */
  smallestChunk?: number;
  /** False where results are too large to hold when resuming. */
  checkpoint?: boolean;
}

/** Runs a task over all ROIs, and hands each chunk's result to `take`, with the chunk's rows. */
export async function mapRois<Shared, Result, In>(
  { map }: Pick<StepContext<unknown, In>, "map" | "inputs">,
  work: RoiWork<Shared, Result, NoInfer<In>>,
  take: (result: Result, rows: Uint32Array, chunk: RoiChunk) => void,
): Promise<void> {
  const [{ rows, coordinates }, { radius }] = [cutRois(work), work.rois];
  const chunks = rows.map((own) => ({ radius, centres: triplesAt(coordinates, own) }));
  const { task, shared, checkpoint } = work;
  let index = 0;
  for await (const result of map(task, {
    shared,
    chunks,
    unit: "ROIs",
    size: countOf,
    checkpoint,
  })) {
    take(result, rows[index], chunks[index]);
    index++;
  }
}
