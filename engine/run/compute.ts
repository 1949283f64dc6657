import { existsSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate } from "node:timers/promises";
import { namesIn } from "../../base/files.js";
import type { Cache } from "../cache/cache.js";
import { Checkpoints } from "../cache/checkpoints.js";
import type { EntryAddress } from "../cache/entry.js";
import { assertUnchanged, type FileDigest } from "../cache/file-digests.js";
import { keyOf } from "../cache/key.js";
import type { Part } from "../part.js";
import type { Progress } from "../record.js";
import type { KeyParts } from "../result.js";
import { rowBytesOf, type Shape } from "../slot.js";
import type { StepNode } from "../spec/node.js";
import type { Account } from "./clock.js";
import type { Executor } from "./executor.js";
import type { Hosts } from "./hosts.js";
import { removalTask } from "./removal.js";
import { OWN_FILES, requestOf, type MapRequest, type Services } from "./run-step.js";

export interface Computation {
  node: StepNode;
  parts: KeyParts;
  inputs: Record<string, EntryAddress>;
  /** The files that the step reads, as they were when the key was made. */
  files: FileDigest[];
  cache: Cache;
  executor: Executor;
  hosts: Hosts;
  signal: AbortSignal;
  account: Account;
  /** Whether to use the chunks that an earlier attempt finished, and whom to tell. */
  resume: boolean;
  onResume: (progress: Progress) => void;
  onProgress: (progress: Progress) => void;
  onNotice: (text: string) => void;
}

/** A batch of so few chunks, of a step with less input than half a million atoms, is over before a worker has started. */
const LIGHT = { chunks: 2, inputBytes: 2 ** 23 };
/** Removing so many files takes some hundredths of a second. A large map leaves thousands of checkpoints, and gigabytes of scratch. */
const REMOVED_A_TASK = { checkpoints: 256, scratch: 32 };

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

const storedBytes = (inputs: Record<string, EntryAddress>): number =>
  sum(
    Object.values(inputs)
      .flatMap(({ record }) => record.content.datasets as Shape[])
      .map((dataset) => dataset.rows * rowBytesOf(dataset)),
  );

/** Schedules one step's chunks, and passes its progress on. */
class StepServices implements Services {
  /** The files that the key rests on. */
  readonly read: { path: string; stamp: string }[];
  readonly checkpointFolder: string;
  readonly #tasks = new Set<string>();

  constructor(private readonly computation: Computation) {
    const { node, files, cache, parts } = computation;
    this.read = [...files, ...(node.step.code?.files ?? [])];
    this.checkpointFolder = cache.checkpointsOf(keyOf(parts));
  }

  readonly onTurn = (): void => this.computation.account.resume();

  readonly onPause = (): void => this.computation.account.claim();

  readonly progress = async (done: number, total: number, unit: string): Promise<void> => {
    this.onPause();
    this.computation.onProgress({ done, total, unit });
    await setImmediate();
    this.onTurn();
    this.computation.signal.throwIfAborted();
  };

  readonly map = (request: MapRequest): AsyncIterable<unknown> => this.#map(request);

  async *#map(request: MapRequest): AsyncGenerator {
    const { node, parts, inputs, files, executor, signal, account } = this.computation;
    const { onProgress, onResume, onNotice } = this.computation;
    const {
      module,
      name,
      shared,
      chunks,
      unit,
      isCollected,
      machine,
      checkpoint: keep = true,
    } = request;
    this.onPause();
    const { checkpoints, kept, isRepeat } = this.#recall(request);
    const isLeft = (_: unknown, index: number): boolean => !kept.at(index);
    const [sizes, total] = [request.sizes.filter(isLeft), sum(request.sizes)];
    let done = total - sum(sizes);
    if (done > 0 && !isRepeat) onResume({ done, total, unit });
    onProgress({ done, total, unit });

