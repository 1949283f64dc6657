import type { Rows } from "../../base/rows.js";
import { rowChunksOf, type Job, type RoiTable } from "../geometry/roi-table.js";

export const codesOfRows: Job<Rows, { column: string; codes: number }, Uint32Array> = (
  rows,
  { column, codes },
  columns,
) => {
  const [values, counts] = [columns.read(column, ...rows), new Uint32Array(codes)];
  for (let at = 0; at < values.length; at++) if (values[at] >= 0) counts[values[at]]++;
  return counts;
};

/** How many ROIs have 0, 1, 2 and so on in a column, up to but not including `codes`. */
export async function countCodes(
  table: RoiTable,
  column: string,
  codes: number,
): Promise<Uint32Array> {
  const totals = new Uint32Array(codes);
  for await (const counts of table.map(codesOfRows, rowChunksOf(table), { column, codes }))
    counts.forEach((count, code) => (totals[code] += count));
  return totals;
}
