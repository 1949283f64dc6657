import { setMaxListeners } from "node:events";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { displayPath } from "../../base/files.js";
import { Cache, DEFAULT_CACHE } from "../cache/cache.js";
import type { EntryAddress } from "../cache/entry.js";
import { digestFile, type FileDigest } from "../cache/file-digests.js";
import type { Executor } from "./executor.js";
import { ThreadPool } from "./thread-pool.js";

export interface SessionOptions {
  /** The cache folder; `.apxtal/cache` by default. */
  cache?: string;
  /** Worker threads; one for each core by default. */
  threads?: number;
  /** Stops the run. Finished steps stay in the cache. */
  signal?: AbortSignal;
}

export interface Obtained {
  address: EntryAddress;
  status: "ran" | "cached";
  reason: string;
}

/** What the steps of a run share: the cache, the executor, and work already under way. */
export class Session {
  readonly cache: Cache;
  readonly threads: number;
  readonly executor: Executor;
  readonly signal: AbortSignal;
  readonly #digests = new Map<string, Promise<FileDigest>>();
  readonly #results = new Map<string, Promise<Obtained>>();

  constructor(options: SessionOptions) {
    this.cache = new Cache(options.cache ?? DEFAULT_CACHE);
    this.threads = options.threads ?? availableParallelism();
    this.executor = new ThreadPool(this.threads);
    this.signal = AbortSignal.any(options.signal ? [options.signal] : []);
    setMaxListeners(0, this.signal);
  }

  digest(path: string): Promise<FileDigest> {
    const digest =
      this.#digests.get(path) ?? digestFile(path, join(this.cache.folder, "digests"), this.signal);
    this.#digests.set(path, digest);
    return digest;
  }

  /** The result with this key: from another step of this run, from the cache, or from `make`. */
  async obtain(
    key: string,
    force: boolean,
    make: (reason: string) => Promise<EntryAddress>,
  ): Promise<Obtained> {
    const shared = force ? undefined : this.#results.get(key);
    if (shared) return { ...(await shared), status: "cached", reason: "shared with another step" };
    const own = this.#findOrMake(key, force, make);
    this.#results.set(key, own);
    return own;
  }

  close(): Promise<void> {
    return this.executor.close();
  }

  async #findOrMake(
    key: string,
    force: boolean,
    make: (reason: string) => Promise<EntryAddress>,
  ): Promise<Obtained> {
    const lookup = force ? undefined : await this.cache.lookup(key);
    if (lookup?.state === "found")
      return { address: lookup.address, status: "cached", reason: "unchanged" };
    let reason = force ? "forced" : "not in the cache";
    if (lookup?.state === "damaged")
      reason = `${displayPath(lookup.path)} is damaged: ${lookup.cause}`;
    return { address: await make(reason), status: "ran", reason };
  }
}
