/** A sample of the atoms by element, and the grains and poles that the 3D view marks over them. */

import { rowsIn, type Rows } from "../../base/rows.js";
import type { StepContext, Task } from "../../engine/step.js";
import type { AtomMap } from "../../page/model.js";
import { Random } from "../../science/math/random.js";
import type { Box } from "../../science/math/vector.js";
import { fractionsToKeep, sampleRows, speciesAmong } from "../../science/specimen/atom-sample.js";
import { resultsOf, rowChunks } from "../ingest/row-chunks.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { XYZ } from "../kinds/columns.js";
import type { Surface } from "../kinds/surface.js";
import { pack, short, type GrainSheet, type PoleSheet } from "./sheet.js";

/** More points than this make the specimen opaque on a screen. They take 0.4 MB of the page. */
const MOST_ATOMS = 50_000;
/** The sample depends on where chunks are cut, so their size is fixed. */
const CHUNK_IONS = 2 ** 20;
/** Of grains, and again of poles. More marks would cover the atoms. */
const MOST_MARKS = 40;
/** The last of the steps in which a position is kept, from one side of the box to the other. */
const LAST_STEP = 0xffff;

interface Sampling {
  box: Box;
  species: { types: number[]; fraction: number }[];
}

/** x, y, z of those rows that lie in the box, in steps across it. */
function stepsOf(positions: Float32Array, rows: number[], { min, max }: Box): Uint16Array {
  const steps = new Uint16Array(3 * rows.length);
  let filled = 0;
  for (const row of rows) {
    let isInside = true;
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[3 * row + axis];
      isInside &&= value >= min[axis] && value <= max[axis];
      steps[filled + axis] = Math.round(
        (LAST_STEP * (value - min[axis])) / (max[axis] - min[axis]),
      );
    }
    if (isInside) filled += 3;
  }
  return steps.slice(0, filled);
}

export const sampleAtomsTask: Task<Sampling, Rows, Uint16Array[], { atoms?: Atoms }> = {
  module: import.meta.url,
  name: "sampleAtomsTask",
  reads: { atoms: ATOMS },
  run(rows, { box, species }, { atoms }) {
    if (!atoms) return [];
    const [positions, types] = [atoms.read("position", ...rows), atoms.read("ion", ...rows)];
    const random = new Random(rows[0]);
    return species.map((wanted) => stepsOf(positions, sampleRows(types, wanted, random), box));
  },
};

function grainMarks(grains?: GrainSheet): AtomMap["grains"] {
  if (!grains) return [];
  const centreOf = grains.triples(XYZ);
  return grains.rows
    .filter((row) => centreOf(row).every(Number.isFinite))
    .slice(0, MOST_MARKS)
    .map((row) => {
      const doubt = grains.label("uncertain", row) === "yes" ? "uncertain" : undefined;
      const parts = [`Grain ${grains.values("grain")[row]}`, grains.label("phase", row), doubt];
      return { at: centreOf(row).map(short), text: parts.filter(Boolean).join(", ") };
    });
}

function poleMarks(poles?: PoleSheet): AtomMap["poles"] {
  if (!poles) return [];
  const [centreOf, indicesOf] = [poles.triples(XYZ), poles.triples(["h", "k", "l"])];
  return poles.rows
    .filter((row) => centreOf(row).every(Number.isFinite))
    .slice(0, MOST_MARKS)
    .map((row) => ({
      at: centreOf(row).map(short),
      text: `Pole ${poles.values("pole")[row]}`,
      ...(indicesOf(row).every(Number.isFinite) && {
        hkl: indicesOf(row),
        grain: poles.values("grain")[row],
        uncertain: poles.label("uncertain", row) === "yes",
      }),
    }));
}

export async function atomMap(
  context: Pick<StepContext<unknown, { atoms?: Atoms }>, "map" | "inputs">,
  { atoms, surface }: { atoms: Atoms; surface?: Surface },
  { grains, poles }: { grains?: GrainSheet; poles?: PoleSheet },
): Promise<AtomMap> {
  // The box of a surface of voxels leaves out stray ions, which would shrink the specimen to a dot.
  const box = surface && "bounds" in surface.meta ? surface.meta.bounds : atoms.meta.bounds;
  const found = speciesAmong(atoms.meta.types);
  const fractions = fractionsToKeep(
    found.map(({ ions }) => ions),
    MOST_ATOMS,
  );
  const species = found.map(({ types }, index) => ({ types, fraction: fractions[index] }));
  const chunks = rowChunks(atoms.meta.count, CHUNK_IONS);
  const work = { shared: { box, species }, chunks, unit: "ions", size: rowsIn };
  const parts = await resultsOf(context, sampleAtomsTask, work);
  return {
    box,
    elements: found.map(({ name, ions }, index) => ({
      name,
      ions,
      positions: pack(...parts.map((part) => part[index])),
    })),
    grains: grainMarks(grains),
    poles: poleMarks(poles),
  };
}
