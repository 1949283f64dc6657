import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { withEntries, type EntryAddress } from "../cache/entry.js";
import type { Cache } from "../cache/cache.js";
import { assertUnchanged, type FileDigest } from "../cache/file-digests.js";
import type { KeyParts } from "../cache/key.js";
import type { StepNode } from "../spec/check-step.js";
import type { Task, Work } from "../step.js";
import type { Progress } from "./events.js";
import type { Executor } from "./executor.js";

export interface Computation {
  node: StepNode;
  parts: KeyParts;
  inputs: Record<string, EntryAddress>;
  /** The files that the step reads, as they were when the key was made. */
  files: FileDigest[];
  cache: Cache;
  executor: Executor;
  signal: AbortSignal;
  onProgress: (progress: Progress) => void;
}

/** Runs one step, and stores its result. */
export function compute(computation: Computation): Promise<EntryAddress> {
  const { node, parts, inputs, files, cache, executor, signal, onProgress } = computation;

  function map<Shared, Chunk, Result>(
    { module, name }: Task<Shared, Chunk, Result>,
    { shared, chunks, unit, size }: Work<Shared, Chunk>,
  ): AsyncIterable<Result> {
    const total = chunks.reduce((sum, chunk) => sum + size(chunk), 0);
    let done = 0;
    onProgress({ done, total, unit });
    return executor.run({ module, name, shared, inputs, chunks }, signal, (index) => {
      done += size(chunks[index]);
      onProgress({ done, total, unit });
    }) as AsyncIterable<Result>;
  }

  async function progress(done: number, total: number, unit: string): Promise<void> {
    onProgress({ done, total, unit });
    await setImmediate();
    signal.throwIfAborted();
  }

  return cache.store({
    parts,
    type: node.step.output.name,
    async write(output, folder) {
      const scratch = (name: string): string => join(folder, `scratch-${name}`);
      try {
        await withEntries(inputs, (entries) =>
          node.step.run({
            settings: node.settings,
            inputs: entries,
            output,
            map,
            progress,
            scratch,
          }),
        );
      } finally {
        // A file that changed under the step explains whatever else went wrong.
        [...files, ...(node.step.code?.files ?? [])].forEach(assertUnchanged);
      }
    },
    summarize: (result) => node.step.summarize?.(result) ?? {},
  });
}
