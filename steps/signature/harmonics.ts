import type { NumberArray } from "../../base/hdf5.js";
import { listed } from "../../base/words.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, SettingError } from "../../engine/step.js";
import type { ColumnSpec } from "../../formats/table.js";
import { fitHarmonics } from "../../science/signature/harmonics.js";
import { SignatureCalculator, type SignaturePlan } from "../../science/signature/signature.js";
import { medianFigures } from "../findings/rois.js";
import { ATOMS } from "../kinds/atoms.js";
import { appendRois, ROIS } from "../kinds/rois.js";
import { Scores, SCORES, scoreTable, type ScoresData, type ScoresMeta } from "../kinds/scores.js";
import { variantOf } from "../kinds/variant.js";
import { countOf } from "../roi-work/chunks.js";
import { defineRoiTask, forEachCloud } from "../roi-work/clouds.js";
import { emptyValues, type ChunkResult } from "../roi-work/columns.js";
import { storeRoiColumns } from "../roi-work/stored-columns.js";
import { setStrongest, STRONGEST_COLUMNS, type StrongestColumn } from "../roi-work/strongest.js";
import { checkResolution, SIGNATURE_SETTINGS, signaturesOf } from "../settings/signature.js";
import { foreseeSpecies, speciesWeights } from "../settings/species.js";

interface Shared {
  plan: SignaturePlan;
  weights: (number[] | null)[];
  modes: number[];
}

/** A fit takes about a tenth of a second. */
const LARGEST_CHUNK = 32;

/** Each ends in its number of modes. */
type FitColumn = `residual_${number}` | `peak_${number}`;

const columnsOf = (modes: number[]): ColumnSpec<FitColumn>[] =>
  modes.flatMap((count) => [
    {
      name: `residual_${count}`,
      description: "The r.m.s. of the signature less its series, over that of the signature",
      decimals: 5,
    },
    {
      name: `peak_${count}`,
      description: "The series' highest value over the signature's",
      decimals: 5,
    },
  ]);

export const harmonicsTask = defineRoiTask<Shared, ChunkResult<StrongestColumn | FitColumn>>({
  module: import.meta.url,
  name: "harmonicsTask",
  run(chunk, { plan, weights, modes }, { atoms }) {
    const rois = countOf(chunk);
    const values = emptyValues(
      [...STRONGEST_COLUMNS, ...columnsOf(modes).map(({ name }) => name)],
      rois,
    );
    const images = Object.fromEntries(
      modes.map((count) => [`coefficients_${count}`, new Float32Array(rois * count)]),
    );
    forEachCloud(atoms, chunk, () => {
      const calculator = new SignatureCalculator(chunk.radius, plan);
      return (cloud, row) => {
        const { image, kappa } = setStrongest(
          values,
          row,
          weights.flatMap((species) => calculator.computeSignatures(cloud, species)),
        );
        for (const count of modes) {
          const { coefficients, fitted, residual } = fitHarmonics(
            image,
            plan.level,
            count,
            Math.max(...modes),
          );
          values[`residual_${count}`][row] = residual;
          values[`peak_${count}`][row] = fitted.reduce((a, b) => Math.max(a, b)) / kappa;
          images[`coefficients_${count}`].set(coefficients, row * count);
        }
      };
    });
    return { values, images };
  },
});

export const harmonics = defineStep({
  name: "harmonics",
  version: 4,
  description:
    "Fits spherical harmonics to each ROI's most significant signature by least squares, and gives the residual.",
  settings: {
    ...SIGNATURE_SETTINGS,
    modes: setting.list(
      "How many modes, for each fit. Only even degrees count, as odd ones vanish.",
      setting.integer("", { minimum: 1, maximum: 2048 }),
      {
        default: [64, 512],
        minItems: 1,
      },
    ),
  },
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "Where to look." },
  },
  output: variantOf(
    SCORES,
    Scores<ScoresMeta & { modes: number[] }, ScoresData & Record<FitColumn, NumberArray>>,
  ),

  prepare(settings) {
    const most = Math.floor((5 * 4 ** settings.level) / 2);
    if (Math.max(...settings.modes) > most) {
      throw new SettingError(
        ["modes"],
        `a mesh of level ${settings.level} can fix at most ${most} modes. Raise the level.`,
      );
    }
    return { ...signaturesOf(settings), modes: [...new Set(settings.modes)] };
  },

  foresee({ plan, species }, { atoms, rois }) {
    foreseeSpecies(atoms, species);
    if (rois?.radius) checkResolution(plan, rois.radius);
    return rois;
  },

  async run(context) {
    const {
      settings: { plan, species, modes, warnings },
      inputs,
      output,
    } = context;
    checkResolution(plan, inputs.rois.radius);
    const description =
      "Of the real, orthonormal harmonics of even degree l, by l and then by m from −l to l";
    const work = {
      task: harmonicsTask,
      shared: { plan, modes, weights: speciesWeights(inputs.atoms, species) },
      largestChunk: LARGEST_CHUNK,
      images: Object.fromEntries(
        modes.map((count) => [`coefficients_${count}`, { row: [count], description }]),
      ),
    };
    const { table } = await storeRoiColumns(context, work, (writer, values, places) =>
      appendRois(writer, places, scoreTable(values, columnsOf(modes))),
    );
    output.meta = { modes, warnings, ...table };
  },

  summarize(result) {
    const { modes, warnings } = result.meta;
    const figures = medianFigures(result, /^(residual|peak)_/);
    const each = modes.map((count) => `${figures[`median_residual_${count}`]} with ${count} modes`);
    return {
      answer:
        Object.keys(figures).length > 0 ? [`The median relative residual is ${listed(each)}.`] : [],
      warnings,
      figures,
    };
  },
});
