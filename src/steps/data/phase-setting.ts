/** The setting that names a phase or spells one out. */

import { quote, suggest } from "../../base/words.js";
import { setting, type ValueOf } from "../../engine/spec/schema.js";
import type { Path } from "../../engine/spec/typing.js";
import { SettingError } from "../../engine/step.js";
import { BUILT_IN_PHASES } from "../../science/crystal/built-in.js";
import { elementSymbol, ELEMENTS } from "../../science/crystal/elements.js";
import {
  cellVolume,
  sharedPositions,
  tidyCoordinate,
  type Phase,
} from "../../science/crystal/phase.js";
import { sum } from "../../science/math/statistics.js";
import { byAxis } from "../../science/math/vector.js";

const { text, number, length, list, map, triple, either, optional } = setting;

const edge = (description: string) => length(description, { minimum: 0.1, maximum: 5 });
const angle = (description: string) =>
  number(description, { default: 90, exclusiveMinimum: 0, exclusiveMaximum: 180 });

const WRITTEN_PHASE = map("A structure written out.", {
  name: text("Its name in the results.", { pattern: "\\S", title: "a name" }),
  cell: map("The unit cell.", {
    a: edge("First edge."),
    b: optional(edge("Second edge; as a by default.")),
    c: optional(edge("Third edge; as a by default.")),
    alpha: angle("Angle between b and c, in degrees."),
    beta: angle("Angle between a and c, in degrees."),
    gamma: angle("Angle between a and b, in degrees."),
  }),
  sites: list(
    "Every atom of the cell. The symmetry is found from them.",
    map("One atom.", {
      element: text("Its symbol."),
      at: triple("Fractional coordinates; fractions such as 1/3 are allowed.", number("")),
      occupancy: number("The chance that it is there.", {
        default: 1,
        exclusiveMinimum: 0,
        maximum: 1,
      }),
    }),
    { minItems: 1, maxItems: 5000 },
  ),
});

export const PHASE = either(
  "A built-in phase, or a cell with its sites.",
  text(`One of ${[...BUILT_IN_PHASES.keys()].join(", ")}.`),
  WRITTEN_PHASE,
);

/** Occupancies are published to two or three digits, and their sum can pass 1 by rounding. */
const FULLEST = 1.011;

function writtenPhase(
  { name, cell: given, sites }: ValueOf<typeof WRITTEN_PHASE>,
  path: Path,
): Phase {
  const cell = { ...given, b: given.b ?? given.a, c: given.c ?? given.a };
  if (!(cellVolume(cell) > 0.01 * cell.a * cell.b * cell.c)) {
    const angles = `${cell.alpha}°, ${cell.beta}° and ${cell.gamma}°`;
    throw new SettingError([...path, "cell"], `no cell has the angles ${angles}.`);
  }
  const phase = {
    name,
    cell,
    sites: sites.map(({ element: written, at, occupancy }, index) => {
      const element = elementSymbol(written);
      if (element) return { element, at: byAxis((axis) => tidyCoordinate(at[axis])), occupancy };
      const message = `${quote(written)} is no element. ${suggest(written, ELEMENTS).replace(/^Choose.*/, "Give its symbol, such as Al.")}`;
      throw new SettingError([...path, "sites", index, "element"], message);
    }),
  };
  const crowded = sharedPositions(phase).find(
    (group) => sum(group.map((site) => site.occupancy)) > FULLEST,
  );
  if (crowded) {
    const message = `the sites at ${crowded[0].at.join(", ")} hold more than one atom. List each once, or give occupancies.`;
    throw new SettingError([...path, "sites", phase.sites.indexOf(crowded[1])], message);
  }
  return phase;
}

/** @param path Where the setting is, for errors. */
export function resolvePhase(given: ValueOf<typeof PHASE>, path: Path): Phase {
  if (typeof given !== "string") return writtenPhase(given, path);
  const phase = BUILT_IN_PHASES.get(given);
  if (phase) return phase;
  const advice = suggest(given, [...BUILT_IN_PHASES.keys()]);
  throw new SettingError(
    path,
    `there is no built-in phase ${quote(given)}. ${advice} Any other can be written as a cell and sites.`,
  );
}

/** Resolves a setting that lists phases. Results tell phases apart by name, so no two may share one. */
export function resolvePhases(given: ValueOf<typeof PHASE>[], name = "phases"): Phase[] {
  const phases = given.map((phase, index) => resolvePhase(phase, [name, index]));
  phases.forEach((phase, index) => {
    if (phases.findIndex((other) => other.name === phase.name) < index) {
      throw new SettingError([name, index], `the phase ${quote(phase.name)} is listed twice.`);
    }
  });
  return phases;
}
