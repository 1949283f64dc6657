import { counted, rounded } from "../base/words.js";
import { setting } from "../engine/spec/schema.js";
import { defineStep } from "../engine/step.js";
import {
  openReconstruction,
  RECONSTRUCTION_FORMATS,
  type ReconstructionFormat,
} from "../formats/reconstruction.js";
import { emptyBox, growBox, type Box } from "../science/math/vector.js";
import { POSITION } from "./data/atoms.js";
import { IONS } from "./data/types.js";

export interface IonsMeta {
  count: number;
  bounds: Box;
}

export const transcode = defineStep({
  name: "transcode",
  version: 1,
  description: "Reads a reconstruction, in bounded memory.",
  settings: {
    file: setting.file("The reconstruction: POS or ePOS."),
    format: setting.optional(
      setting.choice("Its format, if its extension does not say.", RECONSTRUCTION_FORMATS),
    ),
  },
  inputs: {},
  output: IONS,

  // The format is keyed, since the same bytes under another extension are other ions.
  prepare: ({ file, format }) => ({
    file,
    format: openReconstruction(file.path, format).format as ReconstructionFormat,
  }),

  async run({ settings, output, progress }) {
    const reconstruction = openReconstruction(settings.file.path, settings.format);
    const meta: IonsMeta = { count: 0, bounds: emptyBox() };
    for await (const { positions, masses } of reconstruction.batches()) {
      output.append("position", positions, POSITION);
      output.append("mass", masses, { units: "Da", description: "Mass-to-charge ratio" });
      growBox(meta.bounds, positions);
      meta.count += masses.length;
      await progress(meta.count, reconstruction.ions, "ions");
    }
    output.meta = meta;
  },

  summarize(result) {
    const { count, bounds } = result.meta as IonsMeta;
    const size = bounds.max.map((value, axis) => rounded(value - bounds.min[axis])).join(" × ");
    return { findings: [`${counted(count, "ion")} in ${size} nm.`], figures: { ions: count } };
  },
});
