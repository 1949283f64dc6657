import { setting } from "../../engine/spec/schema.js";
import { defineStep } from "../../engine/step.js";
import { atomsMeta } from "../data/atoms.js";
import { writeSurface, type SurfaceMeta } from "../data/surface.js";
import { ATOMS, SURFACE } from "../data/types.js";
import { voxelTask } from "./voxel-task.js";

export const surface = defineStep({
  name: "surface",
  version: 1,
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
      writeSurface(output, meta, distances);
  },

  summarize: (result) => ({ figures: { volume_nm3: (result.meta as SurfaceMeta).volume } }),
});
