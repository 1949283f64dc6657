import { InputError } from "../../base/errors.js";
import { counted, listed } from "../../base/words.js";
import { defineStep, type Task } from "../../engine/step.js";
import { blockIndex, blockKey } from "../../science/geometry/blocks.js";
import type { AtomBlocks } from "../../science/specimen/atom-blocks.js";
import { boxOf } from "../../science/specimen/shape.js";
import { AtomMaker, type Specimen } from "../../science/specimen/specimen.js";
import { atomsMeta, AtomsWriter, POSITION } from "../data/atoms.js";
import { ATOMS } from "../data/types.js";
import { SETTINGS, specimenOf } from "./settings.js";
import { truthOf } from "./truth.js";

/** Blocks that follow each other along x. */
interface Row {
  iy: number;
  iz: number;
  from: number;
  to: number;
}

/** Blocks in one chunk: some 200,000 atoms. */
const LONGEST_ROW = 64;

export const rowTask: Task<Specimen, Row, AtomBlocks> = {
  module: import.meta.url,
  name: "rowTask",
  run({ iy, iz, from, to }, specimen) {
    const maker = new AtomMaker(specimen);
    const near = maker.grainsNear([from, iy, iz], [to, iy, iz]);
    const [keys, counts, positions, types]: number[][] = [[], [], [], []];
    for (let ix = from; ix <= to; ix++) {
      const before = types.length;
      maker.fill([ix, iy, iz], near, (x, y, z, type) => {
        positions.push(x, y, z);
        types.push(type);
      });
      if (types.length === before) continue;
      keys.push(blockKey(ix, iy, iz));
      counts.push(types.length - before);
    }
    return {
      keys: new Float64Array(keys),
      counts: new Uint32Array(counts),
      positions: new Float32Array(positions),
      types: new Uint16Array(types),
    };
  },
};

function rowsOf(specimen: Specimen): Row[] {
  const { min, max } = boxOf(specimen.shape);
  const [first, last] = [min.map(blockIndex), max.map(blockIndex)];
  const rows: Row[] = [];
  for (let iz = first[2]; iz <= last[2]; iz++) {
    for (let iy = first[1]; iy <= last[1]; iy++) {
      for (let from = first[0]; from <= last[0]; from += LONGEST_ROW) {
        rows.push({ iy, iz, from, to: Math.min(last[0], from + LONGEST_ROW - 1) });
      }
    }
  }
  return rows;
}

export const synthesize = defineStep({
  name: "synthesize",
  version: 1,
  description:
    "Makes a single crystal or a polycrystal with noise and missing atoms, and stores its truth beside it.",
  settings: SETTINGS,
  inputs: {},
  output: ATOMS,
  prepare: specimenOf,

  async run({ settings: specimen, output, map }) {
    const writer = new AtomsWriter(
      output,
      specimen.elements.map((name) => ({ name, composition: { [name]: 1 } })),
    );
    const size = ({ from, to }: Row): number => to - from + 1;
    const work = {
      shared: specimen,
      chunks: rowsOf(specimen),
      unit: "blocks",
      size,
      checkpoint: false,
    };
    for await (const blocks of map(rowTask, work)) writer.add(blocks);
    if (writer.count === 0) throw new InputError("the specimen is too small to hold an atom.");

    const { grains } = specimen;
    output.append("grain_seed", new Float64Array(grains.flatMap(({ at }) => at)), POSITION);
    output.append(
      "grain_phase",
      Int32Array.from(grains, ({ phase }) => phase),
      {
        description: "Index into the phases; -1 for random points",
      },
    );
    output.append(
      "grain_euler",
      new Float64Array(grains.flatMap(({ orientation }) => orientation)),
      {
        row: [3],
        units: "degree",
        description: "Bunge angles",
      },
    );
    writer.finish({ truth: specimen });
  },

  summarize(result) {
    const [{ count }, { grains, phases }] = [atomsMeta(result), truthOf(result)];
    const names = new Set(
      grains.map(({ phase }) => (phase < 0 ? "random points" : phases[phase].name)),
    );
    return {
      findings: [
        `Made ${counted(count, "atom")} in ${counted(grains.length, "grain")} of ${listed([...names])}.`,
      ],
      figures: { atoms: count },
    };
  },
});
