/**
 * Reading a cache entry: one HDF5 file that holds one step's result.
 *
 * Its datasets are in the group `data`, each with `units` and `description`. The root's attributes are `format`,
 * `format_version`, `step`, `type`, `key`, `checksum` and `record`. The last is JSON, with the result's small values,
 * each dataset's SHA-256 and the parts of the key.
 */

import { createHash } from "node:crypto";
import { displayPath } from "../../base/files.js";
import { hdf5, type Hdf5File, type NumberArray } from "../../base/hdf5.js";
import type { Summary } from "../record.js";
import type { Content, DatasetRecord, Entry, Provenance } from "../result.js";
import { ARRAYS, bytesOf, rowBytesOf, widthOf, type Shape } from "../slot.js";
import { digestOf, digestOfSegments } from "./digest.js";
import { EntryFile } from "./entry-file.js";

export const ENTRY_FORMAT = { name: "apxtal cache entry", version: 1 } as const;
/** The dataset in which a step stores a file for the results folder. */
export const FILE_DATASET = "file";
export const FILE_OPTIONS = { description: "The bytes of the exported file" };

export interface EntryRecord {
  content: Content;
  summary: Summary;
  provenance: Provenance;
  /** Absent from the entries of releases that could take two files for one: see rounded-ids.ts. */
  exactIds?: true;
}

/** What a reader needs to find an entry in another thread or process. */
export interface EntryAddress {
  path: string;
  record: EntryRecord;
}

/** How much of a dataset to hold in memory at a time. */
const SLAB_BYTES = 16 * 2 ** 20;

/** Reads an entry's record, and checks it against its own digest. Throws if the file is damaged. */
export async function readRecord(path: string): Promise<EntryRecord> {
  const file = (await hdf5())(path);
  try {
    const version = file.attribute("format_version");
    if (file.attribute("format") !== ENTRY_FORMAT.name) throw new Error("it is no cache entry");
    if (version !== ENTRY_FORMAT.version) throw new Error("it is of an unknown format version");
    const record = JSON.parse(String(file.attribute("record"))) as EntryRecord;
    if (digestOf(record) !== file.attribute("record_sha256")) {
      throw new Error("its record does not match its checksum");
    }
    return record;
  } finally {
    file.close();
  }
}

/** A result in an open file. Only that of an earlier release is read through HDF5. */
export class StoredEntry implements Entry {
  readonly checksum: string;

  constructor(
    private readonly file: EntryFile | Hdf5File,
    readonly content: Content,
    readonly provenance?: Provenance,
  ) {
    this.checksum = digestOf(content);
  }

  /** Throws unless the file that was opened is the one that the record describes. */
  static async open({ path, record }: EntryAddress): Promise<StoredEntry> {
    const file = EntryFile.open(path) ?? (await hdf5())(path);
    try {
      if ((file instanceof EntryFile ? file.key : file.attribute("key")) !== record.provenance.key)
        throw new Error(`${displayPath(path)} holds another step's result. Run again to remake it`);
      return new StoredEntry(file, record.content, record.provenance);
    } catch (error) {
      file.close();
      throw error;
    }
  }

  get meta(): unknown {
    return this.content.meta;
  }

  has(name: string): boolean {
    return this.content.datasets.some((dataset) => dataset.name === name);
  }

  dataset(name: string): DatasetRecord {
    const found = this.content.datasets.find((dataset) => dataset.name === name);
    if (!found) throw new Error(`this ${this.content.type} result has no dataset "${name}"`);
    return found;
  }

  /** @param room Takes the rows, in place of a new array. */
  read(name: string, start = 0, end = this.dataset(name).rows, room?: NumberArray): NumberArray {
    const [shape, { file }] = [this.dataset(name) as Shape, this];
    if (!(start >= 0 && end >= start && end <= shape.rows && Number.isInteger(start)))
      throw new Error(`rows ${start} to ${end} are outside data/${name}, which has ${shape.rows}`);
    const width = widthOf(shape);
    const length = (end - start) * width;
    const whole = room?.subarray(0, length) ?? new ARRAYS[shape.type](length);
    if (file instanceof EntryFile) {
      file.read(name, start * rowBytesOf(shape), bytesOf(whole));
      return whole;
    }
    const step = this.#slabRows(name);
    for (let from = start; from < end; from += step)
      whole.set(
        file.read(`data/${name}`, from, Math.min(end, from + step)),
        (from - start) * width,
      );
    return whole;
  }

  *slabs(name: string): Generator<NumberArray> {
    const [{ rows }, step] = [this.dataset(name), this.#slabRows(name)];
    for (let from = 0; from === 0 || from < rows; from += step) {
      yield this.read(name, from, Math.min(rows, from + step));
    }
  }

  /** The same in two arrays that take turns, so each slab lasts until the next but one. That spares the collector gigabytes. */
  *passingSlabs(name: string): Generator<NumberArray> {
    const [{ rows }, step] = [this.dataset(name), this.#slabRows(name)];
    const rooms: (NumberArray | undefined)[] = [];
    for (let from = 0, turn = 0; from < rows; from += step, turn = 1 - turn)
      yield (rooms[turn] = this.read(name, from, Math.min(rows, from + step), rooms[turn]));
  }

  /** Reads all the data, and throws unless it is what was written. HDF5 itself would not notice. */
  verify(): void {
    for (const { name, sha256, segmentBytes } of this.content.datasets) {
      const digests: string[] = [];
      let [hash, room] = [createHash("sha256"), segmentBytes ?? Infinity];
      for (const slab of this.passingSlabs(name)) {
        let bytes = bytesOf(slab);
        while (bytes.length > room) {
          digests.push(hash.update(bytes.subarray(0, room)).digest("hex"));
          [bytes, hash, room] = [bytes.subarray(room), createHash("sha256"), Number(segmentBytes)];
        }
        hash.update(bytes);
        room -= bytes.length;
      }
      digests.push(hash.digest("hex"));
      if ((segmentBytes ? digestOfSegments(digests) : digests[0]) !== sha256)
        throw new Error(`"${name}" does not match its checksum`);
    }
  }

  close(): void {
    this.file.close();
  }

  #slabRows(name: string): number {
    return Math.ceil(SLAB_BYTES / rowBytesOf(this.dataset(name) as Shape));
  }
}

/** Opens entries for the length of one action. */
export async function withEntries<T>(
  addresses: Record<string, EntryAddress>,
  action: (entries: Record<string, StoredEntry>) => T | Promise<T>,
): Promise<T> {
  const entries = new Map<string, StoredEntry>();
  try {
    for (const [name, address] of Object.entries(addresses)) {
      entries.set(name, await StoredEntry.open(address));
    }
    return await action(Object.fromEntries(entries));
  } finally {
    for (const entry of entries.values()) entry.close();
  }
}
