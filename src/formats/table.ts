import type { NumberArray } from "../base/hdf5.js";

export interface ColumnSpec {
  name: string;
  description: string;
  units?: string;
  /** For a column of text: each value is an index into these. */
  labels?: string[];
  /** How text formats round it: to decimals, or to significant digits. Six digits if neither is set. */
  decimals?: number;
  digits?: number;
}

/** NaN marks a cell that does not apply. */
export interface Column extends ColumnSpec {
  values: NumberArray;
}

/** Columns of equal length. */
export type Table = Column[];

export function rowCount(table: Table): number {
  return table.at(0)?.values.length ?? 0;
}
