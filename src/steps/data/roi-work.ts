/** The one mechanism for work on ROIs: cut them into chunks by position, and map a task over the chunks. */

import type { Entry } from "../../engine/cache/entry.js";
import type { StepContext, Task } from "../../engine/step.js";
import { blocksMeeting } from "../../science/geometry/blocks.js";
import { partitionByPosition } from "../../science/geometry/partition.js";
import { rowOf, type Vector } from "../../science/math/vector.js";
import type { AtomBlocks } from "../../science/specimen/atom-blocks.js";
import { readBlocks } from "./atoms.js";
import { layoutOf } from "./rois.js";

export interface RoiChunk {
  radius: number;
  /** x, y, z triples in nm. */
  centres: Float64Array;
}

/** For each column by name, a value for each ROI. */
export type RoiValues<Name extends string> = Record<Name, Float64Array>;

/** A chunk of ROIs of 2 nm has at most this many. It bounds the memory, and the work lost to an interruption. */
const LARGEST_CHUNK = 512;
/** Few ROIs are still cut into about this many chunks, so that threads finish together. */
const FEWEST_CHUNKS = 32;

/** Cuts ROIs into chunks. `rows` are each chunk's rows in the table. */
export function chunkRois(
  rois: Entry,
  largest = LARGEST_CHUNK,
): { rows: Uint32Array[]; chunks: RoiChunk[] } {
  const { radius } = layoutOf(rois);
  const coordinates = ["x", "y", "z"].map((name) => rois.read(name));
  const byVolume = Math.min(largest, Math.ceil(largest * (2 / radius) ** 3));
  const most = Math.min(byVolume, Math.max(8, Math.ceil(coordinates[0].length / FEWEST_CHUNKS)));
  const rows = partitionByPosition(coordinates, most);
  const chunks = rows.map((own) => ({
    radius,
    centres: new Float64Array(3 * own.length).map(
      (_, index) => coordinates[index % 3][own[Math.floor(index / 3)]],
    ),
  }));
  return { rows, chunks };
}

/** Runs a task over all ROIs, and hands each chunk's result to `take`, with the chunk's rows. */
export async function mapRois<Shared, Result>(
  { map, inputs }: StepContext<unknown, { rois: Entry }>,
  work: { task: Task<Shared, RoiChunk, Result>; shared: Shared; largestChunk?: number },
  take: (result: Result, rows: Uint32Array) => void,
): Promise<void> {
  const { rows, chunks } = chunkRois(inputs.rois, work.largestChunk);
  const size = (chunk: RoiChunk): number => chunk.centres.length / 3;
  let index = 0;
  for await (const result of map(work.task, { shared: work.shared, chunks, unit: "ROIs", size })) {
    take(result, rows[index++]);
  }
}

/** Columns in which no cell applies yet. */
export function emptyValues<Name extends string>(
  names: readonly Name[],
  rows: number,
): RoiValues<Name> {
  return Object.fromEntries(
    names.map((name) => [name, new Float64Array(rows).fill(NaN)]),
  ) as RoiValues<Name>;
}

/** Runs a task that gives numbers for each ROI, and returns them as whole columns in the ROIs' order. */
export async function roiColumns<Shared, Name extends string>(
  context: StepContext<unknown, { rois: Entry }>,
  work: { task: Task<Shared, RoiChunk, RoiValues<Name>>; shared: Shared; largestChunk?: number },
  names: readonly Name[],
): Promise<RoiValues<Name>> {
  const columns = emptyValues(names, context.inputs.rois.dataset("x").rows);
  await mapRois(context, work, (values, rows) => {
    for (const name of names)
      rows.forEach((row, index) => (columns[name][row] = values[name][index]));
  });
  return columns;
}

export function centresOf({ centres }: RoiChunk): Vector[] {
  return Array.from({ length: centres.length / 3 }, (_, row) => rowOf(centres, row));
}

/** Reads just the blocks that a chunk's ROIs reach. */
export function atomsNear(atoms: Entry, chunk: RoiChunk): AtomBlocks {
  return readBlocks(
    atoms,
    centresOf(chunk).flatMap((centre) => blocksMeeting(centre, chunk.radius)),
  );
}
