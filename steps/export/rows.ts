/** Stored tables, read a stretch of rows at a time. */

import { InputError } from "../../base/errors.js";
import { cutRows, type Rows } from "../../base/rows.js";
import { rowCount, triplesOf, type Table, type TableSource } from "../../formats/table.js";
import type { PlacedTable } from "../../formats/vtu.js";
import { emptyBox, growBox, type Box } from "../../science/math/vector.js";
import { XYZ } from "../kinds/columns.js";
import type { TableReader } from "../kinds/table.js";

/** Of rois.csv these are 5 MB, and some hundredths of a second. */
const ROWS_AT_A_TIME = 2 ** 15;

export const stretchesOf = (rows: number, length = ROWS_AT_A_TIME): Rows[] => cutRows(rows, length);

/** These rows of the columns that are named, or of all. */
export function rowsOf(table: TableReader, rows: Rows, names?: readonly string[]): Table {
  return table.meta.columns
    .filter(({ name }) => names?.includes(name) ?? true)
    .map((spec) => ({ ...spec, values: table.read(spec.name, ...rows) }));
}

export const sourceOf = (table: TableReader): TableSource => ({
  columns: table.meta.columns,
  rows: table.rowCount,
  read: (name, first, end) => table.read(name, first, end),
});

/** The rows that have a place, and those places. A boundary between grains that do not touch has none. */
export function placedRows(table: Table): { table: Table; positions: Float64Array } {
  const positions = triplesOf(table, XYZ);
  if (!positions)
    throw new InputError(
      "the table has no columns x, y and z to place its rows. Write it as .csv or .h5.",
    );
  if (positions.every(Number.isFinite)) return { table, positions };
  const isPlaced = (row: number): boolean =>
    Number.isFinite(positions[3 * row] + positions[3 * row + 1] + positions[3 * row + 2]);
  return {
    table: table.map((column) => ({
      ...column,
      values: column.values.filter((_, row) => isPlaced(row)),
    })),
    positions: positions.filter((_, index) => isPlaced(Math.floor(index / 3))),
  };
}

/** Counts the rows that have a place, and finds the box around them. */
export function placedTable(table: TableReader): PlacedTable & { box: Box } {
  const placed = (rows: Rows, names: readonly string[] = []) =>
    placedRows(rowsOf(table, rows, [...XYZ, ...names]));
  const [stretches, box] = [stretchesOf(table.rowCount), emptyBox()];
  let rows = 0;
  // An empty table too must have the columns.
  for (const stretch of [[0, 0] satisfies Rows, ...stretches]) {
    const batch = placed(stretch);
    rows += rowCount(batch.table);
    growBox(box, batch.positions);
  }
  return {
    columns: table.meta.columns,
    rows,
    box,
    triangles:
      rows === table.rowCount && table.has("triangle") ? table.read("triangle") : undefined,
    *batches(names) {
      for (const stretch of stretches) yield placed(stretch, names);
    },
  };
}
