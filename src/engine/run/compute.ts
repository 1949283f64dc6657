import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { stampOf } from "../../base/files.js";
import { Checkpoints } from "../cache/checkpoints.js";
import { withEntries, type EntryAddress } from "../cache/entry.js";
import type { Cache } from "../cache/cache.js";
import { assertUnchanged, type FileDigest } from "../cache/file-digests.js";
import { keyOf, type KeyParts } from "../cache/key.js";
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
  /** Whether to use the chunks that an earlier attempt finished, and whom to tell. */
  resume: boolean;
  onResume: (progress: Progress) => void;
  onProgress: (progress: Progress) => void;
}

/** Runs one step, and stores its result. */
export async function compute(computation: Computation): Promise<EntryAddress> {
  const { node, parts, inputs, files, cache, executor, signal, onProgress } = computation;
  const checkpointFolder = cache.checkpointsOf(keyOf(parts));
  const read = [...files, ...(node.step.code?.files ?? [])];
  let maps = 0;

  async function* map<Shared, Chunk, Result>(
    { module, name }: Task<Shared, Chunk, Result>,
    { shared, chunks, unit, size, checkpoint = true }: Work<Shared, Chunk>,
  ): AsyncIterable<Result> {
    const checkpoints = checkpoint
      ? new Checkpoints(checkpointFolder, `${maps++} ${name}`)
      : undefined;
    const resuming = computation.resume && existsSync(checkpointFolder);
    const kept = chunks.map((chunk) => (resuming ? checkpoints?.load(chunk) : undefined));
    const left = chunks.filter((_, index) => !kept[index]);
    const sizeOf = (own: readonly Chunk[]): number =>
      own.reduce((sum, chunk) => sum + size(chunk), 0);
    const total = sizeOf(chunks);
    let done = total - sizeOf(left);
    if (done > 0) computation.onResume({ done, total, unit });
    onProgress({ done, total, unit });

    const running = executor.run(
      { module, name, shared, inputs, chunks: left },
      signal,
      (index, result) => {
        // Work done on a file that has since changed must not be kept under the old file's key.
        if (read.every(({ path, stamp }) => stampOf(path) === stamp))
          checkpoints?.save(left[index], result);
        done += size(left[index]);
        onProgress({ done, total, unit });
      },
    );
    const results = running[Symbol.asyncIterator]();
    for (const own of kept) yield (own ? own.result : (await results.next()).value) as Result;
  }

  async function progress(done: number, total: number, unit: string): Promise<void> {
    onProgress({ done, total, unit });
    await setImmediate();
    signal.throwIfAborted();
  }

  const address = await cache.store({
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
        read.forEach(assertUnchanged);
      }
    },
    summarize: (result) => node.step.summarize?.(result) ?? {},
  });
  try {
    rmSync(checkpointFolder, { recursive: true, force: true });
  } catch {
    // Another run of this step is still adding to them, and will remove them when it ends.
  }
  return address;
}
