import { listed } from "../../base/words.js";
import { defineStep } from "../../engine/step.js";
import { ionElements, type IonElements } from "../../science/chemistry/composition.js";
import { mergeDistribution } from "../../science/chemistry/distribution.js";
import { hostsOf } from "../../science/chemistry/halves.js";
import { SiteFractions } from "../../science/chemistry/site-fractions.js";
import { addSiteSums, mustSplitCells, noGroups } from "../../science/chemistry/site-sums.js";
import { orderedPhaseOf } from "../../science/chemistry/sublattices.js";
import { variantsOn } from "../../science/chemistry/variants.js";
import type { Phase } from "../../science/crystal/phase.js";
import { ATOMS } from "../kinds/atoms.js";
import { GRAINS } from "../kinds/grains.js";
import { OCCUPANCY, writeOccupancy, type GrainDistribution } from "../kinds/occupancy.js";
import { ORIENTATIONS } from "../kinds/orientations.js";
import { patchesOf, together, type Sought } from "./patches.js";
import { POLE_PORTS } from "./poles.js";
import { rowsOf, type GrainRows } from "./rows.js";
import { summarizeOccupancy } from "./summary.js";
import { sumsTask, surveyTask, type Summed, type SumsChunk } from "./tasks.js";
import { addChoices, noTrials, verdictsOf, type Verdict } from "./verdicts.js";

/** A chunk's sums are as large whatever its size, so it takes more ROIs than one of the survey. Each has two choices. */
const CHOICES_IN_CHUNK = 256;
/** The distributions along the planes are kept for so many grains, which is what a report can show. */
const GRAINS_DRAWN = 4;

/** The ordered phases whose sites the ions can tell apart, or else why there is none. */
function soughtAmong(phases: Phase[], held: IonElements, ionCounts: number[]): Sought[] | string {
  if (held.elements.length === 0) return "no ion has an element. Give `ranges`.";
  const all = phases.flatMap((phase) => orderedPhaseOf(phase) ?? []);
  if (all.length === 0)
    return "none of the phases is ordered. Name one in `phases`, such as Ni3Al, or give its CIF.";
  const sought = all.flatMap((ordered) => {
    const hosts = hostsOf(ordered, held, ionCounts);
    if (!hosts) return [];
    return { ordered, hosts, variants: phases.map((phase) => variantsOn(phase, ordered)) };
  });
  const names = listed(
    all.map(({ phase }) => phase.name),
    "or",
  );
  return sought.length > 0 ? sought : `the ranged ions hold no two of the elements of ${names}.`;
}

function distributionsOf(
  { grains: [grain], ordered }: Verdict,
  summed: Summed,
  elements: string[],
): GrainDistribution[] {
  return summed.distributions.map((distribution) => ({
    ...distribution,
    grain: grain || undefined,
    phase: ordered.phase.name,
    site: ordered.sites[distribution.site],
    elements,
  }));
}

export const occupancy = defineStep({
  name: "occupancy",
  version: 3,
  description:
    "The fraction of each element's atoms on each site of an ordered phase, from its superlattice reflections in oriented ROIs or at poles.",
  settings: {},
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ORIENTATIONS, description: "The ROIs in which the grains were found." },
    grains: {
      type: GRAINS,
      description: "The grains. Every ordered phase that they were sought as is tried.",
    },
    ...POLE_PORTS,
  },
  output: OCCUPANCY,

  async run({ inputs, output, map }) {
    const { types } = inputs.atoms.meta;
    const held = ionElements(types);
    const sought = soughtAmong(
      inputs.grains.meta.phases,
      held,
      types.map(({ count }) => count),
    );
    if (typeof sought === "string") {
      writeOccupancy(output, [], {
        orders: [],
        sublattices: [],
        distributions: [],
        whyEmpty: sought,
      });
      return;
    }
    const [patches, trials] = [patchesOf(inputs, sought), noTrials(inputs, sought)];
    let patch = 0;
    for await (const choices of map(surveyTask, {
      shared: sought,
      chunks: patches,
      unit: "patches",
      size: () => 1,
    }))
      addChoices(trials, patches[patch++], choices);

    const verdicts = verdictsOf(trials, inputs);
    const chunks = verdicts.map(({ choices }) =>
      together(choices, CHOICES_IN_CHUNK).map((some) => ({
        choices: some,
        isSplit: mustSplitCells(choices),
      })),
    );
    const work = {
      shared: held,
      chunks: chunks.flat(),
      unit: "half ROIs",
      size: ({ choices }: SumsChunk) => choices.length,
    };
    const results = map(sumsTask, work)[Symbol.asyncIterator]();
    const [rows, drawn] = [[] as GrainRows[], [] as GrainDistribution[][]];
    for (const [index, verdict] of verdicts.entries()) {
      const groups = noGroups(held.elements.length, verdict.ordered.sublattices.length);
      const total: Summed = { groups, distributions: [] };
      for (let left = chunks[index].length; left > 0; left--) {
        const summed = (await results.next()).value as Summed;
        summed.groups.forEach((sums, group) => addSiteSums(groups[group], sums));
        for (const more of summed.distributions) mergeDistribution(total.distributions, more);
      }
      const fractions = new SiteFractions(groups, verdict.ordered, held.elements);
      rows.push(...verdict.grains.map((grain) => rowsOf(grain, verdict, fractions, held.elements)));
      if (verdict.showsOrder && drawn.length < GRAINS_DRAWN)
        drawn.push(distributionsOf(verdict, total, held.elements));
    }
    await results.next();
    rows.sort((a, b) => (a.order.grain ?? Infinity) - (b.order.grain ?? Infinity));

    writeOccupancy(
      output,
      rows.flatMap((ofGrain) => ofGrain.occupancy),
      {
        orders: rows.map(({ order }) => order),
        sublattices: rows.flatMap(({ sublattices }) => sublattices),
        distributions: drawn.flat(),
        whyEmpty:
          rows.length > 0 ? undefined : "no grain or pole shows the planes of an ordered phase.",
      },
    );
  },

  summarize: summarizeOccupancy,
});
