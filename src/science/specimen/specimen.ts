/** A made specimen: what it is, and its atoms block by block. */

import type { Phase } from "../crystal/phase.js";
import { fromEuler, randomRotation, toEuler, type Euler } from "../crystal/rotation.js";
import { BLOCK_SIZE, blockIndex, blockStart } from "../geometry/blocks.js";
import { Random } from "../math/random.js";
import { add, byAxis, subtract, type Box, type Vector } from "../math/vector.js";
import { forEachSite, motifOf, type Motif } from "./lattice.js";
import { insideTest, type Shape } from "./shape.js";
import { cellsMeeting, nearestSeed } from "./voronoi.js";

/** The phase index of a grain that is filled with random points. */
export const NO_PHASE = -1;

export interface Grain {
  /** The seed of its Voronoi cell, or a precipitate's centre. */
  at: Vector;
  /** Set for a precipitate: a ball that takes the place of the cells under it. */
  radius?: number;
  /** An index into the specimen's phases, or NO_PHASE. */
  phase: number;
  orientation: Euler;
}

export interface Specimen {
  shape: Shape;
  phases: Phase[];
  grains: Grain[];
  /** The elements of all phases and of the random points. An atom's type is an index into these. */
  elements: string[];
  /** What fills a grain of no phase: points per nm³, before any are lost, and their element. */
  randomPoints: { density: number; element: string };
  /** The standard deviation of the Gaussian displacement along x, y and z, in nm. */
  noise: Vector;
  /** The share of atoms that is detected. */
  kept: number;
  seed: number;
}

/** The uses of a specimen's seed. */
export const STREAMS = { seeds: 1, orientations: 2, atoms: 3 };
/** Displacements are cut at this many standard deviations, so that a block need look only so far for sites. */
const NOISE_CUT = 5;

/** Gives each grain that has no orientation a uniformly random one. */
export function orientGrains(
  grains: readonly (Omit<Grain, "orientation"> & { orientation?: Euler })[],
  seed: number,
): Grain[] {
  const random = new Random(seed, STREAMS.orientations);
  return grains.map(({ at, phase, orientation }) => {
    const drawn = toEuler(randomRotation(random));
    return { at, phase, orientation: orientation ?? drawn };
  });
}

/** Makes the atoms of any block. Each site draws from a stream of its own, so blocks agree along their faces. */
export class AtomMaker {
  readonly #motifs: Motif[];
  readonly #seeds: Vector[];
  readonly #inside: (x: number, y: number, z: number) => boolean;
  readonly #random = new Random(0);

  constructor(private readonly specimen: Specimen) {
    this.#motifs = specimen.phases.map(motifOf);
    this.#seeds = specimen.grains.map((grain) => grain.at);
    this.#inside = insideTest(specimen.shape);
  }

  /** The grains that can put atoms into the blocks from `first` to `last`, to be passed to `fill`. */
  grainsNear(first: Vector, last: Vector, among = this.#seeds.map((_, grain) => grain)): number[] {
    return cellsMeeting(this.#seeds, among, this.#sourceBox(first, last));
  }

  /** Calls `emit` for each atom of a block, with coordinates already rounded to 32 bits. */
  fill(
    block: Vector,
    among: number[],
    emit: (x: number, y: number, z: number, type: number) => void,
  ): void {
    const [ix, iy, iz] = block;
    const place = (x: number, y: number, z: number, type: number): void => {
      const [u, v, w] = [Math.fround(x), Math.fround(y), Math.fround(z)];
      const ours = blockIndex(u) === ix && blockIndex(v) === iy && blockIndex(w) === iz;
      if (ours && this.#inside(u, v, w)) emit(u, v, w, type);
    };
    const near = this.grainsNear(block, block, among);
    for (const grain of near) {
      const owns = (x: number, y: number, z: number): boolean =>
        near.length === 1 || nearestSeed(this.#seeds, near, x, y, z) === grain;
      if (this.specimen.grains[grain].phase === NO_PHASE) this.#scatter(grain, block, owns, place);
      else this.#crystallise(grain, block, owns, place);
    }
  }

  #crystallise(grain: number, block: Vector, owns: Owns, place: Place): void {
    const { grains, noise, kept, elements } = this.specimen;
    const { at, phase, orientation } = grains[grain];
    const [motif, random, stream] = [this.#motifs[phase], this.#random, this.#streamOf(grain)];
    const types = motif.positions.map((sites) =>
      sites.map((site) => elements.indexOf(site.element)),
    );
    const shift = (sigma: number): number =>
      sigma === 0 ? 0 : sigma * Math.max(-NOISE_CUT, Math.min(NOISE_CUT, random.normal()));

    forEachSite(
      motif,
      fromEuler(orientation),
      at,
      this.#sourceBox(block, block),
      (x, y, z, i, j, k, position) => {
        if (!owns(x, y, z)) return;
        random.restart(stream, i, j, k, position);
        if (random.uniform() > kept) return;
        let draw = random.uniform();
        const occupant = motif.positions[position].findIndex(
          (site) => (draw -= site.occupancy) < 0,
        );
        if (occupant < 0) return;
        place(
          x + shift(noise[0]),
          y + shift(noise[1]),
          z + shift(noise[2]),
          types[position][occupant],
        );
      },
    );
  }

  #scatter(grain: number, block: Vector, owns: Owns, place: Place): void {
    const { randomPoints, kept, elements } = this.specimen;
    const [random, type] = [this.#random, elements.indexOf(randomPoints.element)];
    const min = byAxis((axis) => blockStart(block[axis]));
    const max = byAxis((axis) => min[axis] + BLOCK_SIZE);
    random.restart(this.#streamOf(grain), ...block, 0);
    for (
      let left = random.poisson(kept * randomPoints.density * BLOCK_SIZE ** 3);
      left > 0;
      left--
    ) {
      const [x, y, z] = random.within(min, max);
      if (owns(x, y, z)) place(x, y, z, type);
    }
  }

  #streamOf(grain: number): number {
    return new Random(this.specimen.seed, STREAMS.atoms + 256 * grain).bits();
  }

  /** Where the sites lie whose atoms can end up in these blocks. */
  #sourceBox(first: Vector, last: Vector): Box {
    // The small extra covers rounding to 32 bits.
    const margin = byAxis((axis) => NOISE_CUT * this.specimen.noise[axis] + 1e-3);
    return {
      min: subtract(
        byAxis((axis) => blockStart(first[axis])),
        margin,
      ),
      max: add(
        byAxis((axis) => blockStart(last[axis] + 1)),
        margin,
      ),
    };
  }
}

type Owns = (x: number, y: number, z: number) => boolean;
type Place = (x: number, y: number, z: number, type: number) => void;
