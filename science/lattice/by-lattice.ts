/** From a lattice that ROIs show, and their compositions, to the phases that it may be. */

import { allBuiltInPhases, builtInPhasesOf } from "../crystal/built-in.js";
import { ANY_ELEMENT, type Composition } from "../crystal/elements.js";
import { phaseFault } from "../crystal/faults.js";
import { latticeOf, latticePhase, sitesAt } from "../crystal/lattices.js";
import { elementsOf, type Phase } from "../crystal/phase.js";
import { quantile, sum } from "../math/statistics.js";
import { compositionMisfit, solidFractions } from "./by-composition.js";
import { latticeOfPhase, scaleBetween, spellingOf, type NamedLattice } from "./named-lattice.js";

export interface Proposal {
  phase: Phase;
  /** How `phases` would name it. */
  spelling: string;
}

/**
 * The fraction of the atoms that would have to change element. A compound is proposed if some ROI is within `compound` of
 * it, which a nitride short of a third of its nitrogen is. An element names a phase if all ROIs together are within
 * `element`, and nearly each within `anyRoi`; a richer alloy is a solid solution. All are judgements.
 */
const MOST_MISFIT = { compound: 0.2, element: 0.15, anyRoi: 0.5 };
/** An element is in a solid solution's formula from this fraction of all its atoms on, or if it is most of some ROI. */
const LEAST_FORMULA_FRACTION = 0.05;
/** The edges of two cells of one structure keep their ratios to within this: a judgement of what alloying does to c/a. */
const SAME_SHAPE = 0.04;

/**
 * The built-in phases that have a lattice, nearest in size first.
 * @param elements If given, only phases of these elements.
 */
export function builtInsWith(
  lattice: NamedLattice,
  tolerance: number,
  elements?: readonly string[],
): Phase[] {
  return (elements ? builtInPhasesOf(elements) : allBuiltInPhases())
    .map(({ phase }) => {
      const nominal = latticeOfPhase(phase);
      const ratio = nominal && scaleBetween(lattice, nominal, Math.min(tolerance, SAME_SHAPE));
      return { phase, misfit: Math.abs((ratio ?? Infinity) - 1) };
    })
    .filter(({ misfit }) => misfit < tolerance)
    .sort((a, b) => a.misfit - b.misfit)
    .map(({ phase }) => phase);
}

/**
 * A lattice's own structure, with its sites shared by these elements, or by any. Undefined if the cell does not say
 * where its atoms are, or if no solid is so dense or so open.
 */
export function solidSolutionOn(
  lattice: NamedLattice,
  percents: Composition = {},
): Proposal | undefined {
  const word = spellingOf(lattice);
  if (!word) return undefined;
  const { free, cellOf, positions } = latticeOf(word);
  const constants = free.map((name) => Number(lattice.cell[name].toPrecision(4)));
  const entries = Object.entries(percents);
  const formula = entries.map(
    ([element, percent]) => element + (entries.length > 1 ? String(percent) : ""),
  );
  const phase = {
    name: entries.length > 0 ? `${Object.keys(percents).join("")}-${word}` : word,
    cell: cellOf(constants),
    sites: sitesAt(positions, entries.length > 0 ? percents : { [ANY_ELEMENT]: 1 }),
  };
  const spelling = [word, formula.join(""), ...constants].filter((part) => part !== "").join(":");
  // `phases` lets a bare lattice point stand for a group of atoms. Here it was seen to hold one, as any element would.
  const fault = phaseFault(latticePhase(word, phase.cell, "Al"));
  return fault ? undefined : { phase, spelling };
}

function meanComposition(compositions: readonly Composition[]): Composition {
  const elements = [...new Set(compositions.flatMap(Object.keys))];
  const fractionOf = (element: string): number =>
    sum(compositions.map((each) => (element in each ? each[element] : 0))) / compositions.length;
  return Object.fromEntries(
    elements.map((element) => [element, fractionOf(element)] as const).sort((a, b) => b[1] - a[1]),
  );
}

/**
 * The phases to try on ROIs that show one lattice: the built-in compounds that some of them could be, and one element or
 * solid solution for the rest. It is only one, so that a grain whose composition varies stays whole.
 * @param amounts Each ROI's atoms by element; empty without ranges.
 */
export function proposalsFor(
  lattice: NamedLattice,
  amounts: readonly Composition[],
  tolerance: number,
): Proposal[] {
  const all = amounts.map(solidFractions).filter((each) => Object.keys(each).length > 0);
  if (all.length === 0) return [solidSolutionOn(lattice) ?? []].flat();
  const misfit = (phase: Phase, composition: Composition): number =>
    compositionMisfit(phase, composition) ?? 1;
  const known = builtInsWith(lattice, tolerance, Object.keys(meanComposition(all)));
  const isNear = (phase: Phase, roi: Composition): boolean =>
    misfit(phase, roi) < MOST_MISFIT.compound;
  const compounds = known.filter(
    (phase) => elementsOf(phase).length > 1 && all.some((roi) => isNear(phase, roi)),
  );
  const others = all.filter((roi) => !compounds.some((phase) => isNear(phase, roi)));
  const rest = others.length > 0 ? others : all;
  const mean = meanComposition(rest);
  const element = known.find(
    (phase) =>
      elementsOf(phase).length === 1 &&
      misfit(phase, mean) < MOST_MISFIT.element &&
      quantile(
        rest.map((roi) => misfit(phase, roi)),
        0.98,
      ) < MOST_MISFIT.anyRoi,
  );
  const builtIns = [element ?? [], compounds]
    .flat()
    .map((phase) => ({ phase, spelling: phase.name }));
  if (element) return builtIns;
  const percents = Object.entries(mean)
    .filter(
      ([symbol, fraction]) =>
        fraction >= LEAST_FORMULA_FRACTION || rest.some((roi) => roi[symbol] > MOST_MISFIT.anyRoi),
    )
    .map(([symbol, fraction]) => [symbol, Math.max(1, Math.round(100 * fraction))] as const);
  return [solidSolutionOn(lattice, Object.fromEntries(percents)) ?? [], builtIns].flat();
}
