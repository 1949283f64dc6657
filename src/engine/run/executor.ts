/** Where chunks of work run. A step never knows which executor it has. */

import type { EntryAddress } from "../cache/entry.js";

/** One task over many chunks, in a form that can be sent to another thread or machine. */
export interface Batch {
  /** The URL of the module that exports the task, and the export's name. */
  module: string;
  name: string;
  shared: unknown;
  inputs: Record<string, EntryAddress>;
  chunks: readonly unknown[];
}

export interface Executor {
  /** Yields each chunk's result in order, and calls `onDone` as soon as a chunk ends. */
  run(
    batch: Batch,
    signal: AbortSignal,
    onDone: (index: number, result: unknown) => void,
  ): AsyncIterable<unknown>;
  close(): Promise<void>;
}
