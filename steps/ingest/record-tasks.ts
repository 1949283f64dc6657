/** Reading a file of fixed records in chunks, each of which a task writes straight into the result. */

import { rowsIn, type Rows } from "../../base/rows.js";
import type { WriterOf } from "../../engine/result.js";
import { readRowsAt, writeRows, type Slot } from "../../engine/slot.js";
import type { StepContext, Task } from "../../engine/step.js";
import { HitScreen, type ScreenState } from "../../formats/reconstruction/hit-screen.js";
import type { Judgement } from "../../formats/reconstruction/hit-screen.js";
import type { IonBatch } from "../../formats/reconstruction/ions.js";
import { recordBatches, storedRecords } from "../../formats/reconstruction/records.js";
import type { HitRecords, Records } from "../../formats/reconstruction/records.js";
import { IonSurveyor, sliced, tallyOf, type Tally } from "../../formats/reconstruction/survey.js";
import type { Ball } from "../../formats/reconstruction/samples.js";
import { rowOf } from "../../science/math/vector.js";
import { hitArrays, reserveHits, type Hits, type HitSlots } from "../kinds/hits.js";
import { reserveIons } from "../kinds/ions.js";
import { ON_DRIVER, rowChunks } from "./row-chunks.js";

export type Reading = Pick<StepContext<unknown, unknown, WriterOf<Hits>>, "output" | "map">;

/** The driver reads so many ions itself, to learn which of the others its survey will need. */
const LEADING_IONS = 2 ** 16;

interface Source<R> {
  path: string;
  records: R;
  /** The file's rows to store. */
  kept: Rows;
}

/** Which of a batch's ions are among `rows`, if the batch starts at the file's row `first`. */
const overlap = (rows: Rows, first: number, count: number): Rows =>
  rows.map((row) => Math.max(0, Math.min(count, row - first))) as Rows;

interface IonsWork extends Source<Records> {
  slots: { positions: Slot<Float32Array>; masses: Slot };
  /** The rows that the survey has yet to see, and where it looks closely. */
  unseen: Rows;
  ball: Ball;
}

/** Ions that are not kept are read too, since a bad one anywhere refuses the file. */
export const ionRecordsTask: Task<IonsWork, Rows, Tally[]> = {
  module: import.meta.url,
  name: "ionRecordsTask",
  run([from, to], { path, records, kept, slots, unseen, ball }) {
    const tallies = [];
    let first = from;
    for (const batch of recordBatches(path, records, from, to)) {
      const count = batch.masses.length;
      const [start, end] = overlap(kept, first, count);
      if (end > start) {
        const { positions, masses } = sliced(batch, start, end);
        writeRows(slots.positions, first + start - kept[0], positions);
        writeRows(slots.masses, first + start - kept[0], masses);
        tallies.push(tallyOf(sliced(batch, ...overlap(unseen, first, count)), ball));
      }
      first += count;
    }
    return tallies;
  },
};

/** Stores the ions that the surveyor's request keeps, and shows them to it. */
export async function storeIonRecords(
  { output, map }: Reading,
  { path, records }: Omit<Source<Records>, "kept">,
  surveyor: IonSurveyor,
): Promise<void> {
  const kept = surveyor.run.next(records.count);
  const unseen: Rows = [Math.min(kept[0] + LEADING_IONS, kept[1]), kept[1]];
  const leading: IonBatch[] = [...recordBatches(path, records, kept[0], unseen[0])];
  for (const batch of leading) surveyor.addTally(tallyOf(batch), batch.unit);
  const slots = reserveIons(output, rowsIn(kept));
  const shared = { path, records, kept, slots, unseen, ball: surveyor.ball };
  const work = { shared, chunks: rowChunks(records.count), unit: "ions", size: rowsIn };
  for await (const tallies of map(ionRecordsTask, { ...work, ...ON_DRIVER, isCollected: true }))
    for (const tally of tallies) surveyor.addTally(tally, records.unit);
  surveyor.sampleAll((rows) => {
    const positions = readRowsAt(slots.positions, rows);
    return rows.map((_, index) => rowOf(positions, index));
  });
}

interface HitsWork extends Source<HitRecords> {
  slots: HitSlots;
  voltageScale?: number;
}

/** Undefined where a chunk is unlike the start of the file: a column fails in it, or the first voltage lies in it. */
export const hitRecordsTask: Task<HitsWork, Rows, ScreenState | undefined> = {
  module: import.meta.url,
  name: "hitRecordsTask",
  run([from, to], { path, records, kept, slots, voltageScale }) {
    const screen = new HitScreen(voltageScale);
    let first = from;
    for (const stored of storedRecords(path, records, from, to)) {
      const [start, end] = overlap(kept, first, stored.count);
      const arrays = new Map(hitArrays(screen.pass(stored, start, end)));
      for (const [name, slot] of end > start ? slots : []) {
        const values = arrays.get(name);
        if (!values) return undefined;
        writeRows(slot, first + start - kept[0], values);
      }
      first += stored.count;
    }
    const { state } = screen;
    return state.voltageScale === voltageScale ? state : undefined;
  },
};

/** Stores the hits of the rows `kept`. If its chunks are not all alike, it stores nothing, and the file must be read in order. */
export async function storeHitRecords(
  { output, map }: Reading,
  source: Source<HitRecords>,
): Promise<Judgement | undefined> {
  const { path, records, kept } = source;
  const scout = new HitScreen();
  const [stored] = storedRecords(path, records);
  const columns = hitArrays(scout.pass(stored, 0, stored.count));
  const { voltageScale, tallies } = scout.state;
  // A column can fail on a hit that is not kept, and then counts after all.
  if (tallies.some(({ failure }) => failure !== undefined && rowsIn(kept) < records.count))
    return undefined;
  const slots = reserveHits(output, columns, rowsIn(kept));
  const screen = new HitScreen(voltageScale);
  const shared = { ...source, slots, voltageScale };
  const work = { shared, chunks: rowChunks(records.count), unit: "hits", size: rowsIn };
  let areAlike = true;
  for await (const state of map(hitRecordsTask, { ...work, ...ON_DRIVER })) {
    if (state) screen.absorb(state);
    else areAlike = false;
  }
  if (areAlike) return screen.judge();
  for (const [name] of slots) output.discard(name);
  return undefined;
}
