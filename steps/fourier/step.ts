import type { NumberArray } from "../../base/hdf5.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, SettingError } from "../../engine/step.js";
import { norm } from "../../science/math/vector.js";
import { ReciprocalGrid } from "../../science/signal/reciprocal-grid.js";
import { medianFigures, roisText, searchedText } from "../findings/rois.js";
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
import { foreseeSpecies, ALL, speciesWeights } from "../settings/species.js";
import { extraColumns, fourierTask, type FourierColumn } from "./task.js";

const { text, number, integer, length, flag } = setting;

/** ROIs in a chunk at a grid of 64, which then takes about a second. */
const LARGEST_CHUNK = 512;

export const fourier = defineStep({
  name: "fourier",
  version: 5,
  description:
    "The paper's reciprocal-space method: κ on a cubic grid of k, and its highest peaks.",
  settings: {
    grid: integer("Steps along each axis; an even number.", {
      default: 64,
      minimum: 16,
      maximum: 512,
    }),
    range: number("Each component of k runs from −range to range, in cycles per nm.", {
      default: 6.283185307,
      exclusiveMinimum: 0,
      maximum: 100,
    }),
    maxSpacing: length(
      "Peaks at wider spacings are passed over: they are the ROI's own shape, around k = 0.",
      { default: "0.5 nm", exclusiveMinimum: 0 },
    ),
    species: text(`The element to take; "${ALL}" takes every ion.`, { default: ALL }),
    peaks: integer("How many peaks to list. The second has the columns kappa_2, d_2, and so on.", {
      default: 1,
      minimum: 1,
      maximum: 100,
    }),
    polish: flag("Follow each peak off the grid to its top. The paper stays on the grid.", {
      default: true,
    }),
    keep: flag("Keep every volume whole, for export to HDF5.", { default: false }),
  },
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "Where to look." },
  },
  output: variantOf(
    SCORES,
    Scores<SampledScoresMeta, ScoresData & Record<FourierColumn, NumberArray>>,
  ),

  prepare({ maxSpacing, ...rest }) {
    if (rest.grid % 2 !== 0)
      throw new SettingError(
        ["grid"],
        `the grid must be even, so that k = 0 lies on it; ${rest.grid} is not.`,
      );
    if (rest.range * maxSpacing <= 1) {
      throw new SettingError(
        ["range"],
        `this range holds no spacing under maxSpacing, ${maxSpacing} nm. It must exceed ${1 / maxSpacing}.`,
      );
    }
    return { ...rest, least: 1 / maxSpacing };
  },

  foresee({ species }, { atoms, rois }) {
    foreseeSpecies(atoms, [species]);
    return rois;
  },

  usesGpu: () => true,

  async run(context) {
    const {
      settings: { species, ...rest },
      inputs,
      output,
    } = context;
    const { grid, range, least, peaks, polish, keep } = rest;
    const [weights] = speciesWeights(inputs.atoms, [species]);
    const row = ReciprocalGrid.shape(rest);
    const byTime = Math.ceil(LARGEST_CHUNK * Math.min(1, (64 / grid) ** 3));
    const description = `κ by ROI, kz from 0, ky and kx from ${-range}, in steps of ${(2 * range) / grid} per nm`;
    const work = {
      task: fourierTask,
      shared: { ...rest, weights },
      largestChunk: Math.min(
        byTime,
        keep ? chunkForImages(inputs.rois, row[0] * row[1] * row[2]) : Infinity,
      ),
      images: { volume: { row, description } },
    };
    const { table, values } = await storeRoiColumns(context, work, (writer, columns, places) =>
      appendRois(writer, places, scoreTable(columns, extraColumns(peaks))),
    );
    const warnings = await missedPlanes(context, {
      weights,
      kappaOf: (roi) => values.kappa[roi],
      covers: (k) => norm(k) >= least && k.every((component) => Math.abs(component) <= range),
      beyond:
        "outside the spacings that were searched. Raise `range` for finer planes, or `maxSpacing` for wider ones",
      between: `between the points of the grid. Raise \`grid\`${polish ? "" : ", or set `polish`"}`,
    });
    output.meta = {
      warnings,
      searched: `spacings from ${(1 / range).toFixed(3)} to ${(1 / least).toFixed(3)} nm, and finer ones towards the corners of its grid`,
      ...table,
    };
  },

  summarize(result) {
    const figures = medianFigures(result, /^(kappa|kappa_grid|d)$/);
    const { median_kappa: kappa, median_d: d } = figures;
    const peak =
      kappa && d
        ? `the highest peak has a median κ of ${kappa}, at a median spacing of ${d} nm`
        : "none holds an atom";
    return {
      answer: [`${roisText(result)}: ${peak}.`],
      findings: searchedText(result.meta.searched),
      warnings: result.meta.warnings,
      figures,
    };
  },
});