    const onGpu = parts.device === "gpu" && request.hasGpuKernel;
    const partsFolder = request.inParts ? this.checkpointFolder : undefined;
    const inputBytes = storedBytes(inputs) + sum(files.map(({ bytes }) => bytes));
    const isSmall = chunks.length <= LIGHT.chunks && inputBytes < LIGHT.inputBytes;
    const charge = account.batch();
    const running = executor.run({
      call: { module, name, shared, inputs, onGpu, partsFolder },
      chunks: chunks.filter(isLeft),
      // A user's task keeps a thread of its own, which it may end or block.
      isLight: isSmall && !onGpu && !node.step.code,
      ...{ sizes, checkpoints, keep, isCollected, machine, signal, onNotice },
      onDone(index, processorSeconds = 0) {
        charge(processorSeconds);
        onProgress({ done: (done += sizes[index]), total, unit });
      },
    });
    const results = running[Symbol.asyncIterator]();
    try {
      for (const index of chunks.keys()) {
        const result = kept.at(index) ?? (await results.next());
        this.onTurn();
        yield result.value;
      }
    } finally {
      await results.return?.();
      this.onTurn();
    }
  }

  /** Has the workers remove all but the last few of some files in a folder. */
  async thinOut(folder: string, names: string[], each: number): Promise<void> {
    const chunks: string[][] = [];
    while (names.length > each) chunks.push(names.splice(-each));
    if (chunks.length === 0) return;
    const work = { shared: folder, chunks, unit: "files", size: () => each };
    const removing = this.#map(requestOf(removalTask, { ...work, ...OWN_FILES }));
    while (!(await removing.next()).done);
  }

  /** The results that an earlier attempt left, by chunk. */
  #recall({ name, chunks, inParts, checkpoint: keep = true }: MapRequest) {
    // Parts may be asked for again, and their checkpoints must then have the same names.
    const task = `${inParts ? "parts of" : this.#tasks.size} ${name}`;
    const isRepeat = this.#tasks.has(task);
    this.#tasks.add(task);
    const checkpoints = new Checkpoints({
      folder: this.checkpointFolder,
      task,
      files: this.read.map(({ path, stamp }) => ({ path, stamp })),
    });
    const isWanted = this.computation.resume || isRepeat;
    const kept = (existsSync(this.checkpointFolder) ? chunks : []).map((chunk) => {
      const saved = checkpoints.nameOf(chunk);
      const loaded = isWanted && keep ? checkpoints.load(saved) : undefined;
      const lacksPart = inParts && loaded && !existsSync((loaded.value as Part).path);
      if (isWanted && !lacksPart) return loaded;
      rmSync(checkpoints.pathOf(saved), { force: true });
      return undefined;
    });
    return { checkpoints, kept, isRepeat };
  }
}

/** Runs one step, and stores its result. */
export async function compute(computation: Computation): Promise<EntryAddress> {
  const { node, parts, inputs, cache, hosts, signal, account } = computation;
  const services = new StepServices(computation);
  const address = await cache.store(async (path, scratch) => {
    const inputBytes = storedBytes(inputs);
    const assignment = { settings: node.settings, parts, inputs, inputBytes, path, scratch };
    try {
      const ran = await hosts.run(node.step, assignment, services, signal);
      account.addSerial(ran.processorSeconds);
      const left = namesIn(scratch).filter((name) => name !== basename(path));
      // What Ctrl-C keeps them from removing goes with the folder.
      await services.thinOut(scratch, left, REMOVED_A_TASK.scratch).catch(() => undefined);
      return ran.record;
    } finally {
      // A file that changed under the step explains whatever else went wrong.
      services.read.forEach(assertUnchanged);
    }
  });
  try {
    const folder = services.checkpointFolder;
    await services.thinOut(folder, namesIn(folder), REMOVED_A_TASK.checkpoints);
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // Another run of this step is still adding to them, and will remove them when it ends. After Ctrl-C, `cache gc` does.
  }
  return address;
}
