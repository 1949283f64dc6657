/** The mass spectrum of all ions, with the ranges on it. */

import { rowsIn, type Rows } from "../../base/rows.js";
import { counted, grouped } from "../../base/words.js";
import type { StepContext, Task } from "../../engine/step.js";
import type { Chart } from "../../page/model.js";
import { sum } from "../../science/math/statistics.js";
import type { Range } from "../../science/specimen/ranging.js";
import { resultsOf, rowChunks } from "../ingest/row-chunks.js";
import { IONS, type Ions } from "../kinds/ions.js";
import { short } from "./sheet.js";

const BINS_PER_DALTON = 100;
/** In Da. No atom probe records heavier ions. */
const HEAVIEST = 2000;
/** Bins are joined until no more than this many are left. */
const MOST_BINS = 3000;
/** The axis reaches this factor beyond the last range, or with no ranges beyond this fraction of the ions. */
const REACH = 1.5;
const SHOWN_FRACTION = 0.95;

/** About 10 ms of work. */
const IONS_A_TASK = 2 ** 21;

type IonInputs = { ions?: Ions };

/** The bins that hold any ion, each followed by its count. */
export const massHistogramTask: Task<null, Rows, Uint32Array, IonInputs> = {
  module: import.meta.url,
  name: "massHistogramTask",
  reads: { ions: IONS },
  run(rows, _, { ions }) {
    const masses = (ions as Ions).read("mass", ...rows);
    const counts = new Uint32Array(HEAVIEST * BINS_PER_DALTON);
    for (let ion = 0; ion < masses.length; ion++) {
      if (masses[ion] > 0 && masses[ion] < HEAVIEST)
        counts[Math.floor(masses[ion] * BINS_PER_DALTON)]++;
    }
    const pairs: number[] = [];
    for (let bin = 0; bin < counts.length; bin++) if (counts[bin] > 0) pairs.push(bin, counts[bin]);
    return new Uint32Array(pairs);
  },
};

/** None if there are no ions, or they have no masses. */
export async function massSpectrum(
  context: Pick<StepContext<unknown, IonInputs>, "map" | "inputs">,
  ranges: Range[],
): Promise<Chart[]> {
  const all = context.inputs.ions?.dataset("mass").rows ?? 0;
  if (all === 0) return [];
  const work = { shared: null, chunks: rowChunks(all, IONS_A_TASK), unit: "ions", size: rowsIn };
  const fine = new Float64Array(HEAVIEST * BINS_PER_DALTON);
  for (const pairs of await resultsOf(context, massHistogramTask, work))
    for (let at = 0; at < pairs.length; at += 2) fine[pairs[at]] += pairs[at + 1];
  const total = sum(fine);
  if (total === 0) return [];
  const binOf = (mass: number): number => Math.max(0, Math.round(mass * BINS_PER_DALTON));
  let passed = 0;
  const bulk = fine.findIndex((count) => (passed += count) >= SHOWN_FRACTION * total);
  const last = ranges.length > 0 ? Math.max(...ranges.map(({ high }) => binOf(high))) : bulk;
  const end = Math.min(fine.length, REACH * (last + 1));
  const joined = Math.ceil(end / MOST_BINS);
  const counts = Array.from({ length: Math.ceil(end / joined) }, (_, bin) =>
    sum(fine.subarray(bin * joined, (bin + 1) * joined)),
  );
  const width = joined / BINS_PER_DALTON;

  const byHeight = ranges
    .map((range) => ({ ...range, count: sum(fine.subarray(binOf(range.low), binOf(range.high))) }))
    .sort((a, b) => b.count - a.count);
  const names = [...new Set(byHeight.map(({ name }) => name))];
  const beyond = all - sum(counts);
  return [
    {
      kind: "chart",
      title: "Mass spectrum",
      caption:
        `All ${counted(all, "ion")}${beyond > 0 ? `, but for ${grouped(beyond)} beyond the axis` : ""}. ` +
        (ranges.length > 0
          ? "Ranges are shaded; point at one for its ion and its ends."
          : "No ranges were given."),
      x: { label: "Mass-to-charge ratio (Da)", range: [0, short(counts.length * width)] },
      y: { label: `Ions per ${width} Da`, log: true, range: [0.5, 5 * Math.max(...counts)] },
      series: [{ mark: "steps", x: counts.map((_, bin) => short((bin + 0.5) * width)), y: counts }],
      bands: byHeight.map(({ low, high, name }) => ({
        low,
        high,
        label: name,
        colour: names.indexOf(name) + 1,
      })),
      wide: true,
    },
  ];
}
