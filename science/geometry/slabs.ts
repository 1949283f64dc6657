/** Cutting a table of ROIs into slabs across one axis, and gathering the ROIs of one. */

import type { NumberArray } from "../../base/hdf5.js";
import type { Rows } from "../../base/rows.js";
import { emptyBox, growBox, type Box } from "../math/vector.js";
import { indicesBelow } from "./point-bins.js";
import type { RoiColumns } from "./roi-table.js";

export const AXES = ["x", "y", "z"] as const;

/** Some successive rows, with the box of their centres. A slab reads only the pages that reach it. */
export interface Page {
  rows: Rows;
  box: Box;
  /** The centre of one of them. */
  sample: readonly number[];
}

export const boxAround = (items: readonly { box: Box }[]): Box =>
  items.reduce((all, { box }) => growBox(growBox(all, box.min), box.max), emptyBox());

/** Layers of cubic bins. Layer n holds the ROIs whose coordinate along the axis is from n to n + 1 times the side. */
export interface Slab {
  axis: number;
  /** In nm. */
  side: number;
  /** Its own layers, from the first up to but not including the second. Each ROI is one slab's own. */
  own: [number, number];
  /** The same, with the margins that it shares with the next slabs. */
  held: [number, number];
  /** The rows among which its ROIs are. */
  stretches: Rows[];
}

/** How many layers a slab sees beyond its faces. */
export interface Margins {
  below: number;
  above: number;
}
export const NO_MARGIN: Margins = { below: 0, above: 0 };
export const MARGIN_ABOVE: Margins = { below: 0, above: 1 };
export const BOTH_MARGINS: Margins = { below: 1, above: 1 };

/** Pages that follow each other are read as one, up to this many rows. That bounds the memory where ROIs are in no order. */
const MOST_ROWS_READ = 2 ** 15;

export function slabOf(
  pages: readonly Page[],
  { axis, side, own }: Pick<Slab, "axis" | "side" | "own">,
  { below, above }: Margins,
): Slab {
  const held: Slab["held"] = [own[0] - below, own[1] + above];
  const stretches: Rows[] = [];
  for (const { rows, box } of pages) {
    if (Math.floor(box.max[axis] / side) < held[0] || Math.floor(box.min[axis] / side) >= held[1])
      continue;
    const last = stretches.at(-1);
    if (last?.[1] === rows[0] && rows[1] - last[0] <= MOST_ROWS_READ) last[1] = rows[1];
    else stretches.push([...rows]);
  }
  return { axis, side, own, held, stretches };
}

/** Up to `count` slabs that hold about equally many ROIs. */
export function cutSlabs(
  pages: readonly Page[],
  { axis, side, count }: { axis: number; side: number; count: number },
  margins: Margins,
): Slab[] {
  const layers = Float64Array.from(pages, ({ sample }) => Math.floor(sample[axis] / side)).sort();
  const quantiles = Array.from(
    { length: count },
    (_, slab) => layers[Math.floor((slab * layers.length) / count)],
  );
  const faces = [-Infinity, ...[...new Set(quantiles)].slice(1), Infinity];
  return faces
    .slice(1)
    .map((end, slab) => slabOf(pages, { axis, side, own: [faces[slab], end] }, margins));
}

/** Some rows, wherever their ROIs lie. */
export const slabOfRows = (rows: Rows): Slab => ({
  axis: 2,
  side: 1,
  own: [-Infinity, Infinity],
  held: [-Infinity, Infinity],
  stretches: [rows],
});

function pick(values: NumberArray, rows: Uint32Array, into: Float64Array, stride: number): void {
  for (let at = 0; at < rows.length; at++) into[stride * at] = values[rows[at] - rows[0]];
}

/** Lists those of some rows that a slab holds and whose value is at least `least`, and returns how many they are. */
function listHeld(
  { side, own, held }: Slab,
  {
    first,
    places,
    values,
    least,
  }: { first: number; places: NumberArray; values: NumberArray; least: number },
  rows: Uint32Array,
  isOwn: Uint8Array,
): number {
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const layer = Math.floor(places[at] / side);
    rows[count] = first + at;
    isOwn[count] = Number(layer >= own[0]) & Number(layer < own[1]);
    count += Number(layer >= held[0]) & Number(layer < held[1]) & Number(values[at] >= least);
  }
  return count;
}

/** The ROIs that a slab holds, in the order of their rows. They are known by their indices, from 0. */
export class GatheredRois {
  readonly count: number;
  /** The row of each in the table. */
  readonly rows: Uint32Array;
  readonly #isOwn: Uint8Array;
  /** The same rows, stretch by stretch. */
  readonly #runs: Uint32Array[] = [];

  /** @param only Keeps the ROIs that have at least this value in this column, and so none with NaN. */
  constructor(
    private readonly columns: RoiColumns,
    readonly slab: Slab,
    only?: [column: string, least: number],
  ) {
    const [name, least] = only ?? [AXES[slab.axis], -Infinity];
    const owned: Uint8Array[] = [];
    for (const [first, end] of slab.stretches) {
      const [places, values] = [AXES[slab.axis], name].map((column) =>
        columns.read(column, first, end),
      );
      const [rows, isOwn] = [new Uint32Array(end - first), new Uint8Array(end - first)];
      const count = listHeld(slab, { first, places, values, least }, rows, isOwn);
      if (count === 0) continue;
      this.#runs.push(rows.slice(0, count));
      owned.push(isOwn.slice(0, count));
    }
    this.count = this.#runs.reduce((count, { length }) => count + length, 0);
    [this.rows, this.#isOwn] = [new Uint32Array(this.count), new Uint8Array(this.count)];
    this.#runs.reduce((at, rows, run) => {
      this.rows.set(rows, at);
      this.#isOwn.set(owned[run], at);
      return at + rows.length;
    }, 0);
  }

  /** False in a margin. */
  isOwn(index: number): boolean {
    return this.#isOwn[index] === 1;
  }

  own(): Uint32Array {
    const indices = indicesBelow(this.count);
    let count = 0;
    for (let index = 0; index < this.count; index++)
      if (this.#isOwn[index] === 1) indices[count++] = index;
    return indices.subarray(0, count);
  }

  /** Their values in a column. Those of several columns are interleaved. */
  read(...names: readonly string[]): Float64Array {
    const all = new Float64Array(names.length * this.count);
    let done = 0;
    for (const rows of this.#runs) {
      for (const [index, name] of names.entries()) {
        const values = this.columns.read(name, rows[0], rows[rows.length - 1] + 1);
        pick(values, rows, all.subarray(names.length * done + index), names.length);
      }
      done += rows.length;
    }
    return all;
  }

  #centres?: Float64Array;

  /** As x, y, z triples. */
  centres(): Float64Array {
    return (this.#centres ??= this.read(...AXES));
  }
}
