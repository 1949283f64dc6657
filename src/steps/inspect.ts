/** What a file holds, for `apxtal inspect`. */

import { readFileSync } from "node:fs";
import { extname, resolve } from "node:path";
import { causeOf, InputError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { counted, listed, rounded } from "../base/words.js";
import { readRecord } from "../engine/cache/entry.js";
import { InputFile } from "../engine/input-file.js";
import type { RunRecord } from "../engine/run/run.js";
import { readCif } from "../formats/cif/cif.js";
import { RANGE_EXTENSIONS, readRanges } from "../formats/ranges.js";
import { openReconstruction, RECONSTRUCTION_FORMATS } from "../formats/reconstruction.js";
import { describeResults } from "../formats/results-hdf5.js";
import { atomsInCell, elementsOf } from "../science/crystal/phase.js";
import { symmetryOf } from "../science/crystal/symmetry.js";
import { emptyBox, growBox } from "../science/math/vector.js";

/** The same facts for a program and for a reader. */
export interface Inspection {
  json: { format: string } & Record<string, unknown>;
  lines: string[];
}

async function inspectReconstruction(path: string): Promise<Inspection> {
  const reconstruction = openReconstruction(path);
  const bounds = emptyBox();
  for await (const { positions } of reconstruction.batches()) growBox(bounds, positions);
  const { format, ions } = reconstruction;
  const spans = bounds.min.map(
    (min, axis) => `${"xyz"[axis]}  ${rounded(min, 5)} to ${rounded(bounds.max[axis], 5)} nm`,
  );
  return {
    json: { format, atoms: ions, bounds },
    lines: [`Reconstruction (${format}): ${counted(ions, "ion")}`, ...spans],
  };
}

function inspectRanges(path: string): Inspection {
  const { format, ranges } = readRanges(path);
  const rows = ranges.map(
    ({ low, high, name }) =>
      `${low.toFixed(4).padStart(9)} to ${high.toFixed(4).padStart(9)} Da  ${name}`,
  );
  return {
    json: { format, ranges },
    lines: [`Range file (${format}): ${counted(ranges.length, "range")}`, ...rows],
  };
}

function inspectCif(path: string): Inspection {
  const phase = readCif(path);
  const [{ laue }, { cell }, atoms] = [symmetryOf(phase), phase, rounded(atomsInCell(phase), 9)];
  const contents = elementsOf(phase).map(
    (element) => `${rounded(atomsInCell(phase, element), 4)} ${element}`,
  );
  return {
    json: { format: "cif", laue, atomsInCell: atoms, cell, warning: phase.caution },
    lines: [
      `Crystal structure (cif): Laue class ${laue}, ${atoms} atoms in the cell (${contents.join(", ")})`,
      `Edges ${cell.a}, ${cell.b} and ${cell.c} nm; angles ${cell.alpha}°, ${cell.beta}° and ${cell.gamma}°`,
      ...(phase.caution ? [`Warning: ${phase.caution}`] : []),
    ],
  };
}

async function inspectHdf5(path: string): Promise<Inspection> {
  const tables = await describeResults(path);
  if (tables) {
    const rows = Object.entries(tables).map(
      ([name, table]) => `${name}: ${counted(table.rows, "row")} of ${table.columns.join(", ")}`,
    );
    return { json: { format: "results", tables }, lines: ["Results (HDF5)", ...rows] };
  }
  const record = await readRecord(path);
  const { content, provenance, summary } = record;
  const rows = content.datasets.map(({ name, rows: count }) => `${name}: ${counted(count, "row")}`);
  const title = `Cache entry: ${content.type}, from ${provenance.parts.step} on ${provenance.created}`;
  return {
    json: { format: "cache", ...record },
    lines: [title, ...rows, ...(summary.findings ?? [])],
  };
}

function inspectRun(path: string): Inspection {
  const record = JSON.parse(readFileSync(path, "utf8")) as RunRecord | null;
  if (!record?.pipeline || !Array.isArray(record.steps))
    throw new Error("it is not the record of a run");
  const rows = record.steps.map(({ id, status, reason }) => `${id}: ${status} (${reason})`);
  const findings = record.steps.flatMap((step) => step.findings ?? []);
  return {
    json: { format: "run", ...record },
    lines: [`Run of ${record.pipeline.name} on ${record.started}`, ...rows, ...findings],
  };
}

const INSPECTORS: [string[], (path: string) => Inspection | Promise<Inspection>][] = [
  [RECONSTRUCTION_FORMATS.map((format) => `.${format}`), inspectReconstruction],
  [RANGE_EXTENSIONS, inspectRanges],
  [[".cif"], inspectCif],
  [[".h5", ".hdf5"], inspectHdf5],
  [[".json"], inspectRun],
];

export async function inspectFile(name: string): Promise<Inspection> {
  const { path } = new InputFile(resolve(name));
  const place = { source: displayPath(path) };
  const inspector = INSPECTORS.find(([extensions]) =>
    extensions.includes(extname(path).toLowerCase()),
  );
  if (!inspector) {
    throw new InputError(
      `its name must end in ${listed(
        INSPECTORS.flatMap(([extensions]) => extensions),
        "or",
      )}.`,
      place,
    );
  }
  try {
    return await inspector[1](path);
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`cannot be read: ${causeOf(error)}.`, place);
  }
}
