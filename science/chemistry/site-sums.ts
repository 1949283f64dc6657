/**
 * The sums over a grain's ions from which its site fractions follow. Each ion has a phase θ and an exponent t at each
 * reflection. Its true Debye–Waller factor is taken as exp(−t) (α₀ + α₁t + α₂t²), with the α not yet known, so
 * every sum that holds that factor is kept for each power of t.
 */

import { add, dot, zeros, type Vector } from "../math/vector.js";
import type { IonElements } from "./composition.js";
import { exponentsOf, locatorOf, MOST_EXPONENT, MOST_MEASURED } from "./frame.js";
import { halvesOf, type Choice, type Roi } from "./halves.js";
import { isFundamental, isSuperlattice, type Planes } from "./sublattices.js";

export const POWERS = 3;
/** The errors come from leaving out each of so many groups in turn, which fixes them to 15 %. A prime spreads the groups evenly. */
const GROUPS = 23;

/** With w = exp(−t), f the structure factor of all sites, and f_s that of sublattice s. */
export interface ElementSums {
  /** Its atoms, and the ions that hold them. */
  counts: [atoms: number, ions: number];
  /** Over the fundamental reflections, for m from 0: Σ w tᵐ Re(exp(iθ) f*), and Σ w² tᵐ |f|². */
  onPlanes: number[];
  ofPlanes: number[];
  /** The first of each, over only those reflections that all sublattices share alike. */
  onLattice: [measured: number, expected: number];
  /** Over the superlattice reflections, for each s: Σ w Re(exp(iθ) (f_s − f)*). */
  scores: number[];
  /** What an atom on sublattice r adds to that on average, by m, then s, then r: Σ w² tᵐ Re(f_r (f_s − f)*). */
  responses: number[];
  /** The same two for the ions to which a pole's frame was only carried on, which are not in the sums above. */
  carriedScores: number[];
  carriedResponses: number[];
}

/** For each element. */
export type SiteSums = ElementSums[];
/** Each group has cells from all over the grain. */
export type GroupedSums = SiteSums[];

const noSums = (sublattices: number): ElementSums => ({
  counts: [0, 0],
  onPlanes: zeros(POWERS),
  ofPlanes: zeros(2 * POWERS - 1),
  onLattice: [0, 0],
  scores: zeros(sublattices),
  responses: zeros(POWERS * sublattices ** 2),
  carriedScores: zeros(sublattices),
  carriedResponses: zeros(POWERS * sublattices ** 2),
});

export const noSiteSums = (elements: number, sublattices: number): SiteSums =>
  zeros(elements).map(() => noSums(sublattices));

export const noGroups = (elements: number, sublattices: number): GroupedSums =>
  zeros(GROUPS).map(() => noSiteSums(elements, sublattices));

function addTimes(total: number[], more: readonly number[], factor: number): void {
  for (let at = 0; at < total.length; at++) total[at] += factor * more[at];
}

export function addSiteSums(total: SiteSums, more: SiteSums, factor = 1): void {
  total.forEach((sums, element) => {
    for (const name of Object.keys(sums) as (keyof ElementSums)[])
      addTimes(sums[name], more[element][name], factor);
  });
}

/** What the sums need of one reflection. */
function termsOf(planes: Planes) {
  const { bySublattice, ofAll } = planes;
  const differences = bySublattice.map(([re, im]) => [re - ofAll[0], im - ofAll[1]]);
  return {
    planes,
    power: isFundamental(planes) ? ofAll[0] ** 2 + ofAll[1] ** 2 : 0,
    differences: isSuperlattice(planes) ? differences : [],
    responses: differences.flatMap(([a, b]) => bySublattice.map(([re, im]) => re * a + im * b)),
  };
}

/** One ion's atoms of one element, at one reflection. */
interface Wave {
  atoms: number;
  angle: number;
  exponent: number;
  isCarried: boolean;
}

function addWave(
  sums: ElementSums,
  { planes, power, differences, responses }: ReturnType<typeof termsOf>,
  { atoms, angle, exponent, isCarried }: Wave,
): void {
  const weight = Math.exp(-exponent);
  const real = atoms * weight * Math.cos(angle);
  const imaginary = atoms * weight * Math.sin(angle);
  const inPhase = real * planes.ofAll[0] + imaginary * planes.ofAll[1];
  const isMeasured = power > 0 && !isCarried;
  for (let m = 0, factor = 1; isMeasured && m < sums.ofPlanes.length; m++, factor *= exponent) {
    if (m < POWERS) sums.onPlanes[m] += factor * inPhase;
    sums.ofPlanes[m] += factor * atoms * weight ** 2 * power;
  }
  if (differences.length === 0) {
    if (!isMeasured) return;
    sums.onLattice[0] += inPhase;
    sums.onLattice[1] += atoms * weight ** 2 * power;
    return;
  }
  const scores = isCarried ? sums.carriedScores : sums.scores;
  const expected = isCarried ? sums.carriedResponses : sums.responses;
  for (let s = 0; s < differences.length; s++)
    scores[s] += real * differences[s][0] + imaginary * differences[s][1];
  for (let m = 0, at = 0, factor = atoms * weight ** 2; m < POWERS; m++, factor *= exponent)
    for (const response of responses) expected[at++] += factor * response;
}

/** An ion in the cell of the ordered phase. */
export interface PlacedIon {
  type: number;
  group: number;
  at: Vector;
  blur: number;
}

/** The ions of a cell share the errors of its frame, so they stay in one group. Only where cells are too few are they split in eight. */
export const mustSplitCells = (choices: readonly Choice[]): boolean => choices.length < 4 * GROUPS;

/** The ions of an ROI's cell that had no part in a choice, in its frame. */
export function placedIons(
  roi: Roi,
  inCell: readonly number[],
  choice: Choice,
  isSplit: boolean,
): PlacedIon[] {
  const { x, y, z, types } = roi.ions;
  const [halves, locate] = [halvesOf(roi), locatorOf(choice.frame, roi.place.centre)];
  return inCell
    .filter((ion) => halves[ion] !== choice.half)
    .map((ion) => {
      const offset: Vector = [x[ion], y[ion], z[ion]];
      const eighth = offset.reduce((code, value) => 2 * code + Number(value > 0), 0);
      const { at, blur } = locate(offset);
      const group = (8 * (roi.place.id % GROUPS) + (isSplit ? eighth : 0)) % GROUPS;
      return { type: types[ion], group, at: add(at, choice.origin), blur };
    });
}

export function addIonsTo(
  groups: GroupedSums,
  ions: readonly PlacedIon[],
  { frame }: Choice,
  held: IonElements,
): void {
  const [terms, exponents] = [frame.planes.map(termsOf), exponentsOf(frame)];
  for (const { type, group, at, blur } of ions) {
    held.atoms[type].forEach((atoms, element) => {
      if (atoms === 0) return;
      const sums = groups[group][element];
      addTimes(sums.counts, [atoms, 1], 1);
      for (let index = 0; index < terms.length; index++) {
        const exponent = blur * exponents[index].perBlur + exponents[index].more;
        if (exponent > MOST_EXPONENT) continue;
        const angle = 2 * Math.PI * dot(terms[index].planes.indices, at);
        addWave(sums, terms[index], { atoms, angle, exponent, isCarried: blur > MOST_MEASURED });
      }
    });
  }
}
