import type { Vector } from "../math/vector.js";

/** Some of a chunk's ROIs, and the nearest of them to any other. Each distance is worked out once. */
export class NearestRows {
  /** As x, y, z triples. */
  readonly #centres: Float64Array;
  #count = 0;
  /** For each row of the chunk: how many of these it was compared with, the nearest one's place, and its squared distance. */
  readonly #compared: Int32Array;
  readonly #places: Int32Array;
  readonly #squares: Float64Array;

  constructor(private readonly all: readonly Vector[]) {
    this.#centres = new Float64Array(3 * all.length);
    this.#compared = new Int32Array(all.length);
    this.#places = new Int32Array(all.length);
    this.#squares = new Float64Array(all.length).fill(Infinity);
  }

  add(row: number): void {
    for (let axis = 0; axis < 3; axis++)
      this.#centres[3 * this.#count + axis] = this.all[row][axis];
    this.#count++;
  }

  squaredDistanceTo(row: number): number {
    const centres = this.#centres;
    const centre = this.all[row];
    let least = this.#squares[row];
    for (let place = this.#compared[row]; place < this.#count; place++) {
      const x = centres[3 * place] - centre[0];
      const y = centres[3 * place + 1] - centre[1];
      const z = centres[3 * place + 2] - centre[2];
      if (x * x + y * y + z * z >= least) continue;
      least = x * x + y * y + z * z;
      this.#places[row] = place;
    }
    this.#compared[row] = this.#count;
    return (this.#squares[row] = least);
  }

  /** Among those added, in their order. */
  placeNearest(row: number): number {
    this.squaredDistanceTo(row);
    return this.#places[row];
  }
}
