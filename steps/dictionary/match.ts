import { InputError } from "../../base/errors.js";
import { grouped, listed } from "../../base/words.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, SettingError, type TaskCode } from "../../engine/step.js";
import { toEuler } from "../../science/crystal/rotation.js";
import { ImageStack, neutralDifference } from "../../science/dictionary/dictionary.js";
import { orientationAt } from "../../science/dictionary/orientation-grid.js";
import { keepBestMatches, type DictionaryMatch } from "../../science/dictionary/ranking.js";
import { scoped } from "../../science/kernels/memory.js";
import { signatureDirections } from "../../science/signature/geodesic.js";
import { SignatureCalculator } from "../../science/signature/signature.js";
import { medianFigures, roisText } from "../findings/rois.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { specsOf } from "../kinds/columns.js";
import { DICTIONARY, type Dictionary } from "../kinds/dictionary.js";
import { MATCH_COLUMNS, MATCHES, SOLUTION } from "../kinds/matches.js";
import { appendRois, ROIS } from "../kinds/rois.js";
import { scoreTable } from "../kinds/scores.js";
import { takingRows } from "../roi-work/chunk-rows.js";
import { countOf, type RoiChunk } from "../roi-work/chunks.js";
import { forEachCloud } from "../roi-work/clouds.js";
import { emptyValues, type ChunkResult } from "../roi-work/columns.js";
import { storeRoiColumns } from "../roi-work/stored-columns.js";
import { setStrongest, STRONGEST_COLUMNS, type StrongestColumn } from "../roi-work/strongest.js";
import { speciesWeights } from "../settings/species.js";

interface Shared {
  weights: (number[] | null)[];
  solutions: number;
  rank: number;
}

/** Rows of the table that are read at a time: 4 MB. */
const TABLE_ROWS = 4096;
/** Each chunk reads the whole table, which takes as long as matching some twenty ROIs. */
const CHUNK = { least: 32, most: 64 };

/** Each ROI's `count` best matches over all phases and orientations, best first. */
function bestMatches(
  dictionary: Dictionary,
  stacks: ImageStack[],
  count: number,
): DictionaryMatch[][] {
  const { references, plan } = dictionary.meta;
  const best = Array.from({ length: stacks[0].count }, (): DictionaryMatch[] => []);
  references.forEach((ofPhase, phase) => {
    const [neutral, rows] = [neutralDifference(ofPhase), dictionary.orientationCount(phase)];
    for (let firstRow = 0; firstRow < rows; firstRow += TABLE_ROWS) {
      const end = Math.min(firstRow + TABLE_ROWS, rows);
      const sums = new Float32Array(best.length * (end - firstRow));
      ofPhase.forEach((reference, index) => {
        const stack = stacks[reference.species * plan.bands.length + reference.band];
        stack.addDifferences(reference, dictionary.rotatedNodes(phase, index, firstRow, end), sums);
      });
      keepBestMatches(best, count, { phase, neutral, firstRow, sums });
    }
  });
  return best;
}

type MatchInputs = { atoms: Atoms; dictionary: Dictionary };
type Matched = ChunkResult<StrongestColumn | (typeof SOLUTION)[number]>;

const matching: TaskCode<Shared, RoiChunk, Matched, MatchInputs> = {
  module: import.meta.url,
  name: "matchTask",
  run: (chunk, { weights, solutions, rank }, { atoms, dictionary }) =>
    scoped(() => {
      const { plan, phases } = dictionary.meta;
      const [rois, nodes] = [countOf(chunk), signatureDirections(plan.level).length];
      const values = emptyValues([...STRONGEST_COLUMNS, ...SOLUTION], rois);
      const stacks = weights.flatMap(() => plan.bands.map(() => new ImageStack(rois, nodes)));
      forEachCloud(atoms, chunk, () => {
        const calculator = new SignatureCalculator(chunk.radius, plan);
        return (cloud, row) => {
          const signatures = weights.flatMap((species) =>
            calculator.computeSignatures(cloud, species),
          );
          signatures.forEach((signature, index) => stacks[index].set(row, signature));
          setStrongest(values, row, signatures);
        };
      });

      const orientations = phases.map((_, phase) => dictionary.orientations(phase));
      const kept = new Float32Array(rois * solutions * SOLUTION.length).fill(NaN);
      bestMatches(dictionary, stacks, solutions).forEach((matches, roi) => {
        if (values.atoms[roi] === 0) return;
        matches.forEach(({ phase, row, difference }, place) => {
          const solution = [phase, ...toEuler(orientationAt(orientations[phase], row)), difference];
          kept.set(solution, (roi * solutions + place) * SOLUTION.length);
          if (place === rank - 1)
            SOLUTION.forEach((name, index) => (values[name][roi] = solution[index]));
        });
      });
      return solutions > 1 ? { values, images: { solution: kept } } : { values };
    }),
};

export const matchTask = {
  ...takingRows(matching),
  reads: { atoms: ATOMS, dictionary: DICTIONARY },
};

function assertOneRadius(ofDictionary: number, ofRois: number): void {
  if (ofDictionary === ofRois) return;
  throw new InputError(
    `the dictionary is for ROIs of ${ofDictionary} nm, and these are of ${ofRois} nm. Give both one radius.`,
  );
}

export const match = defineStep({
  name: "match",
  version: 4,
  description:
    "The paper's indexer: each ROI's nearest signatures in a dictionary. It answers for every ROI, signal or not.",
  settings: {
    solutions: setting.integer("Keep this many of the best solutions, for export to HDF5.", {
      default: 1,
      minimum: 1,
      maximum: 1000,
    }),
    rank: setting.integer("Which of them fills the table: 1 is the best.", {
      default: 1,
      minimum: 1,
    }),
  },
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "Where to look." },
    dictionary: { type: DICTIONARY, description: "The references." },
  },
  output: MATCHES,

  prepare(settings) {
    if (settings.rank > settings.solutions)
      throw new SettingError(["rank"], `rank ${settings.rank} needs at least that many solutions.`);
    return settings;
  },

  foresee(_, { dictionary, rois }) {
    if (dictionary?.radius && rois?.radius) assertOneRadius(dictionary.radius, rois.radius);
    return rois;
  },

  async run(context) {
    const { settings, inputs, output } = context;
    const { radius, species, phases } = inputs.dictionary.meta;
    assertOneRadius(radius, inputs.rois.radius);
    const work = {
      task: matchTask,
      shared: { ...settings, weights: speciesWeights(inputs.atoms, species) },
      largestChunk: CHUNK.most,
      smallestChunk: CHUNK.least,
      images: {
        solution: {
          row: [settings.solutions, SOLUTION.length],
          description: `By ROI and rank: ${SOLUTION.join(", ")}`,
        },
      },
    };
    const { table } = await storeRoiColumns(context, work, (writer, values, places) => {
      // The method has no test of significance, so it gives no status.
      const columns = scoreTable(values, specsOf(MATCH_COLUMNS), phases).filter(
        ({ name }) => name !== "status",
      );
      return appendRois(writer, places, columns);
    });
    output.meta = { phases, ...table };
  },

  summarize(result) {
    const phaseOf = result.read("phase");
    const each = result.meta.phases.map(
      ({ name }, phase) =>
        `${grouped(phaseOf.filter((matched) => matched === phase).length)} to ${name}`,
    );
    return {
      answer: [`${roisText(result)}, matched: ${listed(each)}.`],
      figures: medianFigures(result, /^difference$/),
    };
  },
});
