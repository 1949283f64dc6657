/** The atoms of a synthetic specimen, block by block. */

import { once } from "../../base/once.js";
import { BLOCK_SIZE, blockIndex, blockIndices, blockKey, blockStart } from "../geometry/blocks.js";
import { Random } from "../math/random.js";
import { add, byAxis, emptyBox, growBox, subtract, type Box, type Vector } from "../math/vector.js";
import type { AtomBlocks } from "./atom-blocks.js";
import { GrainMap } from "./grain-map.js";
import { Lattice, type SiteRow } from "./lattice.js";
import { cutNormal, NOISE_CUT, tiltedToTip } from "./noise.js";
import { SegregationProfile, segregationReach } from "./segregation.js";
import { boxOf, depthIn, type Depth, type Shape } from "./shape.js";
import {
  alloyed,
  filledBy,
  occupiedPositions,
  type Occupant,
  type OccupiedPosition,
} from "./site-occupancy.js";
import { NO_PHASE, solutesIn, STREAMS, type Specimen } from "./specimen.js";

/** From a block's centre to its corners, in nm. */
const BLOCK_REACH = (BLOCK_SIZE * Math.sqrt(3)) / 2;
/** In nm: more than rounding to 32 bits moves an atom of the largest specimen. */
const ROUNDING = 1e-3;
const NO_ATOM = -1;

const blockCentre = (block: Vector): Vector => byAxis((axis) => blockStart(block[axis] + 0.5));

/** The keys of the blocks that may reach into a shape, in stored order. */
export function blocksOf(shape: Shape): number[] {
  const [{ min, max }, depth] = [boxOf(shape), depthIn(shape)];
  const [first, last] = [min.map(blockIndex), max.map(blockIndex)];
  const keys: number[] = [];
  for (let iz = first[2]; iz <= last[2]; iz++) {
    for (let iy = first[1]; iy <= last[1]; iy++) {
      for (let ix = first[0]; ix <= last[0]; ix++) {
        if (depth(...blockCentre([ix, iy, iz])) >= -BLOCK_REACH) keys.push(blockKey(ix, iy, iz));
      }
    }
  }
  return keys;
}

/** The atoms that a position may yield. The chances allow for vacancies, solutes and lost atoms. */
type Lottery = { type: number; chance: number }[];

function draw(lottery: Lottery, random: Random): number {
  let left = random.uniform();
  for (let index = 0; index < lottery.length; index++) {
    left -= lottery[index].chance;
    if (left < 0) return lottery[index].type;
  }
  return NO_ATOM;
}

/** The block being filled, and the grain that is filling it. */
interface Filling {
  /** The block itself, and the box of the sites whose atoms can end up in it. */
  block: Box;
  source: Box;
  /** Whether the block lies wholly inside the specimen's outline. */
  buried: boolean;
  /** The grains in the source box, unless there is just one. */
  rivals: GrainMap | undefined;
  grain: number;
  stream: number;
  /** Near a boundary with segregation: the type that takes the place of an atom on a site. */
  segregate?: (type: number, site: Vector) => number;
}

/**
 * Each site draws from a random stream of its own, named by its grain and cell. Two blocks thus agree
 * on where its atom goes, and just one of them takes it, in whatever order or thread they are made.
 */
export class AtomMaker {
  readonly #motifs: OccupiedPosition[][];
  readonly #depth: Depth;
  readonly #noise: Float64Array;
  readonly #profiles = new Map<number, SegregationProfile>();
  readonly #random = new Random(0);
  #positions = new Float32Array(3 * 4096);
  #types = new Uint16Array(4096);
  #count = 0;

