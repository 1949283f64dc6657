import { setting } from "../engine/spec/schema.js";
import { defineStep, SettingError, type Task } from "../engine/step.js";
import type { ColumnSpec } from "../formats/table.js";
import { gridPeaksOnGpu } from "../science/gpu/reciprocal-grid.js";
import { scopedTask } from "../science/kernels/kernels.js";
import type { Cloud } from "../science/signal/cloud.js";
import { climb } from "../science/signal/planes.js";
import { ReciprocalGrid, type GridPeak, type GridPlan } from "../science/signal/reciprocal-grid.js";
import { chunkForImages } from "./data/kept-images.js";
import { PLANE_COLUMNS, setPlanes } from "./data/planes.js";
import {
  cloudsOf,
  countOf,
  withSpecies,
  emptyValues,
  forEachCloud,
  roiColumns,
  type RoiChunk,
  type RoiResult,
} from "./data/roi-work.js";
import { COLUMNS, readRois, standardTable, writeRois } from "./data/rois.js";
import { medianFigures, roisText } from "./data/scores-summary.js";
import { ATOMS, ROIS, SCORES } from "./data/types.js";
import { ALL, speciesWeights } from "./signature/settings.js";

const { text, number, integer, length, flag } = setting;

interface Shared extends GridPlan {
  /** The least |k| of a peak. */
  least: number;
  peaks: number;
  polish: boolean;
  keep: boolean;
  weights: number[] | null;
}

/** The grid can show a peak at 0.6 of its height, so its highest point need not be on the highest peak. */
const SPARE_PEAKS = 6;
/** ROIs in a chunk at a grid of 64, which then takes about a second. */
const LARGEST_CHUNK = 512;

const suffixOf = (rank: number): string => (rank === 0 ? "" : `_${rank + 1}`);

function ownColumns(peaks: number): ColumnSpec[] {
  const further = Array.from({ length: peaks - 1 }, (_, index) =>
    PLANE_COLUMNS.map((name) => ({
      ...COLUMNS[name],
      name: name + suffixOf(index + 1),
      description: `As ${name}, for peak ${index + 2}`,
    })),
  );
  return [
    {
      ...COLUMNS.kappa,
      name: "kappa_grid",
      description: "The highest κ at a grid point, away from k = 0",
    },
    ...further.flat(),
  ];
}

/** Moves each peak to its top, off the grid. */
function polished(
  cloud: Cloud,
  radius: number,
  peaks: GridPeak[],
  { least, range }: Shared,
): GridPeak[] {
  const [{ covariance }, total] = [cloud.extent(), cloud.totalWeight];
  return peaks
    .map(({ k }) => climb(cloud, covariance, radius, k, { least, most: Math.sqrt(3) * range }))
    .map(({ k, amplitude }) => ({ k, kappa: amplitude / total }))
    .sort((a, b) => b.kappa - a.kappa);
}

/** A chunk's result, to be filled in from the peaks on each ROI's grid. */
function resultOf(chunk: RoiChunk, shared: Shared) {
  const { peaks: count, polish, keep } = shared;
  const points = ReciprocalGrid.shape(shared).reduce((a, b) => a * b);
  const names = ["atoms", ...PLANE_COLUMNS, ...ownColumns(count).map(({ name }) => name)];
  const values = emptyValues(names, countOf(chunk));
  const volume = keep ? new Float32Array(countOf(chunk) * points) : undefined;
  return {
    result: volume ? { values, images: { volume } } : { values },
    volumeOf: (row: number) => volume?.subarray(row * points),
    wanted: count + (polish ? SPARE_PEAKS : 0),
    fill: (row: number, cloud: Cloud, found: GridPeak[]): void => {
      values.atoms[row] = cloud.count;
      values.kappa_grid[row] = found.at(0)?.kappa ?? NaN;
      const best = polish ? polished(cloud, chunk.radius, found, shared) : found;
      best.slice(0, count).forEach((peak, rank) => setPlanes(values, row, peak, suffixOf(rank)));
    },
  };
}

export const fourierTask: Task<Shared, RoiChunk, RoiResult> = {
  module: import.meta.url,
  name: "fourierTask",
  run(chunk, shared, { atoms }) {
    const { result, volumeOf, wanted, fill } = resultOf(chunk, shared);
    forEachCloud(atoms, chunk, () => {
      const grid = new ReciprocalGrid(chunk.radius, shared);
      return (all, row) =>
        withSpecies(all, shared.weights, (cloud) =>
          fill(row, cloud, grid.peaks(cloud, shared.least, wanted, volumeOf(row))),
        );
    });
    return result;
  },

  runOnGpu: (chunk, shared, { atoms }, gpu) =>
    scopedTask(async () => {
      const { result, volumeOf, wanted, fill } = resultOf(chunk, shared);
      const cloudOf = cloudsOf(atoms, chunk);
      const withCloud = <T>(row: number, action: (cloud: Cloud) => T): T =>
        withSpecies(cloudOf(row), shared.weights, action);
      const rois = { radius: chunk.radius, rois: countOf(chunk) };
      const query = { ...shared, count: wanted };
      const peaks = await gridPeaksOnGpu(gpu, rois, query, withCloud, volumeOf(0));
      peaks.forEach((found, row) => withCloud(row, (cloud) => fill(row, cloud, found)));
      return result;
    }),
};

export const fourier = defineStep({
  name: "fourier",
  version: 2,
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
  output: SCORES,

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

  usesGpu: () => true,

  async run(context) {
    const {
      settings: { species, ...rest },
      inputs,
      output,
    } = context;
    const { grid, range, peaks, keep } = rest;
    const row = ReciprocalGrid.shape(rest);
    const byTime = Math.ceil(LARGEST_CHUNK * Math.min(1, (64 / grid) ** 3));
    const description = `κ by ROI, kz from 0, ky and kx from ${-range}, in steps of ${(2 * range) / grid} per nm`;
    const values = await roiColumns(context, {
      task: fourierTask,
      shared: { ...rest, weights: speciesWeights(inputs.atoms, [species])[0] },
      largestChunk: Math.min(
        byTime,
        keep ? chunkForImages(inputs.rois, row[0] * row[1] * row[2]) : Infinity,
      ),
      checkpoint: !keep,
      images: { volume: { row, description } },
    });
    writeRois(output, readRois(inputs.rois), standardTable(values, ownColumns(peaks)));
  },

  summarize(result) {
    const figures: Partial<Record<string, number>> = medianFigures(
      result,
      /^(kappa|kappa_grid|d)$/,
    );
    const { median_kappa: kappa, median_d: d } = figures;
    const peak =
      kappa && d
        ? `the highest peak has a median κ of ${kappa}, at a median spacing of ${d} nm`
        : "none holds an atom";
    return {
      findings: [`${roisText(result)}: ${peak}.`],
      figures: figures as Record<string, number>,
    };
  },
});
