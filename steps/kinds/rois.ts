/** A table with a row for each ROI. */

import type { DataType, EntryWriter } from "../../engine/result.js";
import type { Table } from "../../formats/table.js";
import type { RoiGeometry, RoiSet } from "../../science/geometry/roi-set.js";
import {
  components,
  countColumn,
  lengthColumn,
  tableOfColumns,
  XYZ,
  type DatasetsOf,
} from "./columns.js";
import { appendColumns, TABLE, TableReader, type TableMeta } from "./table.js";

export const CENTRE_COLUMNS = components(XYZ, lengthColumn("The ROI's centre", 6));
export const LEADING_COLUMNS = { ...CENTRE_COLUMNS, level: countColumn("Refinement level") };
export const LAST_COLUMNS = { cell: lengthColumn("Side of the cube that the ROI stands for", 6) };

/** Some six times the paper's largest map. Results for so many take about 4 GB. */
export const MOST_ROIS = 20_000_000;

export interface RoisMeta extends TableMeta {
  /** Every table of ROIs passes it on, so that any of them can be refined. */
  layout: RoiGeometry;
}

export type RoisData = DatasetsOf<typeof LEADING_COLUMNS & typeof LAST_COLUMNS>;

export class Rois<
  Meta extends RoisMeta = RoisMeta,
  Data extends RoisData = RoisData,
> extends TableReader<Meta, Data> {
  /** In nm. */
  get radius(): number {
    return this.meta.layout.radius;
  }

  /** Where the ROIs are, without any result. */
  roiSet(): RoiSet {
    const { layout } = this.meta;
    return {
      layout,
      centres: this.triples(XYZ),
      level: this.read("level"),
      cell: this.read("cell"),
    };
  }
}

export const ROIS: DataType<Rois> = {
  name: "rois",
  description: "A table with a row for each ROI",
  extends: TABLE,
  reader: Rois,
};

/** Where ROIs are, column by column. */
export type RoiPlaces = { layout: RoiGeometry; level: Uint8Array } & Record<
  "x" | "y" | "z" | "cell",
  Float64Array
>;

/** Those of a stored table are taken as they lie. */
export function placesOf(rois: RoiSet | Rois | RoiPlaces): RoiPlaces {
  if ("x" in rois) return rois;
  if (rois instanceof Rois) {
    const [x, y, z, cell] = ([...XYZ, "cell"] as const).map((name) => {
      const values = rois.read(name);
      return values instanceof Float64Array ? values : new Float64Array(values);
    });
    return { layout: rois.meta.layout, x, y, z, level: new Uint8Array(rois.read("level")), cell };
  }
  const { layout, centres, level, cell } = rois;
  const [x, y, z] = XYZ.map((_, axis) => {
    const values = new Float64Array(level.length);
    for (let row = 0; row < values.length; row++) values[row] = centres[3 * row + axis];
    return values;
  });
  return { layout, x, y, z, level: new Uint8Array(level), cell: new Float64Array(cell) };
}

/**
 * Writes ROIs with the columns of any results, and returns the table's metadata.
 * @param later Columns that go after `cell`, so that those of earlier releases keep their places.
 */
export function appendRois<Data extends RoisData>(
  output: EntryWriter<unknown, Data>,
  rois: RoiSet | Rois | RoiPlaces,
  results: NoInfer<Table<keyof Data & string>> = [],
  later: NoInfer<Table<keyof Data & string>> = [],
): RoisMeta {
  const { layout, cell, ...leading } = placesOf(rois);
  const columns = appendColumns(output, [
    ...tableOfColumns(LEADING_COLUMNS, leading),
    ...results,
    ...tableOfColumns(LAST_COLUMNS, { cell }),
    ...later,
  ]);
  return { layout, columns };
}