  constructor(private readonly specimen: Specimen) {
    this.#motifs = specimen.phases.map((phase) =>
      occupiedPositions(phase, specimen.order, specimen.siteSolutes),
    );
    this.#depth = depthIn(specimen.shape);
    this.#noise = new Float64Array(specimen.noise);
  }

  /** @param keys Ascending. */
  make(keys: readonly number[]): AtomBlocks {
    const centres = keys.map((key) => blockCentre(blockIndices(key)));
    const region = this.#sourceBox(growBox(emptyBox(), centres.flat()));
    const map = GrainMap.of(this.specimen.grains).within(this.#boundaryBox(region));
    this.#count = 0;
    const counts = centres.map((centre) => {
      const before = this.#count;
      this.#fill(centre, map);
      return this.#count - before;
    });
    return {
      keys: new Float64Array(keys.filter((_, block) => counts[block] > 0)),
      counts: new Uint32Array(counts.filter((count) => count > 0)),
      positions: this.#positions.slice(0, 3 * this.#count),
      types: this.#types.slice(0, this.#count),
    };
  }

  /** Where the sites lie that can put atoms into the blocks whose centres are in this box. */
  #sourceBox({ min, max }: Box): Box {
    const { noise, tipRadius } = this.specimen;
    const reach = byAxis(
      (axis) =>
        BLOCK_SIZE / 2 + NOISE_CUT * (tipRadius ? Math.hypot(...noise) : noise[axis]) + ROUNDING,
    );
    return { min: subtract(min, reach), max: add(max, reach) };
  }

  /** Where the boundaries lie whose solute can reach the sites in this box. */
  #boundaryBox({ min, max }: Box): Box {
    const reach = byAxis(() => segregationReach(this.specimen));
    return { min: subtract(min, reach), max: add(max, reach) };
  }

  #fill(centre: Vector, map: GrainMap): void {
    const half = byAxis(() => BLOCK_SIZE / 2);
    const block = { min: subtract(centre, half), max: add(centre, half) };
    const source = this.#sourceBox({ min: centre, max: centre });
    const buried = this.#depth(...centre) >= BLOCK_REACH;
    const around = map.within(this.#boundaryBox(source));
    const near = around.within(source);
    const grains = [...near.cells, ...near.precipitates.map(({ grain }) => grain)];
    const rivals = grains.length > 1 ? near : undefined;
    for (const grain of grains) {
      const stream = new Random(this.specimen.seed, STREAMS.atoms + 256 * grain).bits();
      const segregate = this.#segregationIn(grain, around);
      const filling = { block, source, buried, rivals, grain, stream, segregate };
      if (this.specimen.grains[grain].phase === NO_PHASE) this.#scatter(filling);
      else this.#crystallise(filling);
    }
  }

  #lottery(grain: number, occupants: Occupant[], kept: number): Lottery {
    const { grains, elements } = this.specimen;
    // Occupancies can pass 1 by rounding, which must not raise the fraction kept.
    const filled = Math.max(1, filledBy(occupants));
    return alloyed(occupants, solutesIn(this.specimen, grains[grain])).map(
      ({ element, occupancy }) => ({
        type: elements.indexOf(element),
        chance: (kept * occupancy) / filled,
      }),
    );
  }

  /** How a grain's atoms change near the boundaries in this map, if there are any and anything segregates. */
  #segregationIn(grain: number, map: GrainMap): Filling["segregate"] {
    const { segregation, grains } = this.specimen;
    if (!segregation || map.cells.length + map.precipitates.length === 1) return undefined;
    const profile = once(
      this.#profiles,
      grain,
      () => new SegregationProfile(this.specimen, grains[grain]),
    );
    return (type, site) =>
      profile.typeAt(type, map.nearestBoundary(grain, site), this.#random.uniform());
  }

  #crystallise(filling: Filling): void {
    const { grains, phases, kept } = this.specimen;
    const { at, corner = at, phase, orientation } = grains[filling.grain];
    const lattice = new Lattice(phases[phase].cell, orientation, corner, this.specimen.stretch);
    const step = new Float64Array(lattice.step);
    this.#motifs[phase].forEach((site, position) => {
      const lottery = this.#lottery(filling.grain, site.occupants, kept);
      lattice.forEachRow(site.at, filling.source, (row) =>
        this.#fillRow(filling, row, step, position, lottery),
      );
    });
  }

  #fillRow(
    filling: Filling,
    row: SiteRow,
    step: Float64Array,
    position: number,
    lottery: Lottery,
  ): void {
    const { rivals, grain, stream, segregate } = filling;
    const random = this.#random;
    const noise = this.#noise;
    const { tipRadius } = this.specimen;
    for (let k = row.first; k <= row.last; k++) {
      const x = row.x + k * step[0];
      const y = row.y + k * step[1];
      const z = row.z + k * step[2];
      if (rivals && rivals.grainAt(x, y, z) !== grain) continue;
      random.restart(stream, row.i, row.j, k, position);
      const type = draw(lottery, random);
      if (type === NO_ATOM) continue;
      const next = 3 * this.#count;
      const u = noise[0] * cutNormal(random);
      const v = noise[1] * cutNormal(random);
      const w = noise[2] * cutNormal(random);
      if (tipRadius)
        this.#positions.set(
          add([x, y, z], tiltedToTip([u, v, w], x / tipRadius, y / tipRadius)),
          next,
        );
      else {
        this.#positions[next] = x + u;
        this.#positions[next + 1] = y + v;
        this.#positions[next + 2] = z + w;
      }
      this.#keepIfOurs(filling, segregate?.(type, [x, y, z]) ?? type);
    }
  }

  /** A Poisson process. Noise would leave it as it is, so none is added. */
  #scatter(filling: Filling): void {
    const { block, rivals, grain, stream, segregate } = filling;
    const { randomPoints, kept } = this.specimen;
    const lottery = this.#lottery(grain, [{ element: randomPoints.element, occupancy: 1 }], 1);
    const random = this.#random;
    random.restart(stream, ...block.min, 0);
    const count = random.poisson(kept * randomPoints.density * BLOCK_SIZE ** 3);
    for (let placed = 0; placed < count; placed++) {
      const x = block.min[0] + BLOCK_SIZE * random.uniform();
      const y = block.min[1] + BLOCK_SIZE * random.uniform();
      const z = block.min[2] + BLOCK_SIZE * random.uniform();
      const type = draw(lottery, random);
      if (rivals && rivals.grainAt(x, y, z) !== grain) continue;
      const next = 3 * this.#count;
      this.#positions[next] = x;
      this.#positions[next + 1] = y;
      this.#positions[next + 2] = z;
      this.#keepIfOurs(filling, segregate?.(type, [x, y, z]) ?? type);
    }
  }

  /** Judges the position written just past the last atom. It is read back, since its rounded value decides its block. */
  #keepIfOurs({ block: { min, max }, buried }: Filling, type: number): void {
    const x = this.#positions[3 * this.#count];
    const y = this.#positions[3 * this.#count + 1];
    const z = this.#positions[3 * this.#count + 2];
    if (x < min[0] || x >= max[0] || y < min[1] || y >= max[1] || z < min[2] || z >= max[2]) return;
    if (!buried && this.#depth(x, y, z) < 0) return;
    this.#types[this.#count++] = type;
    if (this.#count === this.#types.length) this.#grow();
  }

  #grow(): void {
    const [positions, types] = [
      new Float32Array(6 * this.#count),
      new Uint16Array(2 * this.#count),
    ];
    positions.set(this.#positions);
    types.set(this.#types);
    [this.#positions, this.#types] = [positions, types];
  }
}
