/** An ordered phase as its sublattices: the sets of positions that symmetry makes equal, and their structure factors. */

import { ANY_ELEMENT } from "../crystal/elements.js";
import { PositionIndex, sharedPositions, type Phase } from "../crystal/phase.js";
import { componentsOf, reflectionsOf } from "../crystal/reflections.js";
import { directFactors } from "../crystal/structure-factors.js";
import { highest, sum } from "../math/statistics.js";
import { add, dot, subtract, type Vector } from "../math/vector.js";

export interface Sublattice {
  /** The phase's own element there. Where elements share the positions, it is the most abundant. */
  site: string;
  positions: Vector[];
  /** Of all the cell's atoms. */
  fraction: number;
}

/** Plain data, so that it can be sent to workers. */
export interface OrderedPhase {
  phase: Phase;
  sublattices: Sublattice[];
  /** The names of its sites, each once. Several sublattices can have one name, as those of Fe in Fe3Al do. */
  sites: string[];
  /** Without a centre of symmetry, an orientation leaves open which way round the structure is. */
  isCentrosymmetric: boolean;
}

export type Complex = [real: number, imaginary: number];

/** In cycles per nm: a spacing of 0.09 nm, which few atom probes resolve. */
export const LONGEST_K = 11.1;
/** Surroundings are compared under blurs of these widths in nm, which weigh the nearest neighbours and those beyond. */
const BLURS = [0.04, 0.08];
/** Surroundings that agree this well are the same. Coordinates of four digits move them by a tenth of it. */
const SAME_SURROUNDINGS = 0.01;

/** With more, as in a relaxed supercell, no planes could part them, and those of one element are taken together. */
const MOST_SUBLATTICES = 12;

/** The blurred density of each element at a position, over its mean. Symmetry leaves it unchanged. */
function surroundingsIn(phase: Phase): (at: Vector) => number[] {
  const waves = reflectionsOf(phase, LONGEST_K).map(({ hkl, length }) => ({
    hkl: componentsOf(hkl),
    length,
    ...directFactors(phase, componentsOf(hkl)),
  }));
  const totals = directFactors(phase, [0, 0, 0]).real;
  return (at) =>
    BLURS.flatMap((blur) =>
      totals.map((total, element) => {
        const terms = waves.map(({ hkl, length, real, imaginary }) => {
          const angle = 2 * Math.PI * dot(hkl, at);
          const wave = real[element] * Math.cos(angle) + imaginary[element] * Math.sin(angle);
          return wave * Math.exp(-2 * (Math.PI * blur * length) ** 2);
        });
        return (2 * sum(terms)) / total;
      }),
    );
}

function hasCentre({ cell }: Phase, places: { at: Vector; site: string }[]): boolean {
  const index = new PositionIndex<(typeof places)[number]>(cell);
  for (const place of places) index.add(place);
  const swapsFirstWith = (partner: Vector): boolean =>
    places.every(({ at, site }) =>
      index.find(subtract(add(places[0].at, partner), at), (other) => other.site === site),
    );
  return places.some(({ at }) => swapsFirstWith(at));
}

/** Undefined unless different elements have sites of their own. */
export function orderedPhaseOf(phase: Phase): OrderedPhase | undefined {
  const places = sharedPositions(phase).map((sharing) => ({
    at: sharing[0].at,
    site: highest(sharing, ({ occupancy }) => occupancy).element,
  }));
  const sites = [...new Set(places.map(({ site }) => site))];
  if (sites.length < 2 || sites.includes(ANY_ELEMENT)) return undefined;
  const surroundingsAt = surroundingsIn(phase);
  const kinds: { site: string; surroundings: number[]; positions: Vector[] }[] = [];
  for (const { at, site } of places) {
    const surroundings = surroundingsAt(at);
    const isAlike = (value: number, index: number): boolean =>
      Math.abs(value - surroundings[index]) < SAME_SURROUNDINGS * (1 + Math.abs(value));
    const kind = kinds.find((other) => other.site === site && other.surroundings.every(isAlike));
    if (kind) kind.positions.push(at);
    else kinds.push({ site, surroundings, positions: [at] });
  }
  const bySite = sites.map((name) => ({
    site: name,
    positions: places.filter(({ site }) => site === name).map(({ at }) => at),
  }));
  const sublattices = (kinds.length > MOST_SUBLATTICES ? bySite : kinds).map(
    ({ site, positions }) => ({
      site,
      positions,
      fraction: positions.length / places.length,
    }),
  );
  return { phase, sublattices, sites, isCentrosymmetric: hasCentre(phase, places) };
}

/** One reflection of an ordered phase. Each structure factor is the mean of exp(2πi hkl·x) over some positions x. */
export interface Planes {
  /** Its phase is 2π indices·u, for an atom at the coordinates u of a frame. */
  indices: Vector;
  hkl: Vector;
  /** 1/d, in cycles per nm. */
  length: number;
  bySublattice: Complex[];
  bySite: Complex[];
  ofAll: Complex;
  /** The variance of the structure factor among the sublattices, and among the sites. Both are 0 at a fundamental reflection. */
  contrast: number;
  siteContrast: number;
}

function meanFactor(factors: readonly Complex[], weights: readonly number[]): Complex {
  const meanPart = (part: number): number =>
    sum(factors.map((factor, index) => weights[index] * factor[part])) / sum(weights);
  return [meanPart(0), meanPart(1)];
}

export function planesOf(
  { sublattices, sites }: OrderedPhase,
  { hkl, length, indices = hkl }: { hkl: Vector; length: number; indices?: Vector },
): Planes {
  const bySublattice = sublattices.map(({ positions }): Complex => {
    const angles = positions.map((at) => 2 * Math.PI * dot(hkl, at));
    return [sum(angles.map(Math.cos)) / angles.length, sum(angles.map(Math.sin)) / angles.length];
  });
  const fractions = sublattices.map(({ fraction }) => fraction);
  const ofAll = meanFactor(bySublattice, fractions);
  const bySite = sites.map((name) =>
    meanFactor(
      bySublattice,
      sublattices.map(({ site, fraction }) => (site === name ? fraction : 0)),
    ),
  );
  const varianceOf = (factors: Complex[]): number =>
    sum(factors.map(([a, b], at) => fractions[at] * ((a - ofAll[0]) ** 2 + (b - ofAll[1]) ** 2)));
  const contrast = varianceOf(bySublattice);
  const siteContrast = varianceOf(sublattices.map(({ site }) => bySite[sites.indexOf(site)]));
  return { indices, hkl, length, bySublattice, bySite, ofAll, contrast, siteContrast };
}

/** With less contrast a reflection adds under a fiftieth of what one of L1₂ does, where it is 1/3. */
const LEAST_CONTRAST = 0.005;
/** Just under the ½ of the weakest planes of hcp. The amplitude of weaker ones rests too much on the occupancy itself. */
export const STRONG_AMPLITUDE = 0.45;

export const amplitudeOf = ({ ofAll }: Planes): number => Math.hypot(...ofAll);
/** Whether it tells sublattices apart. */
export const isSuperlattice = ({ contrast }: Planes): boolean => contrast > LEAST_CONTRAST;
/** Whether all ions together show it well. In a structure such as GaAs a reflection can be both. */
export const isFundamental = (planes: Planes): boolean => amplitudeOf(planes) > STRONG_AMPLITUDE;
