/** A phase, prepared for indexing: which of its reflections serve which stage of the search. */

import { InputError } from "../../base/errors.js";
import { quote } from "../../base/words.js";
import { atomsInCell, elementsOf, type Phase } from "../crystal/phase.js";
import { reflectionOf, reflectionsOf, type Reflection } from "../crystal/reflections.js";
import { frameOf } from "../crystal/rotation.js";
import { familiesOf, symmetryOf, type Family } from "../crystal/symmetry.js";
import { emptyCosets, MIN_AMPLITUDE } from "../lattice/cosets.js";
import { latticeOfPhase, type NamedLattice } from "../lattice/named-lattice.js";
import {
  angleBetween,
  angleBetweenLines,
  apply,
  perpendicular,
  scale,
  transpose,
  type Matrix,
  type Vector,
} from "../math/vector.js";
import type { Band } from "../signal/significance.js";
import { nominalOf, type Nominal } from "./refine.js";

/** A reflection that an observed peak may be. The crystal is then free only to turn about it. */
export interface Anchor {
  /** The rotation that brings it onto the x axis. */
  fromCrystal: Matrix;
  length: number;
  /** The order of the symmetry axis along it. */
  fold: number;
}

export interface FitReflection extends Reflection {
  /** The same for reflections that are orders of one set of planes. */
  row: number;
  /** The same for reflections that symmetry makes equal. */
  family: number;
}

/** Plain data, so that it can be sent to workers. */
export interface Candidate {
  /** Without the sites that the ions cannot show. */
  phase: Phase;
  /** What `latticeFromPeaks` would call it. */
  lattice?: NamedLattice;
  rotations: Matrix[];
  anchors: Anchor[];
  /** The strongest reflections of all atoms together, in whole families, strongest first. */
  reflections: FitReflection[];
  /** How many of them the coarse search scores. */
  scanned: number;
  /** The lengths of the leading parts of `reflections` whose summed power is tested. */
  groups: number[];
  /** Further reflections, which show only, or mostly, when elements are told apart. */
  superlattice: Reflection[];
  /** Places between its reflections, in sets that a larger cell would light up together. */
  cosets: Vector[][];
  /** `reflections` as they are measured; and those followed by `superlattice`. */
  nominal: Nominal;
  withSuperlattice: Nominal;
  /** The elements that the ions can show, in the order of `byElement`, and each one's fraction of the atoms. */
  elements: { symbol: string; fraction: number; hasOwnSites: boolean }[];
}

/** Reflections are ranked by their power under isotropic noise of this size: a judgement of a good reconstruction. */
const TYPICAL_NOISE_NM = 0.035;
/**
 * How many reflections each stage wants at least, and takes at most unless a family is larger. They are judgements
 * of time against signal: a stage's cost is in proportion to its count, and the weakest add mostly noise.
 */
const SCAN = { least: 12, most: 24 };
const FIT = { least: 24, most: 40 };
const SUPERLATTICE = { least: 9, most: 24 };
const ANCHORS = { least: 100, most: 200 };
/** An element has a site to itself from this occupancy on. Below it the site is a solid solution's: a judgement. */
const OWN_SITE_OCCUPANCY = 0.9;
/** Far above rounding, and far below the angle between any two of the reflections used. */
const SAME_DIRECTION_RAD = 1e-3;

/** The leading families, by `strength` under typical noise, that make up a quota of reflections. */
function strongest(
  families: Family[],
  strength: (reflection: Reflection) => number,
  quota: { least: number; most: number },
): Family[] {
  const power = ({ members, length }: Family): number =>
    (strength(members[0]) * Math.exp(-2 * (Math.PI * TYPICAL_NOISE_NM * length) ** 2)) ** 2;
  const taken: Family[] = [];
  let count = 0;
  for (const family of families
    .filter(({ members }) => strength(members[0]) > MIN_AMPLITUDE)
    .sort((a, b) => power(b) - power(a))) {
    if (count >= quota.least && count + family.members.length > quota.most) break;
    taken.push(family);
    count += family.members.length;
  }
  return taken;
}

const membersOf = (families: Family[]): Reflection[] =>
  families.flatMap((family) => family.members);

