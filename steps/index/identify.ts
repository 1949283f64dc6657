/** Choosing phases for a specimen whose user gave none. */

import { listed } from "../../base/words.js";
import { setting } from "../../engine/spec/schema.js";
import { defineStep, type StepContext, type Summary } from "../../engine/step.js";
import { compositionMisfit, likelyPhases } from "../../science/lattice/by-composition.js";
import { proposalsFor } from "../../science/lattice/by-lattice.js";
import { groupLattices } from "../../science/lattice/groups.js";
import { isOrientable } from "../../science/indexing/candidate.js";
import type { IndexerSettings } from "../../science/indexing/indexer.js";
import { latticeText } from "../findings/lattices.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { ASSUMED_PHASES, type AssumedPhase, type AssumedPhases } from "../kinds/phases.js";
import { ROIS, type Rois } from "../kinds/rois.js";
import { mapRois } from "../roi-work/chunks.js";
import { distinctName, PHASE } from "../settings/phases.js";
import { candidatesFor } from "./candidates.js";
import { assertFits, bandOf, SEARCH_SETTINGS } from "./settings.js";
import { latticeTask, type RoiLattice } from "./lattice-task.js";
import { indexTask } from "./task.js";

type Search = Omit<IndexerSettings, "candidates">;
type Tried = AssumedPhase & { oriented: number };
type Context = Pick<StepContext<unknown, { atoms: Atoms; rois: Rois }>, "map" | "inputs">;

/** The ROIs that are looked at. A phase that fills 2 % of the specimen is in at least two of them 19 times in 20. */
const SAMPLE = 256;
/** Phases of the ROIs stand for the whole specimen if one is within this of its composition, as in `compositionMisfit`. */
const MATRIX_MISFIT = 0.45;

/** Two lattices can give one built-in phase, which is kept once, or solid solutions of one name, which are named as in `phases`. */
function withDistinctNames<Each extends AssumedPhase>(proposals: Each[]): Each[] {
  const kept: Each[] = [];
  for (const proposal of proposals) {
    const name = distinctName(
      proposal.phase,
      kept.map(({ phase }) => phase),
    );
    if (name && kept.every(({ spelling }) => spelling !== proposal.spelling))
      kept.push({ ...proposal, phase: { ...proposal.phase, name } });
  }
  return kept;
}

/** The phases that have the lattices of a sample of the ROIs, and that then orient some of them. */
async function phasesOfRois(context: Context, search: Search): Promise<Tried[]> {
  const { atoms, rois } = context.inputs;
  if (rois.rowCount === 0) return [];
  const seen: RoiLattice[] = [];
  const survey = { rois, sample: SAMPLE, task: latticeTask, shared: { ...search, candidates: [] } };
  await mapRois(context, survey, (found) => seen.push(...found));
  const proposals = withDistinctNames(
    groupLattices(seen, rois.rowCount).flatMap(({ lattice, members }) =>
      proposalsFor(
        lattice,
        members.map(({ amounts }) => amounts),
        search.tolerance,
      )
        .filter(({ phase }) => isOrientable(phase, search.band))
        .map((proposal) => ({ ...proposal, lattice })),
    ),
  );
  if (proposals.length === 0) return [];

  const { candidates, weights } = candidatesFor(
    atoms,
    proposals.map(({ phase }) => phase),
    search.band,
  );
  const shared = { ...search, candidates, weights, neighbours: true, surroundings: true };
  const tried = proposals.map((proposal) => ({ ...proposal, oriented: 0 }));
  await mapRois(context, { rois, sample: SAMPLE, task: indexTask, shared }, ({ values }) => {
    for (const phase of values.phase.filter(Number.isFinite)) tried[phase].oriented++;
  });
  return tried.filter(({ oriented }) => oriented > 0);
}

async function phasesFor(context: Context, search: Search): Promise<Tried[]> {
  const { atoms, rois } = context.inputs;
  assertFits(rois.radius, search.band);
  const ofRois = await phasesOfRois(context, { ...search, gridSteps: atoms.meta.gridSteps });
  const overall = Object.fromEntries(atoms.elementCounts());
  // ROIs may show only a precipitate's lattice, while the matrix shows in poles.
  const hasMatrix = ofRois.some(
    ({ phase }) => (compositionMisfit(phase, overall) ?? 0) < MATRIX_MISFIT,
  );
  const ofComposition = (hasMatrix ? [] : likelyPhases(overall))
    .filter((phase) => isOrientable(phase, search.band))
    .map((phase) => ({ phase, spelling: phase.name, oriented: 0 }));
  return withDistinctNames([...ofRois, ...ofComposition]);
}

function summarize({ meta: { wasNeeded, assumed, isRanged } }: AssumedPhases): Summary {
  if (!wasNeeded) return {};
  const named = ({ phase, spelling }: AssumedPhase): string =>
    phase.name === spelling ? spelling : `${phase.name} (\`${spelling}\`)`;
  const texts = [...new Set(assumed.map(({ lattice }) => lattice && latticeText(lattice)))];
  const findings = texts.map((text) => {
    const phases = assumed.filter(({ lattice }) => (lattice && latticeText(lattice)) === text);
    if (!text)
      return `From the composition alone, ${listed(phases.map(named), "or")} was assumed. Give \`phases\` if the specimen is another.`;
    const basis = isRanged ? "From that and their elements" : "With no elements to go by";
    return `ROIs show ${text}. ${basis}, ${listed(phases.map(named))} ${phases.length > 1 ? "were" : "was"} assumed.`;
  });
  return findings.length > 0
    ? { findings: [`No phases were given. ${findings[0]}`, ...findings.slice(1)] }
    : {
        hints: [
          "No phases were given, and neither the ROIs nor the composition suggest any. Give `phases` to index the planes.",
        ],
      };
}

export const identify = defineStep({
  name: "identify",
  version: 4,
  description:
    "Chooses phases where none are given: from the lattices of a sample of the ROIs and their elements, or else from the composition.",
  settings: {
    phases: setting.list("The phases that are given. With any, nothing is done.", PHASE, {
      default: [],
    }),
    ...SEARCH_SETTINGS,
  },
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "The ROIs to take the sample from." },
  },
  output: ASSUMED_PHASES,

  prepare: ({ phases, minSpacing, maxSpacing, ...rest }) => ({
    search: phases.length > 0 ? null : { band: bandOf({ minSpacing, maxSpacing }), ...rest },
  }),

  async run(context) {
    const { settings, inputs, output } = context;
    const chosen = settings.search ? await phasesFor(context, settings.search) : [];
    const counts = Uint32Array.from(chosen, ({ oriented }) => oriented);
    output.append("oriented", counts, {
      description: "ROIs of the sample that each phase oriented",
    });
    output.meta = {
      wasNeeded: settings.search !== null,
      assumed: chosen.map(({ phase, spelling, lattice }) => ({ phase, spelling, lattice })),
      isRanged: inputs.atoms.elements().length > 0,
    };
  },

  summarize,
});
