/** Where the ROIs of a table lie: what it takes to cut it into slabs, and to say which ROIs are neighbours. */

import type { NumberArray } from "../../base/hdf5.js";
import { collected, cutRows, type Rows } from "../../base/rows.js";
import { sum } from "../math/statistics.js";
import { byAxis } from "../math/vector.js";
import { leafCells } from "./refinement.js";
import {
  chunkCountOf,
  rowChunksOf,
  type Job,
  type RoiColumns,
  type RoiTable,
} from "./roi-table.js";
import {
  AXES,
  BOTH_MARGINS,
  boxAround,
  cutSlabs,
  GatheredRois,
  type Margins,
  type Page,
  type Slab,
} from "./slabs.js";

/** A slab then reads a few per cent more rows than it holds, and the pages' samples share out the ROIs evenly. */
const PAGES_A_CHUNK = 16;
/**
 * ROIs count as scattered if their typical gap is this many times their spacing. It is a judgement: a grid that
 * fills only part of its box looks a little sparser than it is.
 */
const SCATTERED_GAP = 1.5;
/** Grids are stored by z, so slabs across z read least. Another axis is taken only if it is this many times as long. */
const FLAT_SPECIMEN = 3;

function spanOf(values: NumberArray, first = 0, end = values.length): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (let at = first; at < end; at++) {
    if (values[at] < least) least = values[at];
    if (values[at] > most) most = values[at];
  }
  return [least, most];
}

interface SurveyedRows {
  pages: Page[];
  levels: [number, number];
  widestCell: number;
  volume: number;
}

export const surveyRows: Job<Rows, number, SurveyedRows> = (rows, pageRows, columns) => {
  const [level, cell, ...centres] = ["level", "cell", ...AXES].map((name) =>
    columns.read(name, ...rows),
  );
  const pages = cutRows(cell.length, pageRows).map(([first, end]): Page => {
    const spans = centres.map((values) => spanOf(values, first, end));
    return {
      rows: [rows[0] + first, rows[0] + end],
      box: { min: byAxis((axis) => spans[axis][0]), max: byAxis((axis) => spans[axis][1]) },
      sample: centres.map((values) => values[(first + end) >> 1]),
    };
  });
  let volume = 0;
  for (let at = 0; at < cell.length; at++) volume += cell[at] * cell[at] * cell[at];
  return { pages, levels: spanOf(level), widestCell: spanOf(cell)[1], volume };
};

/** The rows of a slab's ROIs that finer ones have replaced. */
export const replacedInSlab: Job<Slab, null, Uint32Array> = (slab, _, columns) => {
  const rois = new GatheredRois(columns, slab);
  const sides = leafCells(rois.centres(), rois.read("level"), rois.read("cell"));
  return rois.rows.filter((_, index) => sides[index] === 0 && rois.isOwn(index));
};

/** The space keeps it apart from the columns that users' steps add. */
const LEAF_SIDE = "leaf side";

/** The column with the side of each ROI's cell, or 0 where finer ROIs have replaced it. See `RoiSurvey.findLeaves`. */
export const leafColumn = (columns: RoiColumns): string =>
  columns.has(LEAF_SIDE) ? LEAF_SIDE : "cell";

export class RoiSurvey {
  readonly pages: Page[];
  /** The axis across which slabs are cut. */
  readonly axis: number;
  /** The distance between adjacent ROIs, in nm: a cell, or the gap between scattered ones. */
  readonly step: number;
  /** How near two ROIs must be to be neighbours, in nm: that, or a radius. */
  readonly reach: number;
  readonly widestCell: number;

  private constructor(
    readonly table: RoiTable,
    private readonly chunks: readonly SurveyedRows[],
  ) {
    this.pages = chunks.flatMap(({ pages }) => pages);
    const { min, max } = boxAround(this.pages);
    const [x, y, z] = byAxis((axis) => max[axis] - min[axis]);
    this.axis = Math.max(x, y) > FLAT_SPECIMEN * z ? Number(FLAT_SPECIMEN * y > x) : 2;
    const [{ radius, spacing }, gap] = [table.layout, Math.cbrt((x * y * z) / table.rowCount)];
    this.step = gap > SCATTERED_GAP * spacing ? gap : spacing;
    this.reach = Math.max(radius, this.step);
    this.widestCell = Math.max(0, ...chunks.map(({ widestCell }) => widestCell));
  }

  static async of(table: RoiTable): Promise<RoiSurvey> {
    const pageRows = Math.ceil(table.chunkRows / PAGES_A_CHUNK);
    return new RoiSurvey(
      table,
      await collected(table.map(surveyRows, rowChunksOf(table), pageRows)),
    );
  }

  /** Slabs of bins with this side, in nm. */
  slabs(side: number, margins: Margins, axis = this.axis): Slab[] {
    return cutSlabs(this.pages, { axis, side, count: chunkCountOf(this.table) }, margins);
  }

  /** Gives a refined table its `leafColumn`. Returns the volume of all cells that were not split, in nm³. */
  async findLeaves(): Promise<number> {
    const { table, chunks } = this;
    let volume = sum(chunks.map((chunk) => chunk.volume));
    if (new Set(chunks.flatMap(({ levels }) => levels)).size <= 1) return volume;
    const sides = new Float64Array(table.read("cell", 0, table.rowCount));
    const slabs = this.slabs(this.widestCell, BOTH_MARGINS);
    for await (const rows of table.map(replacedInSlab, slabs, null)) {
      for (const row of rows) {
        volume -= sides[row] ** 3;
        sides[row] = 0;
      }
    }
    table.add(LEAF_SIDE, sides);
    return volume;
  }
}