/** One anchor for each family, or two where no rotation of the crystal reverses its members. */
function anchorsOf(families: Family[], rotations: Matrix[]): Anchor[] {
  return families.flatMap(({ members: [{ k }], length }) => {
    const turnsOnto = (target: Vector): number =>
      rotations.filter(
        (rotation) => angleBetween(apply(rotation, k), target) < 10 * SAME_DIRECTION_RAD,
      ).length;
    const senses = turnsOnto(scale(k, -1)) > 0 ? [k] : [k, scale(k, -1)];
    return senses.map((g) => {
      const fromCrystal = transpose(frameOf(g, perpendicular(g)));
      return { fromCrystal, length, fold: turnsOnto(k) };
    });
  });
}

/** Ends of families, each nearly twice as far along as the one before, and the end of the list. */
function groupEndsOf(families: Family[]): number[] {
  const groups: number[] = [];
  let count = 0;
  for (const [index, { members }] of families.entries()) {
    count += members.length;
    if (count >= Math.max(4, 1.7 * (groups.at(-1) ?? 0)) || index === families.length - 1)
      groups.push(count);
  }
  return groups;
}

const total = (reflection: Reflection): number => reflection.amplitude;

interface Chosen {
  families: Family[];
  fitted: Family[];
  reflections: FitReflection[];
}

/** The families that `phase` shows of the reflections of `whole`, and those to fit. */
function reflectionsToFit(whole: Phase, band: Band, phase = whole): Chosen {
  const { rotations } = symmetryOf(whole);
  const inBand = reflectionsOf(whole, band.most)
    .filter(({ length }) => length >= band.least)
    .map((reflection) => (phase === whole ? reflection : reflectionOf(phase, reflection.hkl)));
  const families = familiesOf(phase, inBand, rotations);
  const fitted = strongest(families, total, FIT);
  const reflections = membersOf(fitted).map((reflection, _, all) => ({
    ...reflection,
    family: fitted.findIndex(({ members }) => members.includes(reflection)),
    row: all.findIndex(({ k }) => angleBetweenLines(k, reflection.k) < SAME_DIRECTION_RAD),
  }));
  return { families, fitted, reflections };
}

const hasEnoughPlanes = ({ reflections }: Chosen): boolean =>
  new Set(reflections.map(({ row }) => row)).size >= 3;

/** Whether a phase has enough planes in the band to be looked for. */
export const isOrientable = (phase: Phase, band: Band): boolean =>
  hasEnoughPlanes(reflectionsToFit(phase, band));

/** What to say of a phase that is not orientable. */
export const tooFewPlanes = ({ name }: Phase, band: Band): string =>
  `${quote(name)} has fewer than three sets of planes with spacings from ${1 / band.most} to ` +
  `${1 / band.least} nm, so it cannot be oriented. Widen that range, or check that its cell is in nm.`;

/** @param shown Whether the ions can show an element. Sites of any other are empty in the data. */
export function candidateOf(
  whole: Phase,
  band: Band,
  shown: (element: string) => boolean = () => true,
): Candidate {
  const { rotations } = symmetryOf(whole);
  const sites = whole.sites.filter((site) => shown(site.element));
  // Reflections are kept for each phase object, so a whole one is not copied.
  const phase = sites.length === whole.sites.length ? whole : { ...whole, sites };
  const chosen = reflectionsToFit(whole, band, phase);
  if (!hasEnoughPlanes(chosen)) throw new InputError(tooFewPlanes(whole, band));
  const { families, fitted, reflections } = chosen;
  const elements = elementsOf(phase).map((symbol) => ({
    symbol,
    fraction: atomsInCell(phase, symbol) / atomsInCell(phase),
    hasOwnSites: phase.sites.some(
      ({ element, occupancy }) => element === symbol && occupancy >= OWN_SITE_OCCUPANCY,
    ),
  }));
  const contrast = ({ byElement, amplitude }: Reflection): number =>
    Math.hypot(...byElement.map((value, index) => value / Math.sqrt(elements[index].fraction))) -
    amplitude;
  const unfitted = families.filter((family) => !fitted.includes(family));
  const superlattice = membersOf(strongest(unfitted, contrast, SUPERLATTICE));
  return {
    phase,
    lattice: latticeOfPhase(phase),
    rotations,
    anchors: anchorsOf(strongest(families, total, ANCHORS), rotations),
    reflections,
    scanned: membersOf(strongest(fitted, total, SCAN)).length,
    groups: groupEndsOf(fitted),
    superlattice,
    cosets: emptyCosets(phase, reflections, band),
    nominal: nominalOf(reflections),
    withSuperlattice: nominalOf([...reflections, ...superlattice]),
    elements,
  };
}
