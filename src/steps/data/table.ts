/** Tables in the cache: one dataset for each column, and the columns' descriptions in `meta`. */

import type { Entry } from "../../engine/cache/entry.js";
import type { EntryWriter } from "../../engine/cache/entry-writer.js";
import type { Column, ColumnSpec, Table } from "../../formats/table.js";

export interface TableMeta {
  columns: ColumnSpec[];
}

/** @param more What else later steps need to know about the table. */
export function writeTable(output: EntryWriter, table: Table, more: object = {}): void {
  const columns = table.map(({ values, ...spec }) => {
    output.append(spec.name, values, { units: spec.units, description: spec.description });
    return spec;
  });
  output.meta = { ...more, columns } satisfies TableMeta;
}

export function readTable(entry: Entry): Table {
  return (entry.meta as TableMeta).columns.map((spec) => ({
    ...spec,
    values: entry.read(spec.name),
  }));
}

export function readColumn(entry: Entry, name: string): Column {
  const spec = (entry.meta as TableMeta).columns.find((column) => column.name === name);
  if (!spec) throw new Error(`the table has no column "${name}"`);
  return { ...spec, values: entry.read(name) };
}

/** A column of text, row by row; undefined where a cell is empty. */
export function readLabels(entry: Entry, name: string): (string | undefined)[] {
  const { values, labels = [] } = readColumn(entry, name);
  return Array.from(values, (value) => labels[value]);
}

/** A column in which no cell applies yet. Single precision holds seven digits, and counts up to 16 million. */
export function emptyColumn(spec: ColumnSpec, rows: number): Column {
  return { ...spec, values: new Float32Array(rows).fill(NaN) };
}
