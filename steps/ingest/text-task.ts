/** Parsing delimited text on the workers. Only they can tell how many rows there are, so the driver stores the numbers. */

import { statSync } from "node:fs";
import { rowsIn, type Rows } from "../../base/rows.js";
import type { Task } from "../../engine/step.js";
import type { ReadOptions } from "../../formats/reconstruction/ions.js";
import { readStretch, StretchJoiner } from "../../formats/reconstruction/stretches.js";
import type { Stretch } from "../../formats/reconstruction/stretches.js";
import { sliced, type IonSurveyor } from "../../formats/reconstruction/survey.js";
import { appendIons } from "../kinds/ions.js";
import type { Reading } from "./record-tasks.js";
import { ON_DRIVER, rowChunks } from "./row-chunks.js";

/** Some 100,000 rows, which take a tenth of a second. */
const STRETCH_BYTES = 2 ** 22;

interface Text {
  path: string;
  options: ReadOptions;
}

export const stretchTask: Task<Text, Rows, Stretch | undefined> = {
  module: import.meta.url,
  name: "stretchTask",
  run: (bytes, { path, options }) => readStretch(path, options, bytes),
};

/** Returns the file's labels. If it is small, or cannot be read in stretches, it stores nothing and returns undefined. */
export async function storeText(
  { output, map }: Reading,
  { path, options: { unit, columns } }: Text,
  surveyor: IonSurveyor,
): Promise<string[] | undefined> {
  const chunks = rowChunks(statSync(path).size, STRETCH_BYTES);
  if (chunks.length < 2) return undefined;
  const shared = { path, options: { unit, columns } };
  const work = { shared, chunks, unit: "bytes", size: rowsIn, ...ON_DRIVER };
  const joiner = new StretchJoiner();
  for await (const stretch of map(stretchTask, work)) {
    const batches = stretch && joiner.batchesOf(stretch);
    if (!batches) {
      for (const name of ["position", "mass", "species"]) output.discard(name);
      return undefined;
    }
    for (const whole of batches) {
      const batch = sliced(whole, ...surveyor.run.next(whole.masses.length));
      surveyor.add(batch);
      appendIons(output, batch);
    }
  }
  return joiner.labels;
}
