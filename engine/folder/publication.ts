/** The files that a run gives to its results folder. */

import { createHash } from "node:crypto";
import { open, type FileHandle } from "node:fs/promises";
import type { Cache } from "../cache/cache.js";
import { bytesOf } from "../cache/digest.js";
import { FILE_DATASET, withEntries, type EntryAddress, type EntryRecord } from "../cache/entry.js";
import type { Step } from "../step.js";

/** A file's bytes: stored in a cache entry, or given as they are. */
export type Source = EntryAddress | string | Uint8Array;

const isStored = (source: Source): source is EntryAddress =>
  typeof source !== "string" && !(source instanceof Uint8Array);

/** A step's result that goes into the results folder under `name`. */
export interface StepFile {
  name: string;
  step: Step;
  address: EntryAddress;
}

/** The SHA-256 of the file that an entry stores, if it stores one. */
export const storedChecksum = ({ content }: EntryRecord): string | undefined =>
  content.datasets.find(({ name }) => name === FILE_DATASET)?.sha256;

export const storedSize = ({ content }: EntryRecord): number =>
  content.datasets.find(({ name }) => name === FILE_DATASET)?.rows ?? 0;

export function checksumOf(source: Source): string {
  if (!isStored(source)) return createHash("sha256").update(source).digest("hex");
  const checksum = storedChecksum(source.record);
  if (checksum) return checksum;
  throw new Error("it stored no file. Write it with `output.appendFile`");
}

/** `writeFile` would come back to this thread after every half megabyte. */
async function writeAll(file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) done += (await file.write(bytes, done)).bytesWritten;
}

/** Each slab is read while the one before is written. An entry that this run has neither made nor checked is checked on the way. */
async function copyStored(
  file: FileHandle,
  source: EntryAddress,
  cache: Cache,
  signal: AbortSignal,
): Promise<void> {
  const hash = cache.isSeenSound(source) ? undefined : createHash("sha256");
  let writing = Promise.resolve();
  await withEntries({ source }, async (entries) => {
    for (const slab of entries.source.passingSlabs(FILE_DATASET)) {
      hash?.update(bytesOf(slab));
      await writing;
      signal.throwIfAborted();
      writing = writeAll(file, bytesOf(slab));
    }
  }).finally(() => writing);
  if (hash && hash.digest("hex") !== checksumOf(source))
    throw new Error("its entry in the cache is damaged. Run again");
}

/** Writes the file, and waits until it is on the disk. */
export async function writeSource(
  path: string,
  source: Source,
  cache: Cache,
  signal: AbortSignal,
): Promise<void> {
  const file = await open(path, "w");
  try {
    await (isStored(source) ? copyStored(file, source, cache, signal) : file.writeFile(source));
    await file.sync();
  } finally {
    await file.close();
  }
}
