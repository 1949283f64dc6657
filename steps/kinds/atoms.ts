/**
 * Identified ions. `position` and `ion` hold them block after block, and `block_key` and
 * `block_count` list the occupied blocks, so that a reader can fetch just those it needs.
 */

import { InputError } from "../../base/errors.js";
import { Reader, type DataType, type WriterOf } from "../../engine/result.js";
import type { Slot } from "../../engine/slot.js";
import { BlockIndex } from "../../science/geometry/blocks.js";
import { compositionOf } from "../../science/lattice/by-composition.js";
import { latestByKey } from "../../science/math/memo.js";
import { emptyBox, growBox, type Box } from "../../science/math/vector.js";
import type { AtomBlocks } from "../../science/specimen/atom-blocks.js";
import type { IonType } from "../../science/specimen/ranging.js";
import type { Specimen } from "../../science/specimen/specimen.js";
import { POSITION } from "./ions.js";

export const NO_TRUTH = "these atoms have no known truth. They must come from a synthesize step.";

export interface AtomsMeta {
  /** A molecular ion has one position, and counts once. */
  count: number;
  bounds: Box;
  types: (IonType & { count: number })[];
  /** Where the file's positions were rounded: the step along x, y and z in nm, or 0 for an axis that has none. */
  gridSteps?: number[];
  /** Of a synthetic specimen: all that it was made from. */
  truth?: Specimen;
}

export type AtomsData = {
  position: Float32Array;
  /** Only where the file's positions were rounded. */
  filed_position: Float32Array;
  ion: Uint16Array;
  block_key: Float64Array;
  block_count: Uint32Array;
};

const latestIndex = latestByKey<BlockIndex>();

export class Atoms<
  Meta extends AtomsMeta = AtomsMeta,
  Data extends AtomsData = AtomsData,
> extends Reader<Meta, Data> {
  /** Atoms of each element that occurs, most abundant first. Molecular ions count towards their elements. */
  elementCounts(): [string, number][] {
    const { types } = this.meta;
    const totals = compositionOf(
      types,
      types.map(({ count }) => count),
    );
    return Object.entries(totals)
      .filter(([, count]) => count > 0)
      .sort((a, b) => b[1] - a[1]);
  }

  /** The elements that occur, most abundant first. */
  elements(): string[] {
    return this.elementCounts().map(([element]) => element);
  }

  /** For each ion type, how many atoms of an element it holds. */
  elementWeights(element: string): number[] {
    return this.meta.types.map(({ composition }) =>
      element in composition ? composition[element] : 0,
    );
  }

  /** Refuses atoms that are not synthetic. */
  truth(): Specimen {
    if (this.meta.truth) return this.meta.truth;
    throw new InputError(NO_TRUTH);
  }

  blockIndex(): BlockIndex {
    return latestIndex(
      this.checksum,
      () => new BlockIndex(this.read("block_key"), this.read("block_count")),
    );
  }

  /** Reads the atoms of these blocks. Empty blocks and repeats are passed over. */
  readBlocks(wanted: Iterable<number>): AtomBlocks {
    const index = this.blockIndex();
    const blocks = Int32Array.from(new Set(wanted), (key) => index.find(key))
      .filter((block) => block >= 0)
      .sort();
    const counts = Uint32Array.from(blocks, (block) => index.counts[block]);
    const total = counts.reduce((a, b) => a + b, 0);
    const [positions, types] = [new Float32Array(3 * total), new Uint16Array(total)];
    const filed = this.has("filed_position") ? new Float32Array(3 * total) : undefined;
    // Neighbours along x lie together in the file, and are read in one go.
    for (let first = 0, filled = 0; first < blocks.length;) {
      let last = first;
      while (blocks[last + 1] === blocks[last] + 1) last++;
      const [start, end] = [index.starts[blocks[first]], index.starts[blocks[last] + 1]];
      positions.set(this.read("position", start, end), 3 * filled);
      filed?.set(this.read("filed_position", start, end), 3 * filled);
      types.set(this.read("ion", start, end), filled);
      filled += end - start;
      first = last + 1;
    }
    return {
      keys: Float64Array.from(blocks, (block) => index.keys[block]),
      counts,
      positions,
      filed,
      types,
    };
  }
}

export const ATOMS: DataType<Atoms> = {
  name: "atoms",
  description: "Identified ions, stored in spatial blocks",
  reader: Atoms,
};

const FILED = { ...POSITION, description: "As rounded in the file" };
const ION = { description: "Index into the ion types" };

function appendIndex(output: WriterOf<Atoms>, index: Pick<AtomBlocks, "keys" | "counts">): void {
  output.append("block_key", index.keys, { description: "The occupied blocks, in stored order" });
  output.append("block_count", index.counts, { description: "Atoms in each block" });
}

/** Room for the arrays of `AtomBlocks` that have a row for each atom. */
export interface AtomSlots {
  positions: Slot<Float32Array>;
  filed?: Slot<Float32Array>;
  types: Slot<Uint16Array>;
}

/** Stores the list of blocks, and makes room for their atoms. */
export function reserveAtoms(
  output: WriterOf<Atoms>,
  index: BlockIndex,
  withFiled: boolean,
): AtomSlots {
  const room = { rows: index.starts[index.keys.length], inSegments: true } as const;
  const floats = { type: "Float32Array", ...room } as const;
  const slots = {
    positions: output.reserve("position", { ...floats, ...POSITION }),
    filed: withFiled ? output.reserve("filed_position", { ...floats, ...FILED }) : undefined,
    types: output.reserve("ion", { type: "Uint16Array", ...room, ...ION }),
  };
  appendIndex(output, index);
  return slots;
}

/** Takes blocks in stored order. */
export class AtomsWriter {
  /** Of the atoms added so far. The step stores it, with whatever else it knows of them. */
  readonly meta: AtomsMeta;

  constructor(
    private readonly output: WriterOf<Atoms>,
    types: readonly IonType[],
  ) {
    this.meta = {
      count: 0,
      bounds: emptyBox(),
      types: types.map((type) => ({ ...type, count: 0 })),
    };
  }

  add({ keys, counts, positions, filed, types }: AtomBlocks): void {
    if (types.length === 0) return;
    const { output, meta } = this;
    output.append("position", positions, POSITION);
    if (filed) output.append("filed_position", filed, FILED);
    output.append("ion", types, ION);
    appendIndex(output, { keys, counts });
    meta.count += types.length;
    growBox(meta.bounds, positions);
    for (const type of types) meta.types[type].count++;
  }
}
