import { counted } from "../../base/words.js";
import { defineStep, type Summary, type Task } from "../../engine/step.js";
import {
  elementFractions,
  ionElements,
  type IonElements,
} from "../../science/chemistry/composition.js";
import {
  addIons,
  countCell,
  interiorOf,
  noIons,
  type IonsByMargin,
} from "../../science/chemistry/interior.js";
import { isWithin, type PoleWindow } from "../../science/chemistry/pole-frame.js";
import { blocksMeeting } from "../../science/geometry/blocks.js";
import { spreadIndices, sum } from "../../science/math/statistics.js";
import { norm, rowOf, zeros } from "../../science/math/vector.js";
import { withError } from "../findings/with-error.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import {
  COMPOSITIONS,
  writeCompositions,
  type CompositionRow,
  type Compositions,
} from "../kinds/composition.js";
import { GRAINS, type Grains } from "../kinds/grains.js";
import { ROIS, type Rois } from "../kinds/rois.js";
import { cutRois } from "../roi-work/chunks.js";
import { cellsOf, forEachPlace } from "./cells.js";
import { grainPoles, POLE_PORTS } from "./poles.js";

/** A line of findings has room for so many elements. */
const ELEMENTS_NAMED = 5;

/** A chunk is some rows of ROIs, and its result the ions of their cells by grain. */
export const compositionTask: Task<
  null,
  Uint32Array,
  Map<number, IonsByMargin>,
  { atoms: Atoms; rois: Rois; grains: Grains }
> = {
  module: import.meta.url,
  name: "compositionTask",
  reads: { atoms: ATOMS, rois: ROIS, grains: GRAINS },
  run(chunk, _, inputs) {
    const { cells, grainOf } = cellsOf(inputs);
    const rois = [...chunk]
      .filter((roi) => grainOf[roi] > 0 && cells.hasCell(roi))
      .map((roi) => ({ place: cells.placeOf(roi) }));
    const byGrain = new Map<number, IonsByMargin>();
    forEachPlace(inputs, rois, ({ ions, place: { id: roi } }) => {
      const counts = byGrain.get(grainOf[roi]) ?? noIons(inputs.atoms.meta.types.length);
      byGrain.set(grainOf[roi], counts);
      countCell(counts, { cells, grainOf }, roi, ions);
    });
    return byGrain;
  },
};

/** So many windows of poles hold some 100,000 ions, and are read in a moment. */
const MOST_WINDOWS = 8;

/** For a grain that has no ROI, as in a thin run: the ions of each type in the windows of its poles. */
function ionsAtPoles(atoms: Atoms, all: PoleWindow[]): number[] {
  const windows = spreadIndices(all.length, Math.min(all.length, MOST_WINDOWS)).map(
    (index) => all[index],
  );
  const { positions, types } = atoms.readBlocks(
    windows.flatMap(({ centre, reach, halfAxis }) => blocksMeeting(centre, reach + norm(halfAxis))),
  );
  const tests = windows.map((window) => isWithin(window, { reaches: 1, beyondEnds: 0 }));
  const ions = zeros(atoms.meta.types.length);
  types.forEach(
    (type, ion) => (ions[type] += Number(tests.some((test) => test(rowOf(positions, ion))))),
  );
  return ions;
}

function rowsOf(held: IonElements, ions: number[], where: CompositionRow): CompositionRow[] {
  return elementFractions(held, ions).map(({ atoms, fraction, error, upperBound }, index) => ({
    ...where,
    element: held.elements[index],
    ...(upperBound === undefined ? { fraction, error } : { upper_bound: upperBound }),
    atoms,
  }));
}

function summarize(result: Compositions): Summary {
  const rows = result.rows();
  if (!result.meta.hasElements)
    return {
      answer: [],
      findings: ["No ion has an element, so there is no composition. Give `ranges`."],
    };
  const { grain } = rows[0];
  const measured = rows.flatMap(({ grain: other, element, fraction, error = NaN }) =>
    other === grain && fraction !== undefined ? { element, fraction, error } : [],
  );
  const parts = measured
    .toSorted((a, b) => b.fraction - a.fraction)
    .slice(0, ELEMENTS_NAMED)
    .map(({ element, fraction, error }) => `${element} ${withError(100 * fraction, 100 * error)}`);
  const others = new Set(rows.map((row) => row.grain)).size - 1;
  const whose = grain ? `Grain ${grain} holds` : "There is no grain. The whole specimen holds";
  const what = parts.length > 0 ? `${parts.join(", ")} at.%` : "too few ions for a composition";
  const more = others > 0 ? ` The table has ${counted(others, "more grain")}.` : "";
  return {
    answer: [`${whose} ${what}.${more}`],
    figures: Object.fromEntries(
      measured.map(({ element, fraction }) => [`fraction_${element}`, fraction]),
    ),
  };
}

export const composition = defineStep({
  name: "composition",
  version: 2,
  description:
    "Each grain's composition away from its edge, with counting errors. With no grain, that of the whole specimen.",
  settings: {},
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    rois: { type: ROIS, description: "The ROIs in which the grains were found." },
    grains: { type: GRAINS, description: "The grains." },
    ...POLE_PORTS,
  },
  output: COMPOSITIONS,

  async run({ inputs, output, map }) {
    const { atoms, rois, grains } = inputs;
    const { types } = atoms.meta;
    const held = ionElements(types);
    if (grains.rowCount === 0 || held.elements.length === 0) {
      const ions = types.map(({ count }) => count);
      writeCompositions(output, rowsOf(held, ions, {}), held.elements.length > 0);
      return;
    }
    const counts = grains.rows().map(() => noIons(types.length));
    const results = map(compositionTask, {
      shared: null,
      chunks: cutRois({ rois }).rows,
      unit: "ROIs",
      size: ({ length }) => length,
    });
    for await (const byGrain of results)
      for (const [grain, more] of byGrain) addIons(counts[grain - 1], more);

    const rows = grains.rows().flatMap(({ grain }, index) => {
      const { ions, margin } = interiorOf(counts[index]);
      if (sum(ions) > 0) return rowsOf(held, ions, { grain, margin: margin * rois.radius });
      const windows = grainPoles(inputs).flatMap((pole) =>
        pole.grain === grain ? pole.windows : [],
      );
      return rowsOf(held, ionsAtPoles(atoms, windows), { grain });
    });
    writeCompositions(output, rows, true);
  },

  summarize,
});
