import { withLessInlining } from "../../base/optimiser.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep } from "../../engine/step.js";
import { ANY_ELEMENT } from "../../science/crystal/elements.js";
import { elementsOf, type Phase } from "../../science/crystal/phase.js";
import { ATOMS } from "../kinds/atoms.js";
import { specsOf, tableOfColumns } from "../kinds/columns.js";
import { ROI_LATTICE } from "../kinds/lattices.js";
import { ORIENTATIONS } from "../kinds/orientations.js";
import { ASSUMED_PHASES } from "../kinds/phases.js";
import { appendRois, ROIS, type RoiPlaces, type Rois } from "../kinds/rois.js";
import { scoreTable } from "../kinds/scores.js";
import { variantOf } from "../kinds/variant.js";
import { LARGEST_CHUNK } from "../roi-work/chunks.js";
import { emptyValues, type RoiValues } from "../roi-work/columns.js";
import { storeRoiColumns } from "../roi-work/stored-columns.js";
import { PHASE, resolvePhases } from "../settings/phases.js";
import { candidatesFor } from "./candidates.js";
import { INDEX_COLUMNS, IndexedRois, LATER_COLUMNS } from "./result.js";
import { assertFits, assertOrientable, bandOf, SEARCH_SETTINGS } from "./settings.js";
import { summarizeMap } from "./summary.js";
import { INDEX_NAMES, indexTask } from "./task.js";

/** Fewer ROIs are done before their code is optimised, and with more the time to optimise it does not count. */
const LESS_INLINED_ROIS = { from: 2000, to: 500_000 };

/**
 * Each chunk must search for its own grains, so larger ones make fewer searches: 2,048 ROIs a chunk take 40 % fewer than 512 in
 * grains of 20 nm. They grow so far only where ROIs overlap and so share their atoms, and while there are enough chunks to spread.
 */
const GROWN_CHUNKS = { most: 2048, fewest: 128 };

function largestChunkFor({ rowCount, radius, meta }: Rois): number {
  if (meta.layout.spacing > radius) return LARGEST_CHUNK;
  const share = Math.ceil(rowCount / GROWN_CHUNKS.fewest);
  return Math.max(LARGEST_CHUNK, Math.min(GROWN_CHUNKS.most, share));
}

const { list, flag } = setting;

export const index = defineStep({
  name: "index",
  version: 8,
  description:
    "Finds each ROI's strongest planes with no phase assumed, then its phase and orientation, with a p-value. Of an ROI that is none of the phases it finds the lattice.",
  settings: {
    phases: list(
      "The phases to look for. With none, and none assumed, only planes and lattices are found.",
      PHASE,
      {
        default: [],
      },
    ),
    ...SEARCH_SETTINGS,
    neighbours: flag(
      "Try a neighbouring ROI's lattice first, and search only if that does not fill most of the ROI.",
      { default: true },
    ),
    surroundings: flag(
      "Where an ROI shows too few planes, take the orientation of a sphere 1.5 times as wide, if its own atoms confirm that; and check faint ROIs against that sphere.",
      { default: true },
    ),
  },
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "Where to look." },
    assumed: {
      type: ASSUMED_PHASES,
      description: "The phases to look for if `phases` is empty.",
      optional: true,
    },
  },
  output: variantOf(ORIENTATIONS, IndexedRois),

  prepare({ phases: given, minSpacing, maxSpacing, ...rest }) {
    const [phases, band] = [resolvePhases(given), bandOf({ minSpacing, maxSpacing })];
    assertOrientable(phases, band);
    return { phases, band, ...rest };
  },

  foresee({ band }, { rois }) {
    if (rois?.radius) assertFits(rois.radius, band);
    return rois;
  },

  usesGpu: () => true,

  async run(context) {
    const { settings, inputs, output } = context;
    const { phases: given, ...rest } = settings;
    const assumed = inputs.assumed?.meta.assumed.map(({ phase }) => phase) ?? [];
    const phases = given.length > 0 ? given : assumed;
    assertFits(inputs.rois.radius, rest.band);
    const { warnings, ...prepared } = candidatesFor(inputs.atoms, phases, rest.band);
    const shared = { ...rest, ...prepared, gridSteps: inputs.atoms.meta.gridSteps };
    const work = {
      task: indexTask,
      largestChunk: largestChunkFor(inputs.rois),
      shared,
      lists: { roi_lattice: ROI_LATTICE },
    };
    function layOut(
      writer: typeof output,
      all: RoiValues<(typeof INDEX_NAMES)[number]>,
      places: RoiPlaces | Rois,
    ) {
      const { lattice, doubt, oriented_by, ...values } = all;
      const table = scoreTable(values, specsOf(INDEX_COLUMNS), phases);
      const later = tableOfColumns(LATER_COLUMNS, { lattice, doubt, oriented_by });
      return appendRois(writer, places, table, later);
    }
    // A specimen that is too thin for any ROI can still have poles, and those need this table's phases.
    const isEmpty = inputs.rois.rowCount === 0;
    if (isEmpty) output.append("roi_lattice", new Float32Array(), ROI_LATTICE);
    const scan = () => storeRoiColumns(context, work, layOut);
    const { from, to } = LESS_INLINED_ROIS;
    const isMiddling = inputs.rois.rowCount >= from && inputs.rois.rowCount <= to;
    const table = isEmpty
      ? layOut(output, emptyValues(INDEX_NAMES, 0), inputs.rois)
      : (await (isMiddling ? withLessInlining(scan) : scan())).table;
    const ranged = inputs.atoms.elements();
    const isForeign = (phase: Phase): boolean =>
      ranged.length > 0 &&
      !elementsOf(phase).some((element) => element === ANY_ELEMENT || ranged.includes(element));
    output.meta = {
      phases,
      sought: prepared.candidates.flatMap((candidate, phase) => (candidate ? phase : [])),
      foreign: phases.flatMap((phase, number) => (isForeign(phase) ? number : [])),
      band: rest.band,
      significance: rest.significance,
      tolerance: rest.tolerance,
      elements: ranged,
      warnings,
      ...table,
    };
  },

  summarize: summarizeMap,
});
