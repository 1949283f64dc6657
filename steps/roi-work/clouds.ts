/** A task's side of the work on ROIs: the atoms of each ROI of its chunk. */

import type { Task, TaskCode } from "../../engine/step.js";
import { blocksMeeting } from "../../science/geometry/blocks.js";
import type { AtomOrder } from "../../science/kernels/gather.js";
import { scoped } from "../../science/kernels/memory.js";
import { Neighbourhood, type Cloud } from "../../science/signal/cloud.js";
import type { AtomBlocks } from "../../science/specimen/atom-blocks.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { takingRows, type ChunkOfRows } from "./chunk-rows.js";
import { centresOf, countOf, type RoiChunk } from "./chunks.js";

/** Gathers an ROI's atoms, by its row in the chunk. The next call overwrites them. */
export type CloudOf = (row: number) => Cloud;

/** Reads a chunk's atoms into kernel memory, in the caller's scope. */
export function cloudsOf(atoms: Atoms, chunk: RoiChunk, order: AtomOrder = "stored"): CloudOf {
  const centres = centresOf(chunk);
  const neighbourhood = new Neighbourhood(atomsNear(atoms, chunk), chunk.radius, centres, order);
  return (row) => neighbourhood.gather(centres[row]);
}

/** Calls `visit` with the atoms of each ROI of a chunk, in their stored order. `prepare` runs first, and the kernel memory of both is then freed. */
export function forEachCloud(
  atoms: Atoms,
  chunk: RoiChunk,
  prepare: () => (cloud: Cloud, row: number) => void,
): void {
  scoped(() => {
    const [cloudOf, visit] = [cloudsOf(atoms, chunk), prepare()];
    for (let row = 0; row < countOf(chunk); row++) scoped(() => visit(cloudOf(row), row));
  });
}

/** Lends an ROI's atoms of one species, or all of them, for the length of an action. */
export function withSpecies<T>(
  cloud: Cloud,
  weights: readonly number[] | null,
  action: (cloud: Cloud) => T,
): T {
  return scoped(() => action(weights ? cloud.select(weights) : cloud));
}

/** Reads just the blocks that a chunk's ROIs reach. */
function atomsNear(atoms: Atoms, chunk: RoiChunk): AtomBlocks {
  const keys = new Set<number>();
  for (const centre of centresOf(chunk))
    for (const key of blocksMeeting(centre, chunk.radius)) keys.add(key);
  return atoms.readBlocks(keys);
}

export type RoiTask<Shared, Result> = Task<
  Shared,
  RoiChunk | ChunkOfRows,
  Result,
  { atoms: Atoms }
>;

/** Declares a task over chunks of ROIs, for a step that has the port `atoms`. */
export function defineRoiTask<Shared, Result>(
  task: TaskCode<Shared, RoiChunk, Result, { atoms: Atoms }>,
): RoiTask<Shared, Result> {
  return { ...takingRows(task), reads: { atoms: ATOMS } };
}
