import { rounded } from "../../base/words.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, SettingError, type Summary } from "../../engine/step.js";
import { ATOMS } from "../kinds/atoms.js";
import { SURFACE, type VoxelMeta } from "../kinds/surface.js";
import { findAlphaShape } from "./alpha-tasks.js";
import { findVoxelSurface } from "./voxels.js";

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
  version: 3,
  description: "Finds the specimen's edge, and the distance to it from every point.",
  settings: {
    method: setting.choice(
      "A solid of voxels, which is fast, or an α-shape: a mesh through the outermost atoms.",
      ["voxels", "alpha"],
      { default: "voxels" },
    ),
    alpha: setting.optional(
      setting.length(
        "The radius of the ball that carves the α-shape. By default, that which holds about 200 atoms.",
        { exclusiveMinimum: 0 },
      ),
    ),
    voxel: setting.optional(
      setting.length("The side of a voxel. By default, that which holds about ten atoms.", {
        minimum: 0.1,
      }),
    ),
  },
  inputs: { atoms: { type: ATOMS, description: "The specimen." } },
  output: SURFACE,

  prepare(settings) {
    if (settings.method === "voxels" && settings.alpha !== undefined)
      throw new SettingError(
        ["alpha"],
        "only the method alpha takes this. Set method: alpha, or leave it out.",
      );
    if (settings.method === "alpha" && settings.voxel !== undefined)
      throw new SettingError(
        ["voxel"],
        "only the method voxels takes this. Set alpha instead, or leave it out.",
      );
    return settings;
  },

  run(context) {
    const { method, alpha, voxel } = context.settings;
    return method === "alpha" ? findAlphaShape(context, alpha) : findVoxelSurface(context, voxel);
  },

  summarize(result) {
    const { meta } = result;
    if (meta.method === "voxels") return summarizeVoxels(meta);
    const triangles = result.dataset("triangle").rows;
    return {
      figures: { volume_nm3: meta.volume, area_nm2: meta.area, alpha_nm: meta.alpha, triangles },
    };
  },
});
