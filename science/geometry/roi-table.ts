/**
 * A table of ROIs that may be too large for one thread. Work on it is written as jobs: pure functions of one chunk,
 * which read just the rows that they need. The chunks depend on the table alone, never on the number of threads.
 */

import type { NumberArray } from "../../base/hdf5.js";
import { cutRows, type Rows } from "../../base/rows.js";
import type { RoiGeometry } from "./roi-set.js";

/** Columns by their names in rois.csv, and those that were added. A job must not change what it reads. */
export interface RoiColumns {
  has(name: string): boolean;
  read(name: string, first: number, end: number): NumberArray;
}

/** Its chunk, its shared argument and its result must be plain data. */
export type Job<Chunk, Shared, Result> = (
  chunk: Chunk,
  shared: Shared,
  columns: RoiColumns,
) => Result;

export interface RoiTable extends RoiColumns {
  readonly layout: RoiGeometry;
  readonly rowCount: number;
  /** About how many ROIs make a chunk. */
  readonly chunkRows: number;
  /** Adds a column for later jobs, or replaces one. */
  add(name: string, values: NumberArray): void;
  /** Yields each chunk's result, in order. */
  map<Chunk, Shared, Result>(
    job: Job<Chunk, Shared, Result>,
    chunks: readonly Chunk[],
    shared: Shared,
  ): AsyncIterable<Result>;
}

/** A table whose jobs run on this thread. */
export class LocalRoiTable implements RoiTable {
  protected readonly added = new Map<string, NumberArray>();

  constructor(
    private readonly columns: RoiColumns,
    readonly layout: RoiGeometry,
    readonly rowCount: number,
    readonly chunkRows = Math.max(1, rowCount),
  ) {}

  has(name: string): boolean {
    return this.added.has(name) || this.columns.has(name);
  }

  read(name: string, first: number, end: number): NumberArray {
    return this.added.get(name)?.subarray(first, end) ?? this.columns.read(name, first, end);
  }

  add(name: string, values: NumberArray): void {
    this.added.set(name, values);
  }

  async *map<Chunk, Shared, Result>(
    job: Job<Chunk, Shared, Result>,
    chunks: readonly Chunk[],
    shared: Shared,
  ): AsyncIterable<Result> {
    for (const chunk of chunks) yield await Promise.resolve(job(chunk, shared, this));
  }
}

/** A job that does little for each ROI takes chunks this many times as large, since each chunk costs the driver a millisecond. */
const LIGHT_JOB = 4;

export const chunkCountOf = ({ rowCount, chunkRows }: RoiTable): number =>
  Math.ceil(rowCount / chunkRows);

/** For a job that does little for each ROI, wherever that lies. */
export const rowChunksOf = (table: RoiTable): Rows[] =>
  cutRows(table.rowCount, Math.ceil(table.rowCount / lightChunkCountOf(table)) || 1);

export const lightChunkCountOf = (table: RoiTable): number =>
  Math.ceil(chunkCountOf(table) / LIGHT_JOB);

/** Cuts a list into at most `count` chunks, each of at least `least` items but for the last. */
export function chunksOfList<Item>(items: readonly Item[], count: number, least = 1): Item[][] {
  const size = Math.max(least, Math.ceil(items.length / Math.max(1, count)));
  return cutRows(items.length, size).map((some) => items.slice(...some));
}
