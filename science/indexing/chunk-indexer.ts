/**
 * The order in which a chunk's ROIs are indexed. A few are searched in full, their lattices are tried on the
 * rest, and so on with more and more. The order rests on the chunk alone, and is the same on any device.
 */

import { disorientation } from "../crystal/rotation.js";
import { scoped } from "../kernels/memory.js";
import { spreadIndices } from "../math/statistics.js";
import type { Vector } from "../math/vector.js";
import type { Cloud } from "../signal/cloud.js";
import { FEWEST_ATOMS, type RoiResult, type IndexerSettings } from "./indexer.js";
import { NearestRows } from "./nearest-rows.js";
import { neighbourLatticeOf, type NeighbourLattice } from "./neighbour-lattice.js";
import { indexFromNeighbours } from "./neighbours.js";

export interface ChunkIndexerSettings extends IndexerSettings {
  /** Whether to try neighbours' lattices before a search. */
  neighbours: boolean;
  /** Whether ROIs with too few planes get a second chance, as in surroundings.ts. */
  surroundings: boolean;
}

/** ROIs with one lattice. */
interface Group {
  lattices: NeighbourLattice[];
  /** The ROIs of those lattices. */
  members: NearestRows;
  /** The rows on which it has been tried, and those of them that then followed no neighbour. */
  tried: Set<number>;
  failures: NearestRows;
}

/** A round searches this many times more ROIs than the last. A judgement: few searches inside one grain, and few rounds where nothing shows. */
const ROUND_GROWTH = 3;
/** If more than this fraction of the ROIs left have followed a round, grains are large, and the next searches only one. A judgement. */
const LARGE_GRAIN_FRACTION = 0.25;
/** At a corner, four grains meet. */
const GROUPS_TRIED = 4;
/** In an ROI of 2 nm, this moves a reflection of 0.1 nm by about its peak's half-width. */
const SAME_LATTICE_DEG = 1;

export class ChunkIndexer {
  readonly #groups: Group[] = [];
  readonly #left: Set<number>;
  #hasNewMember = false;

  /**
   * @param cloudOf Gathers an ROI's atoms.
   * @param report Hears of each ROI once.
   */
  constructor(
    private readonly centres: readonly Vector[],
    private readonly radius: number,
    private readonly settings: ChunkIndexerSettings,
    private readonly cloudOf: (row: number) => Cloud,
    private readonly report: (row: number, result: RoiResult, atoms: number) => void,
  ) {
    this.#left = new Set(centres.keys());
  }

  /** Yields the rows to search in full. Each must be `record`ed, in that order, before the next are asked for. */
  *rounds(): Generator<number[]> {
    const triesNeighbours = this.settings.neighbours && this.settings.candidates.length > 0;
    for (let count = triesNeighbours ? 1 : Infinity; this.#left.size > 0;) {
      const left = [...this.#left];
      const picked =
        count >= left.length ? left : spreadIndices(left.length, count).map((at) => left[at]);
      const searched = picked.filter((row) => !this.#follows(row, true));
      if (searched.length > 0) yield searched;
      const unsearched = this.#left.size;
      while (this.#hasNewMember) {
        this.#hasNewMember = false;
        for (const row of this.#left) this.#follows(row, false);
      }
      const followed = unsearched - this.#left.size;
      if (searched.length > 0)
        count = followed > LARGE_GRAIN_FRACTION * unsearched ? 1 : count * ROUND_GROWTH;
    }
  }

  record(row: number, result: RoiResult, atoms: number): void {
    this.#left.delete(row);
    this.report(row, result, atoms);
    if (!this.settings.neighbours || result.status !== "oriented") return;
    const lattice = neighbourLatticeOf(result, atoms);
    if (lattice) this.#join(row, lattice);
  }

  /**
   * Tries the nearest lattices on an ROI, if one of them is new to it. A lattice waits while it has failed nearer to the ROI
   * than it has been found, and so is tried on few ROIs beyond its grain.
   * @param isLastChance Whether the ROI would otherwise be searched. No lattice then waits.
   */
  #follows(row: number, isLastChance: boolean): boolean {
    const nearest = this.#nearestGroups(row);
    const isDue = ({ tried, members, failures }: Group): boolean =>
      !tried.has(row) &&
      (isLastChance || members.squaredDistanceTo(row) <= failures.squaredDistanceTo(row));
    if (!nearest.some(isDue)) return false;
    const cloud = this.cloudOf(row);
    const lattices: NeighbourLattice[] = [];
    for (const group of nearest) lattices.push(group.lattices[group.members.placeNearest(row)]);
    const found =
      cloud.count >= FEWEST_ATOMS &&
      scoped(() => indexFromNeighbours(cloud, this.radius, lattices, this.settings));
    if (!found) {
      for (const { tried, failures } of nearest) {
        if (!tried.has(row)) failures.add(row);
        tried.add(row);
      }
      return false;
    }
    this.#left.delete(row);
    this.report(row, found.result, cloud.count);
    if (found.lattice) this.#join(row, found.lattice);
    return true;
  }

  /** The nearest first. */
  #nearestGroups(row: number): Group[] {
    const nearest: Group[] = [];
    for (const group of this.#groups) {
      const squared = group.members.squaredDistanceTo(row);
      let rank = nearest.length;
      for (; rank > 0 && nearest[rank - 1].members.squaredDistanceTo(row) > squared; rank--)
        if (rank < GROUPS_TRIED) nearest[rank] = nearest[rank - 1];
      if (rank < GROUPS_TRIED) nearest[rank] = group;
    }
    return nearest;
  }

  #join(row: number, lattice: NeighbourLattice): void {
    const { phase, rotation } = lattice.orientation;
    const { rotations } = lattice.starts[0].candidate;
    let group = this.#groups.find(({ lattices }) => {
      const first = lattices[0].orientation;
      return (
        first.phase === phase &&
        disorientation(first.rotation, rotation, rotations) < SAME_LATTICE_DEG
      );
    });
    if (!group) {
      const [members, failures] = [new NearestRows(this.centres), new NearestRows(this.centres)];
      this.#groups.push((group = { lattices: [], members, tried: new Set(), failures }));
    }
    group.lattices.push(lattice);
    group.members.add(row);
    this.#hasNewMember = true;
  }
}
