import { rounded } from "../../base/words.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, type Summary } from "../../engine/step.js";
import { atomsMeta } from "../data/atoms.js";
import { writeDistances, type SurfaceMeta, type VoxelMeta } from "../data/surface.js";
import { ATOMS, SURFACE } from "../data/types.js";
import { voxelTask } from "./voxel-task.js";

/** With fewer, over one voxel in fifty is empty by chance, and the gaps eat into the solid. */
const FEWEST_ATOMS_PER_VOXEL = 4;

function summarizeVoxels({ grid, volume, atomsPerVoxel }: VoxelMeta): Summary {
  const porous =
    `Voxels of ${grid.size} nm hold only ${rounded(atomsPerVoxel, 2)} atoms each, so chance gaps ` +
    "may pass for the specimen's edge. Set a larger voxel.";
  return {
    figures: { volume_nm3: volume },
    warnings: atomsPerVoxel < FEWEST_ATOMS_PER_VOXEL ? [porous] : [],
  };
}

export const surface = defineStep({
  name: "surface",
  version: 2,
  description: "Finds the specimen's edge, and the distance to it from every point.",
  settings: {
    voxel: setting.optional(
      setting.length("The side of a voxel. By default, that which holds about ten atoms.", {
        minimum: 0.1,
      }),
    ),
  },
  inputs: { atoms: { type: ATOMS, description: "The specimen." } },
  output: SURFACE,

  async run({ settings, inputs, output, map }) {
    const size = (): number => atomsMeta(inputs.atoms).count;
    const work = { shared: null, chunks: [settings.voxel], unit: "atoms", size, checkpoint: false };
    for await (const { meta, distances } of map(voxelTask, work))
      writeDistances(output, meta, distances);
  },

  summarize: (result) => summarizeVoxels(result.meta as SurfaceMeta),
});
