/** The lines of text files, which the workers make a stretch of rows at a time. */

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { rowsIn, type Rows } from "../../base/rows.js";
import type { Reader } from "../../engine/result.js";
import { writeRows, type Slot } from "../../engine/slot.js";
import type { Task } from "../../engine/step.js";
import { csvLines } from "../../formats/csv.js";
import { atomsXyzLines, tableXyzLines } from "../../formats/extended-xyz.js";
import { resultsOf } from "../ingest/row-chunks.js";
import { Atoms } from "../kinds/atoms.js";
import { TableReader } from "../kinds/table.js";
import { reserveFile, type ExportContext } from "./exporter.js";
import { placedRows, rowsOf, stretchesOf } from "./rows.js";
import { atomsIn } from "./specimen.js";

const LINES = {
  csv: (input, rows) => csvLines(rowsOf(new TableReader(input), rows)),
  tableXyz: (input, rows) => tableXyzLines(placedRows(rowsOf(new TableReader(input), rows))),
  atomsXyz(input, rows) {
    const atoms = new Atoms(input);
    return atomsXyzLines(atoms.meta.types, atomsIn(atoms, rows));
  },
} satisfies Record<string, (input: Reader, rows: Rows) => Uint8Array>;

interface Text {
  kind: keyof typeof LINES;
  port: string;
}

/** Leaves its lines in a scratch file, and gives their length: only then is their place in the whole known. */
export const linesTask: Task<Text, { rows: Rows; path: string }, number> = {
  module: import.meta.url,
  name: "linesTask",
  run({ rows, path }, { kind, port }, inputs) {
    const lines = LINES[kind](inputs[port], rows);
    writeFileSync(path, lines);
    return lines.length;
  },
};

export const placeLinesTask: Task<Slot<Uint8Array>, { path: string; start: number }, null> = {
  module: import.meta.url,
  name: "placeLinesTask",
  run({ path, start }, file) {
    writeRows(file, start, readFileSync(path));
    rmSync(path);
    return null;
  },
};

/** Stores a file of one line for each row of an input. */
export async function storeText(
  context: ExportContext,
  text: Text & { input: Reader; rows: number; header: string },
): Promise<void> {
  const { kind, port, input } = text;
  const [header, stretches] = [Buffer.from(text.header), stretchesOf(text.rows)];
  if (stretches.length <= 1) {
    const lines = stretches.map((rows) => LINES[kind](input, rows));
    context.output.appendFile(Buffer.concat([header, ...lines]));
    return;
  }
  const chunks = stretches.map((rows) => ({ rows, path: context.scratch(`lines-${rows[0]}`) }));
  const counting = { unit: "rows", size: ({ rows }: { rows: Rows }) => rowsIn(rows) };
  const making = { shared: { kind, port }, chunks, ...counting };
  const lengths = await resultsOf(context, linesTask, making);
  let end = header.length;
  const placed = chunks.map((chunk, at) => ({
    ...chunk,
    start: (end += lengths[at]) - lengths[at],
  }));
  const file = reserveFile(context, end);
  writeRows(file, 0, header);
  await resultsOf(context, placeLinesTask, { shared: file, chunks: placed, ...counting });
}
