import { pathToFileURL } from "node:url";
import type { Piscina } from "piscina";
import { causeOf, InputError } from "../../base/errors.js";
import { packagePath } from "../../base/package.js";
import type { Batch, Executor } from "./executor.js";
import type { Job, Reply } from "./worker.js";

/** Chunks sent ahead for each thread: enough that one slow chunk idles nobody, few enough to bound memory. */
const AHEAD_PER_THREAD = 4;

/** Worker threads shared by all steps of a run. They start with the first chunk, so a cached run has none. */
export class ThreadPool implements Executor {
  #pool?: Promise<Piscina<Job, Reply>>;

  constructor(private readonly threads: number) {}

  async *run(
    batch: Batch,
    signal: AbortSignal,
    onDone: (index: number, result: unknown) => void,
  ): AsyncIterable<unknown> {
    const { chunks, ...task } = batch;
    const pending: Promise<unknown>[] = [];
    let sent = 0;
    for (let index = 0; index < chunks.length; index++) {
      signal.throwIfAborted();
      while (sent < chunks.length && pending.length < AHEAD_PER_THREAD * this.threads) {
        const own = sent++;
        const result = this.#runJob({ ...task, chunk: chunks[own] }, signal);
        // A failure is thrown below, when its turn comes.
        result.then((value) => onDone(own, value)).catch(() => undefined);
        pending.push(result);
      }
      yield await pending.shift();
    }
  }

  async close(): Promise<void> {
    await (await this.#pool)?.destroy();
  }

  async #runJob(job: Job, signal: AbortSignal): Promise<unknown> {
    const pool = await (this.#pool ??= this.#start());
    const reply = await pool.run(job, { signal }).catch((error: unknown) => {
      signal.throwIfAborted();
      throw new Error(`a worker thread died: ${causeOf(error)}`);
    });
    if ("problems" in reply) throw new InputError(reply.problems);
    if ("failure" in reply) throw Object.assign(new Error(reply.failure), { stack: reply.stack });
    return reply.result;
  }

  async #start(): Promise<Piscina<Job, Reply>> {
    const { Piscina } = await import("piscina");
    const pool = new Piscina<Job, Reply>({
      filename: pathToFileURL(packagePath("dist/engine/run/worker.js")).href,
      minThreads: this.threads,
      maxThreads: this.threads,
      recordTiming: false,
    });
    // A thread that dies while idle is replaced; one that dies in a job fails that job.
    pool.on("error", () => undefined);
    return pool;
  }
}
