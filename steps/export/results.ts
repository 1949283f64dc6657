/** Tables from the cache as a results file in HDF5. Its structure is laid out first, and tasks then write each dataset where it belongs. */

import { rowsIn, type Rows } from "../../base/rows.js";
import { hdf5Structure, SUPERBLOCK_BYTES } from "../../engine/hdf5-structure.js";
import { bytesOf, rowBytesOf, writeRows, type Slot } from "../../engine/slot.js";
import type { Task } from "../../engine/step.js";
import {
  fileAttributes,
  resultsDatasets,
  tableAttributes,
  type ResultsDataset,
} from "../../formats/results-hdf5.js";
import { sum } from "../../science/math/statistics.js";
import { resultsOf, rowChunks } from "../ingest/row-chunks.js";
import { TableReader } from "../kinds/table.js";
import { reserveFile, type ExportContext } from "./exporter.js";
import { sourceOf } from "./rows.js";

/** Of quaternions, the slowest to make, this is some hundredths of a second. */
const BYTES_A_TASK = 2 ** 21;
/** Datasets start at a multiple of this, so that a program may map them into memory. */
const ALIGNMENT = 8;

/** Some rows of a table's nth dataset, and their place in the file. */
interface Piece {
  port: string;
  dataset: number;
  rows: Rows;
  start: number;
  bytes: number;
}

function datasetsOf(table: TableReader): ResultsDataset[] {
  const arrays = table.content.datasets.filter(
    (dataset) => !table.meta.columns.some((column) => column.name === dataset.name),
  );
  return resultsDatasets(sourceOf(table), arrays);
}

export const resultsTask: Task<Slot<Uint8Array>, Piece[], null> = {
  module: import.meta.url,
  name: "resultsTask",
  run(pieces, file, inputs) {
    for (const { port, dataset, rows, start } of pieces) {
      const { read } = datasetsOf(new TableReader(inputs[port]))[dataset];
      writeRows(file, start, bytesOf(read(...rows)));
    }
    return null;
  },
};

const bytesIn = (pieces: Piece[]): number => sum(pieces.map(({ bytes }) => bytes));

/** Small pieces share a task. */
function chunksOf(pieces: Piece[]): Piece[][] {
  const chunks: Piece[][] = [[]];
  for (const piece of pieces) {
    if (bytesIn(chunks[chunks.length - 1]) >= BYTES_A_TASK) chunks.push([]);
    chunks[chunks.length - 1].push(piece);
  }
  return chunks;
}

export async function storeResults(
  tables: [string, TableReader][],
  context: ExportContext,
): Promise<void> {
  const pieces: Piece[] = [];
  let end = SUPERBLOCK_BYTES;
  const placed = tables.flatMap(([port, table]) =>
    datasetsOf(table).map(({ name, read, ...shape }, dataset) => {
      const [type, first] = [read(0, 0)[Symbol.toStringTag], end];
      const rowBytes = shape.textBytes ?? rowBytesOf({ type, row: shape.row });
      for (const rows of rowChunks(shape.rows, Math.ceil(BYTES_A_TASK / rowBytes))) {
        const [start, bytes] = [first + rows[0] * rowBytes, rowsIn(rows) * rowBytes];
        pieces.push({ port, dataset, rows, start, bytes });
      }
      const size = shape.rows * rowBytes;
      end += ALIGNMENT * Math.ceil(size / ALIGNMENT);
      const extents: [number, number][] = size > 0 ? [[first, size]] : [];
      return { ...shape, path: `${port}/${name}`, type, extents, pieceRows: shape.rows };
    }),
  );
  const groups = tables.map(
    ([port, { meta, provenance }]) => [port, tableAttributes(meta, provenance?.parts)] as const,
  );
  const attributes = fileAttributes(tables.map(([port]) => port));
  const { superblock, tail } = hdf5Structure(placed, attributes, end, new Map(groups));
  const file = reserveFile(context, end + tail.length);
  writeRows(file, 0, superblock);
  writeRows(file, end, tail);
  const work = { shared: file, chunks: chunksOf(pieces), unit: "bytes", size: bytesIn };
  await resultsOf(context, resultsTask, work);
}
