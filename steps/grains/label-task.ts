/** Writing some rows of a labelled table of ROIs. */

import type { Rows } from "../../base/rows.js";
import type { Reader } from "../../engine/result.js";
import { writeRows, type Slot } from "../../engine/slot.js";
import type { Task } from "../../engine/step.js";

/** A column of the result. It is the table's own, unless it has `byGrain`. */
export interface LabelledColumn {
  name: string;
  slot: Slot;
  /** Its value for the ROIs of each grain, by the grain's number. */
  byGrain?: Float64Array;
  /** If set, only those ROIs get that value which have no orientation, and whose grain has a 1 here. */
  heirs?: Uint8Array;
}

function labelRows(
  rows: Rows,
  columns: readonly LabelledColumn[],
  { table, grains }: Record<string, Reader>,
): null {
  const grainOf = grains.read("roi_grain", ...rows);
  const phi1 = columns.some(({ heirs }) => heirs) ? table.read("phi1", ...rows) : [];
  for (const { name, slot, byGrain, heirs } of columns) {
    const values = byGrain && !heirs ? new Float32Array(grainOf.length) : table.read(name, ...rows);
    for (let row = 0; byGrain && row < values.length; row++)
      if (!heirs || (heirs[grainOf[row]] && Number.isNaN(phi1[row])))
        values[row] = byGrain[grainOf[row]];
    writeRows(slot, rows[0], values);
  }
  return null;
}

export const labelRowsTask: Task<readonly LabelledColumn[], Rows, null> = {
  module: import.meta.url,
  name: "labelRowsTask",
  run: labelRows,
};
