import type { NumberArray } from "../../base/hdf5.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep } from "../../engine/step.js";
import { signatureDirections } from "../../science/signature/geodesic.js";
import { allowsTransform } from "../../science/signature/signature.js";
import { ATOMS } from "../kinds/atoms.js";
import { appendRois, ROIS } from "../kinds/rois.js";
import {
  Scores,
  SCORES,
  scoreTable,
  type ScoresData,
  type SampledScoresMeta,
} from "../kinds/scores.js";
import { variantOf } from "../kinds/variant.js";
import { storeRoiColumns } from "../roi-work/stored-columns.js";
import { chunkForImages } from "../roi-work/kept-images.js";
import { missedPlanes } from "../roi-work/missed-planes.js";
import { checkResolution, SIGNATURE_SETTINGS, signaturesOf } from "../settings/signature.js";
import { foreseeSpecies, speciesWeights } from "../settings/species.js";
import { bandsText, searchesOf } from "./search.js";
import { summarizeScores } from "./summary.js";
import { extraColumns, signatureTask, type SignatureColumn } from "./task.js";

type SignatureData = ScoresData &
  Record<SignatureColumn, NumberArray> & { direction: Float32Array };

export const signature = defineStep({
  name: "signature",
  version: 5,
  description:
    "The paper's real-space method: the highest κ in a band of spacings, along each direction of a geodesic mesh.",
  settings: {
    ...SIGNATURE_SETTINGS,
    quantiles: setting.list(
      "Also give these quantiles of the signature, such as 0.5 for its background.",
      setting.number("", { minimum: 0, maximum: 1 }),
      { default: [] },
    ),
    keep: setting.flag("Keep every signature whole, for export to HDF5.", { default: false }),
  },
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "Where to look." },
  },
  output: variantOf(SCORES, Scores<SampledScoresMeta, SignatureData>),
  prepare: (settings) => ({
    ...signaturesOf(settings),
    quantiles: [...new Set(settings.quantiles)],
    keep: settings.keep,
  }),

  foresee({ plan, species }, { atoms, rois }) {
    foreseeSpecies(atoms, species);
    if (rois?.radius) checkResolution(plan, rois.radius);
    return rois;
  },

  usesGpu: ({ plan }) => allowsTransform(plan),

  async run(context) {
    const { settings, inputs, output } = context;
    const { species, warnings, ...rest } = settings;
    const { plan, names, keep } = rest;
    checkResolution(plan, inputs.rois.radius);
    const shared = { ...rest, weights: speciesWeights(inputs.atoms, species) };
    const directions = signatureDirections(plan.level);
    const work = {
      task: signatureTask,
      shared,
      largestChunk: keep
        ? chunkForImages(inputs.rois, names.length * directions.length)
        : undefined,
      images: {
        signature: {
          row: [names.length, directions.length],
          description: `κ by ROI, signature (${names.join(", ")}) and direction`,
        },
      },
    };
    const { table, values } = await storeRoiColumns(context, work, (writer, columns, places) => {
      if (keep)
        writer.append("direction", new Float32Array(directions.flat()), {
          row: [3],
          description: "One of each pair of opposite nodes",
        });
      return appendRois(writer, places, scoreTable(columns, extraColumns(shared)));
    });
    const missed: string[] = [];
    for (const search of searchesOf({ ...shared, species }, values))
      missed.push(...(await missedPlanes(context, search)));
    output.meta = {
      warnings: [...warnings, ...missed],
      searched: bandsText(plan, inputs.rois.radius),
      ...table,
    };
  },

  summarize: summarizeScores,
});
