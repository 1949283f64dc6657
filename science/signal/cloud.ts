/** The atoms of one ROI, in kernel memory, and the gathering of them. */

import { midrange, sumPositions, sumProducts, sumRow } from "../kernels/extent.js";
import {
  atomsReached,
  gather,
  sortIntoCells,
  type AtomOrder,
  type AtomRows,
  type SortedBlocks,
} from "../kernels/gather.js";
import { CLOUD_PADDING, CLOUD_ROWS, TYPE_ROW, WEIGHT_ROW } from "../kernels/layout.js";
import { floats, type Floats } from "../kernels/memory.js";
import { byAxis, zeros, type Matrix, type Vector } from "../math/vector.js";
import type { AtomBlocks } from "../specimen/atom-blocks.js";

/** Where a cloud's atoms lie, in nm from the ROI's centre. */
export interface Extent {
  centroid: Vector;
  covariance: Matrix;
  /** The centre of their bounding box. */
  middle: Vector;
}

/** From the sums of `sumPositions`. */
function covarianceOf(sums: number[], count: number): Matrix {
  const covariance = zeros(9);
  for (let a = 0, product = 3; a < 3; a++) {
    for (let b = a; b < 3; b++, product++) {
      const between = sums[product] / count - (sums[a] / count) * (sums[b] / count);
      covariance[3 * a + b] = covariance[3 * b + a] = between;
    }
  }
  return covariance;
}

/** Positions are in nm from the ROI's centre. */
export class Cloud implements AtomRows {
  count = 0;
  readonly #rows: Floats;
  /** Floats in a row: room for the padding, and never a power of two apart, which would clash in the cache. */
  readonly #length: number;

  constructor(capacity: number) {
    this.#length = CLOUD_PADDING * (Math.ceil(capacity / CLOUD_PADDING + 1) | 1);
    this.#rows = floats(CLOUD_ROWS * this.#length);
  }

  /** A cloud of these x, y, z triples, each of type 0 and weight 1. */
  static of(offsets: ArrayLike<number>): Cloud {
    const cloud = new Cloud(offsets.length / 3);
    const values = cloud.#rows.view;
    for (let index = 0; index < offsets.length; index++) {
      values[(index % 3) * cloud.#length + Math.floor(index / 3)] = offsets[index];
    }
    cloud.seal(offsets.length / 3);
    return cloud;
  }

  get address(): number {
    return this.#rows.address;
  }

  /** Bytes from one row to the next. */
  get stride(): number {
    return 4 * this.#length;
  }

  get x(): Float32Array {
    return this.#row(0);
  }
  get y(): Float32Array {
    return this.#row(1);
  }
  get z(): Float32Array {
    return this.#row(2);
  }
  get types(): Float32Array {
    return this.#row(TYPE_ROW);
  }
  get weights(): Float32Array {
    return this.#row(WEIGHT_ROW);
  }

  /** Σ w², which is the noise power of its F. */
  get squaredWeight(): number {
    return sumProducts(this, WEIGHT_ROW, WEIGHT_ROW);
  }

  get totalWeight(): number {
    return sumRow(this, WEIGHT_ROW);
  }

  /** Ends the filling of the first four rows: gives `count` atoms weight 1, and pads them with zeros. */
  seal(count: number): void {
    this.count = count;
    const { view } = this.#rows;
    for (let row = 0; row < CLOUD_ROWS; row++)
      view.fill(0, row * this.#length + count, row * this.#length + count + CLOUD_PADDING);
    view.fill(1, WEIGHT_ROW * this.#length, WEIGHT_ROW * this.#length + count);
  }

  copy(): Cloud {
    const copy = new Cloud(this.count);
    copy.seal(this.count);
    for (let row = 0; row < CLOUD_ROWS; row++) copy.#row(row).set(this.#row(row));
    return copy;
  }

  /** A new cloud of the atoms whose type has a weight above 0, with those weights. */
  select(weightOfType: ArrayLike<number>): Cloud {
    const chosen = new Cloud(this.count);
    const [from, to] = [this.#rows.view, chosen.#rows.view];
    const [length, chosenLength] = [this.#length, chosen.#length];
    for (let atom = 0; atom < this.count; atom++) {
      const weight = weightOfType[from[TYPE_ROW * length + atom]];
      if (weight === 0) continue;
      for (let row = 0; row < WEIGHT_ROW; row++)
        to[row * chosenLength + chosen.count] = from[row * length + atom];
      to[WEIGHT_ROW * chosenLength + chosen.count++] = weight;
    }
    return chosen;
  }

  /** Where the atoms lie, whatever their weights. */
  extent(): Extent {
    const sums = sumPositions(this);
    return {
      centroid: byAxis((axis) => sums[axis] / this.count),
      covariance: covarianceOf(sums, this.count),
      middle: byAxis((axis) => midrange(this, axis)),
    };
  }

  /** That of `extent`, for where the rest is not needed. */
  covariance(): Matrix {
    return covarianceOf(sumPositions(this), this.count);
  }

  #row(row: number): Float32Array {
    return this.#rows.view.subarray(row * this.#length, row * this.#length + this.count);
  }
}

/** The atoms near a chunk of ROIs, from which each ROI's cloud is gathered. */
export class Neighbourhood {
  readonly #source: SortedBlocks;
  readonly #cloud: Cloud;

  constructor(
    blocks: AtomBlocks,
    private readonly radius: number,
    centres: readonly Vector[],
    order: AtomOrder,
  ) {
    const source = (this.#source = sortIntoCells(blocks, order));
    this.#cloud = new Cloud(
      Math.max(...centres.map((centre) => atomsReached(source, centre, radius))),
    );
  }

  /** The atoms within the radius of one of the centres, in an order that the other centres do not affect. The next call overwrites them. */
  gather(centre: Vector): Cloud {
    const target = this.#cloud;
    target.seal(gather({ source: this.#source, centre, radius: this.radius, target }));
    return target;
  }
}
