/** Cutting a run of ions, or a table, into chunks. No result depends on where the cuts fall. */

import { collected, cutRows, type Rows } from "../../base/rows.js";
import type { StepContext, TaskFor, Work } from "../../engine/step.js";

/** A smaller chunk is over in a few milliseconds. A larger one would hold over 50 MB in each worker. */
const CHUNK_IONS = { least: 2 ** 18, most: 2 ** 20 };
/** Enough for the threads of a workstation to finish together. */
const WANTED_CHUNKS = 128;

export function chunkSizeFor(ions: number): number {
  return Math.max(CHUNK_IONS.least, Math.min(CHUNK_IONS.most, Math.ceil(ions / WANTED_CHUNKS)));
}

export const rowChunks = (rows: number, size = chunkSizeFor(rows)): Rows[] => cutRows(rows, size);

/** For chunks that read or write the driver's files. They are no slower to do again than to store. */
export const ON_DRIVER = { checkpoint: false, machine: "driver" } as const;

/** The results of a task that reads or writes the driver's files. A lone chunk runs here, sooner than a worker could start. */
export async function resultsOf<Shared, Chunk, Result, In>(
  { map, inputs }: Pick<StepContext<unknown, In>, "map" | "inputs">,
  task: TaskFor<Shared, Chunk, Result, NoInfer<In>>,
  work: Work<Shared, Chunk>,
): Promise<Result[]> {
  const { chunks, shared } = work;
  if (chunks.length === 1) return [await task.run(chunks[0], shared, inputs as never)];
  return collected(map(task, { ...work, ...ON_DRIVER, isCollected: true }));
}
