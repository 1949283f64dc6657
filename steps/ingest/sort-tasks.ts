/**
 * Ranging and sorting, as a merge sort in two rounds of tasks. In the first, each ranges a run of the file's ions and leaves
 * it sorted in a scratch file. In the second, each merges some blocks from all runs straight into the result.
 * So every ion is read twice, in whatever order the file has them.
 */

import { rowsIn, type Rows } from "../../base/rows.js";
import { readRows, scratchSlot, writeRows, type Slot } from "../../engine/slot.js";
import type { StepContext, Task } from "../../engine/step.js";
import type { WriterOf } from "../../engine/result.js";
import type { BlockIndex } from "../../science/geometry/blocks.js";
import { emptyBox, growBox, type Box } from "../../science/math/vector.js";
import type { AtomBlocks } from "../../science/specimen/atom-blocks.js";
import { mergeBlocks, mergedIndex, sortIntoBlocks } from "../../science/specimen/block-sort.js";
import { UNRANGED, type IonType, type Range } from "../../science/specimen/ranging.js";
import { reserveAtoms, type Atoms, type AtomSlots, type AtomsMeta } from "../kinds/atoms.js";
import { IONS, type Ions } from "../kinds/ions.js";
import { identification } from "./identification.js";
import { chunkSizeFor, resultsOf, rowChunks } from "./row-chunks.js";

interface Rule {
  ranges: Range[];
  keep: boolean;
}

/** Whole blocks that lie in slots, from the row `first` on. */
interface StoredBlocks extends Pick<AtomBlocks, "keys" | "counts"> {
  slots: AtomSlots;
  first: number;
}

interface SortedRun extends StoredBlocks {
  bounds: Box;
  /** The atoms of each type. */
  ofType: Float64Array;
}

function writeBlocks(slots: AtomSlots, first: number, blocks: AtomBlocks): void {
  writeRows(slots.positions, first, blocks.positions);
  if (slots.filed && blocks.filed) writeRows(slots.filed, first, blocks.filed);
  writeRows(slots.types, first, blocks.types);
}

function readBlocks({ keys, counts, slots, first }: StoredBlocks): AtomBlocks {
  const end = counts.reduce((a, b) => a + b, first);
  return {
    keys,
    counts,
    positions: readRows(slots.positions, first, end),
    filed: slots.filed && readRows(slots.filed, first, end),
    types: readRows(slots.types, first, end),
  };
}

export const sortRunTask: Task<Rule, { rows: Rows; path: string }, SortedRun, { atoms: Ions }> = {
  module: import.meta.url,
  name: "sortRunTask",
  reads: { atoms: IONS },
  run({ rows, path }, { ranges, keep }, { atoms: ions }) {
    const method = identification(ions, ranges, keep);
    const [values, positions] = [ions.read(method.dataset, ...rows), ions.positions(...rows)];
    const [types, ofType] = [new Int32Array(values.length), new Float64Array(method.types.length)];
    for (let ion = 0; ion < types.length; ion++) {
      // A hit that has no place on the detector gets no position from a calibration.
      const sum = positions[3 * ion] + positions[3 * ion + 1] + positions[3 * ion + 2];
      types[ion] = Number.isNaN(sum) ? UNRANGED : method.typeOf(values[ion]);
      if (types[ion] !== UNRANGED) ofType[types[ion]]++;
    }
    const filed = ions.meta.rounding && ions.read("position", ...rows);
    const blocks = sortIntoBlocks({ positions, filed, types });
    const count = blocks.types.length;
    const triples = (name: string): Slot<Float32Array> =>
      scratchSlot<Float32Array>(`${path}-${name}`, { type: "Float32Array", rows: count, row: [3] });
    const slots = {
      positions: triples("positions"),
      filed: filed && triples("filed"),
      types: scratchSlot<Uint16Array>(`${path}-types`, { type: "Uint16Array", rows: count }),
    };
    writeBlocks(slots, 0, blocks);
    const bounds = growBox(emptyBox(), blocks.positions);
    return { keys: blocks.keys, counts: blocks.counts, slots, first: 0, bounds, ofType };
  },
};

interface Merging {
  /** Of the result. */
  rows: Rows;
  sources: StoredBlocks[];
}

export const mergeRunsTask: Task<AtomSlots, Merging, null> = {
  module: import.meta.url,
  name: "mergeRunsTask",
  run({ rows: [first], sources }, slots) {
    writeBlocks(slots, first, mergeBlocks(sources.map(readBlocks)));
    return null;
  },
};

/** Cuts the blocks into stretches of about one chunk, and finds each stretch in the runs. */
function mergingsOf({ keys, starts }: BlockIndex, runs: readonly SortedRun[]): Merging[] {
  const most = chunkSizeFor(starts[keys.length]);
  const cursors = runs.map((run) => ({ run, block: 0, row: 0 }));
  const mergings: Merging[] = [];
  for (let first = 0, end = 0; first < keys.length; first = end) {
    do end++;
    while (end < keys.length && starts[end + 1] - starts[first] <= most);
    const sources = cursors.flatMap((cursor) => {
      const { run, block, row } = cursor;
      while (run.keys[cursor.block] <= keys[end - 1]) cursor.row += run.counts[cursor.block++];
      if (cursor.block === block) return [];
      const span = [block, cursor.block];
      const blocks = { keys: run.keys.slice(...span), counts: run.counts.slice(...span) };
      return { ...blocks, slots: run.slots, first: row };
    });
    mergings.push({ rows: [starts[first], starts[end]], sources });
  }
  return mergings;
}

/** Stores the ions that the rule gives one of `types`, block after block. It stores nothing if there are none. */
export async function sortIons(
  context: StepContext<unknown, { atoms: Ions }, WriterOf<Atoms>>,
  rule: Rule,
  types: readonly IonType[],
): Promise<AtomsMeta> {
  const { inputs, output, scratch } = context;
  const meta = { count: 0, bounds: emptyBox(), types: types.map((own) => ({ ...own, count: 0 })) };
  const chunks = rowChunks(inputs.atoms.dataset("mass").rows).map((rows, run) => ({
    rows,
    path: scratch(`run-${run}`),
  }));
  const size = ({ rows }: { rows: Rows }): number => rowsIn(rows);
  const runs: SortedRun[] = [];
  for (const run of await resultsOf(context, sortRunTask, {
    shared: rule,
    chunks,
    unit: "ions",
    size,
  })) {
    if (run.keys.length === 0) continue;
    runs.push(run);
    growBox(meta.bounds, [...run.bounds.min, ...run.bounds.max]);
    run.ofType.forEach((count, type) => (meta.types[type].count += count));
    meta.count += run.slots.types.rows;
  }
  if (meta.count === 0) return meta;
  const index = mergedIndex(runs);
  const shared = reserveAtoms(output, index, runs[0].slots.filed !== undefined);
  const merging = { shared, chunks: mergingsOf(index, runs), unit: "atoms", size };
  await resultsOf(context, mergeRunsTask, merging);
  return meta;
}
