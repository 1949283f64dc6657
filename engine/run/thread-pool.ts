import { setImmediate } from "node:timers/promises";
import { causeOf } from "../../base/errors.js";
import { serveGpu } from "../gpu/channel.js";
import type { Device } from "../gpu/device.js";
import type { Batch, Executor, StepBatch } from "./executor.js";
import { releaseThreads, takeThreads, type Threads } from "./threads.js";
import { unlessThrown } from "./thrown.js";
import { work, type ChunkCall, type Done, type Reply } from "./worker.js";

/** Chunks sent ahead for each thread, so that a slow one idles nobody. Results wait in memory for their turn. */
const AHEAD_PER_THREAD = { small: 32, large: 4 };
/** Each running chunk holds memory on the GPU, and this many keep one busy. */
const MOST_ON_GPU = 12;
/** Light batches run on the driver's thread until they have taken this long in all: a few times what workers take to start. */
const LIGHT_SECONDS = 0.5;
/**
 * A message costs the driver half a millisecond, so one carries up to `most` chunks of a long batch: no more than take
 * about `seconds`, and fewer towards the end, so that each thread still has `perThread` messages to come.
 */
const MESSAGE = { most: 16, seconds: 2, perThread: 4 };

interface Keeping {
  checkpointOf?: (index: number) => ChunkCall["checkpoints"];
  store?: (index: number, result: unknown) => void;
}

/** Worker threads shared by all steps of a run. They start when they are first needed, so a cached or small run has none. */
export class ThreadPool implements Executor {
  /** One case more than threads keeps the pool fed between steps, and bounds the memory. */
  readonly lanes: number;
  readonly adapters: ReadonlySet<string>;
  #pool?: Promise<Threads>;
  #running = 0;
  #lightSeconds = 0;
  /** The last light chunk. They run one after another. */
  #light: Promise<unknown> = Promise.resolve();

  /** @param device The pool closes it. */
  constructor(
    private readonly threads: number,
    private readonly device?: Device,
  ) {
    this.lanes = threads + 1;
    this.adapters = new Set(device ? [device.name] : []);
  }

  run(batch: StepBatch): AsyncIterable<unknown> {
    const { checkpoints, chunks, keep } = batch;
    const { place } = checkpoints;
    const checkpointOf = (index: number) =>
      keep ? { place, name: checkpoints.nameOf(chunks[index]) } : undefined;
    return this.map(batch, { checkpointOf });
  }

  /** Yields each chunk's result in order. As soon as one is there, its worker keeps it as a checkpoint, or `store` gets it. */
  async *map(
    { call, chunks, keep, isCollected, isLight, signal, onDone }: Batch,
    { checkpointOf, store }: Keeping,
  ): AsyncIterable<unknown> {
    const mayWait = keep || isCollected;
    const perThread = mayWait ? AHEAD_PER_THREAD.small : AHEAD_PER_THREAD.large;
    const ahead = Math.min(perThread * this.threads, call.onGpu ? MOST_ON_GPU : Infinity);
    const mayGroup = mayWait && !call.onGpu;
    const pending: Promise<unknown>[] = [];
    const ended = { chunks: 0, seconds: 0 };
    function end(index: number, reply: Reply): unknown {
      const { result, seconds, processorSeconds } = unlessThrown(reply);
      ended.chunks++;
      ended.seconds += seconds;
      store?.(index, result);
      onDone(index, processorSeconds);
      return result;
    }
    let sent = 0;
    for (let index = 0; index < chunks.length; index++) {
      signal.throwIfAborted();
      while (sent < chunks.length) {
        const count = mayGroup ? this.#groupSize(chunks.length - sent, ended) : 1;
        // Until a chunk has ended, nothing tells how many to send together, so only a few go.
        const room =
          ended.chunks > 0 ? ahead : Math.min(ahead, AHEAD_PER_THREAD.large * this.threads);
        if (pending.length + count > room) break;
        const group = Array.from({ length: count }, () => sent++);
        const calls = group.map((at) => ({
          ...call,
          chunk: chunks[at],
          checkpoints: checkpointOf?.(at),
        }));
        const replies = isLight ? this.#runLight(calls[0], signal) : this.#send(calls, signal);
        for (const [place, at] of group.entries()) {
          const ending = replies.then((all) => end(at, all[place]));
          // A failure is thrown below, when its turn comes.
          ending.catch(() => undefined);
          pending.push(ending);
        }
      }
      yield await pending.shift();
    }
  }

  async runChunk(call: ChunkCall, signal: AbortSignal): Promise<Done> {
    return unlessThrown((await this.#send([call], signal))[0]);
  }

  /** Starts the threads before they are needed. */
  warmUp(): void {
    // A failure is thrown by the first chunk.
    this.#threads().catch(() => undefined);
  }

  async close(): Promise<void> {
    if (this.#pool) await releaseThreads(await this.#pool, this.#running === 0);
    this.device?.close();
  }

  #threads(): Promise<Threads> {
    return (this.#pool ??= takeThreads(this.threads));
  }

  #groupSize(left: number, ended: { chunks: number; seconds: number }): number {
    const inTime = ended.chunks > 0 ? (MESSAGE.seconds * ended.chunks) / ended.seconds : 1;
    const fairShare = left / (MESSAGE.perThread * this.threads);
    return Math.max(1, Math.floor(Math.min(MESSAGE.most, inTime, fairShare)));
  }

  /** Runs chunks one after another on one worker. A chunk for the GPU comes alone. */
  async #send(calls: ChunkCall[], signal: AbortSignal): Promise<Reply[]> {
    const pool = await this.#threads();
    const gpu = calls[0].onGpu ? this.device?.lend() : undefined;
    const served = gpu && serveGpu(gpu);
    const transferList = (served ? [served.line.port] : []) as never;
    this.#running++;
    try {
      return await pool.run(served ? [{ ...calls[0], gpu: served.line }] : calls, {
        signal,
        transferList,
      });
    } catch (error) {
      signal.throwIfAborted();
      throw new Error(`a worker thread died: ${causeOf(error)}`, { cause: error });
    } finally {
      this.#running--;
      served?.close();
      gpu?.release();
    }
  }

  /** Its time is the driver's own, and so it reports none. */
  async #runLight(call: ChunkCall, signal: AbortSignal): Promise<Reply[]> {
    const turn = this.#light.then(async () => {
      await setImmediate();
      if (signal.aborted || this.#pool || this.#lightSeconds >= LIGHT_SECONDS) return undefined;
      // The task gets arguments of its own, as on a worker.
      const reply = await work(structuredClone(call));
      if ("result" in reply) this.#lightSeconds += reply.processorSeconds;
      return reply;
    });
    this.#light = turn.catch(() => undefined);
    const reply = await turn;
    signal.throwIfAborted();
    return reply ? [{ ...unlessThrown(reply), processorSeconds: 0 }] : this.#send([call], signal);
  }
}
