/** A lattice by name: its Bravais type from its cell, and what sits on each lattice point from its reflections' strengths. */

import { reciprocalBasis, type Cell } from "../crystal/cell.js";
import {
  latticeNamed,
  latticeOf,
  type LatticeName,
  type PearsonSymbol,
} from "../crystal/lattices.js";
import { cellVolume, type Phase } from "../crystal/phase.js";
import { componentsOf, miller, reflectionOf, reflectionsOf } from "../crystal/reflections.js";
import { SAME_SPACING } from "../crystal/spacings.js";
import { Envelope, isComplete, logLikelihood, MIN_VISIBLE_SNR } from "../indexing/envelope.js";
import { highest, sum } from "../math/statistics.js";
import { apply, dot, invert, norm, triplesOf, type Vector } from "../math/vector.js";
import { dualOf, generatedBy, reduced, roundedVector, type Basis } from "./basis.js";
import { bravaisOf, type Bravais } from "./bravais.js";
import { nodesOf } from "./cosets.js";

/** What each lattice point holds: one atom, the group of atoms of a common structure, or anything else. */
export const MOTIFS = ["atom", "hcp", "diamond", "wurtzite", "other"] as const;
type Motif = (typeof MOTIFS)[number];

export interface NamedLattice {
  pearson: PearsonSymbol;
  motif: Motif;
  /** The conventional cell. */
  cell: Cell;
  /** The most by which a measured angle differs from what that symmetry demands. */
  distortionDeg: number;
}

const SYSTEMS = {
  c: "cubic",
  h: "hexagonal",
  t: "tetragonal",
  o: "orthorhombic",
  m: "monoclinic",
  a: "other",
} as const;
const SIMPLE_CUBIC = { cF: "fcc", cI: "bcc", cP: "sc" } as const;

export const LATTICE_LABELS = [
  ...Object.values(SIMPLE_CUBIC),
  ...(["hcp", "diamond", "wurtzite", "rhombohedral"] as const),
  ...Object.values(SYSTEMS),
];
export type LatticeLabel = (typeof LATTICE_LABELS)[number];

/** The structure's usual name if it has one, and otherwise its crystal system. */
export function labelOf({ pearson, motif }: Pick<NamedLattice, "pearson" | "motif">): LatticeLabel {
  if (motif !== "atom" && motif !== "other") return motif;
  if (motif === "atom" && pearson in SIMPLE_CUBIC)
    return SIMPLE_CUBIC[pearson as keyof typeof SIMPLE_CUBIC];
  return pearson === "hR" ? "rhombohedral" : SYSTEMS[pearson[0] as keyof typeof SYSTEMS];
}

/** The word by which `phases` takes this structure. Undefined if its cell alone does not say where its atoms are. */
export function spellingOf(lattice: NamedLattice): LatticeName | undefined {
  if (lattice.motif === "other" || lattice.motif === "wurtzite") return undefined;
  return latticeNamed(labelOf(lattice)) ?? lattice.pearson;
}

/** A reciprocal lattice point, and the √P seen there. */
export interface Node {
  k: Vector;
  seen: number;
}

/**
 * Planes weaker than this fraction of a full reflection do not enlarge a cell. It is a judgement: the superlattice
 * reflections that uneven detection of two elements gives are weaker, and fluorite's {111}, at a third, are stronger.
 */
export const FAINT_AMPLITUDE = 0.25;

/** The places of the atoms in the conventional cell, for the motifs of more than one atom that are known by name. */
// prettier-ignore
const PATTERNS: { pearson: PearsonSymbol; motif: Motif; positions: readonly Vector[] }[] = [
  { pearson: "hP", motif: "hcp", positions: latticeOf("hcp").positions },
  { pearson: "cF", motif: "diamond", positions: latticeOf("diamond").positions },
  { pearson: "hP", motif: "wurtzite", positions: [[1 / 3, 2 / 3, 0], [2 / 3, 1 / 3, 1 / 2], [1 / 3, 2 / 3, 3 / 8], [2 / 3, 1 / 3, 7 / 8]] },
];

/** The motifs that a lattice may have, each with the amplitude that it gives a node at k. */
function motifsOf({ pearson, edges }: Bravais): { motif: Motif; at: (k: Vector) => number }[] {
  const patterns = PATTERNS.filter((pattern) => pattern.pearson === pearson).map(
    ({ motif, positions }) => ({
      motif,
      at(k: Vector): number {
        const hkl = roundedVector(edges.map((edge) => dot(edge, k)) as Vector);
        const anglesRad = positions.map((at) => 2 * Math.PI * dot(hkl, at));
        const [real, imaginary] = [Math.cos, Math.sin].map((part) => sum(anglesRad.map(part)));
        return Math.hypot(real, imaginary) / positions.length;
      },
    }),
  );
  return [{ motif: "atom", at: () => 1 }, ...patterns];
}

/**
 * Outside the cubic lattices, a solid with one atom to a lattice point is rare. So there the nodes' √P must follow the
 * envelope to within noise and this fraction, by a χ² of at most `chiSquared` a node. Both are judgements.
 */
const CLOSE_FIT = { fraction: 0.08, chiSquared: 1.5 };

/** ln of the likelihood of some nodes' strengths; −Infinity if one is missing, or one shows that is forbidden. */
function likelihoodOf(
  nodes: (Node & { ideal: number })[],
  atoms: number,
  mustFitClosely: boolean,
): number {
  const faint = FAINT_AMPLITUDE * Math.sqrt(atoms);
  const allowed = nodes.filter(({ ideal }) => ideal > faint);
  const observations = {
    vectors: triplesOf(allowed.map(({ k }) => k)),
    seen: allowed.map(({ seen }) => seen),
    ideal: allowed.map(({ ideal }) => ideal),
    // Nodes of one length stand for a family.
    families: allowed.map((node) =>
      allowed.findIndex(({ k }) => Math.abs(norm(k) / norm(node.k) - 1) < SAME_SPACING),
    ),
  };
  const envelope = new Envelope(observations);
  const showsForbidden = nodes.some(
    ({ k, seen, ideal }) =>
      ideal <= faint && seen > Math.max(MIN_VISIBLE_SNR, 2 * faint * envelope.at(k)),
  );
  const misfits = allowed.flatMap(({ k, seen, ideal }) => {
    const expected = ideal * envelope.at(k);
    if (Math.max(seen, expected) < MIN_VISIBLE_SNR) return [];
    return (seen - expected) ** 2 / (0.5 + (CLOSE_FIT.fraction * expected) ** 2);
  });
  const isClose = sum(misfits) <= CLOSE_FIT.chiSquared * misfits.length;
  const heights = envelope.atEach(observations.vectors);
  const fits = isComplete(observations, heights) && !showsForbidden && (isClose || !mustFitClosely);
  return fits ? logLikelihood(observations, heights) : -Infinity;
}

const withMotif = ({ pearson, cell, distortionDeg }: Bravais, motif: Motif): NamedLattice => ({
  pearson,
  motif,
  cell,
  distortionDeg,
});

/** @param reciprocal A basis of the primitive reciprocal lattice, of which `nodes` are the nearest points. */
export function nameLattice(
  reciprocal: Basis,
  nodes: readonly Node[],
  atoms: number,
): NamedLattice {
  const bravais = bravaisOf(dualOf(reciprocal));
  const fits = motifsOf(bravais).map(({ motif, at }) => {
    const observations = nodes.map((node) => ({ ...node, ideal: at(node.k) * Math.sqrt(atoms) }));
    const isRare = motif === "atom" && !(bravais.pearson in SIMPLE_CUBIC);
    return { motif, likelihood: likelihoodOf(observations, atoms, isRare) };
  });
  const best = highest(fits, ({ likelihood }) => likelihood);
  return withMotif(bravais, best.likelihood > -Infinity ? best.motif : "other");
}

/** In cycles per nm: the default band, in which every solid has strong planes in three directions. */
const PHASE_BAND = { least: 0, most: 10 };
/** The nodes by which a phase's motif is judged, and how far their amplitudes may be from the motif's. Judgements of what an ROI can tell. */
const LIKE_MOTIF = { nodes: 30, amplitude: 0.15 };

/** The lattice that a phase shows when all its atoms count alike. That of Ni3Al is fcc, and that of TiN simple cubic. */
export function latticeOfPhase(phase: Phase): NamedLattice | undefined {
  const strong = reflectionsOf(phase, PHASE_BAND.most).filter(
    ({ amplitude }) => amplitude > FAINT_AMPLITUDE,
  );
  const indices = generatedBy(strong.map(({ hkl }) => componentsOf(hkl)));
  if (!indices) return undefined;
  const toK = reciprocalBasis(phase.cell);
  const reciprocal = reduced(indices.map((hkl) => apply(toK, hkl)) as Basis);
  const bravais = bravaisOf(dualOf(reciprocal));
  const nodes = nodesOf(reciprocal, PHASE_BAND, LIKE_MOTIF.nodes).map(({ k }) =>
    reflectionOf(phase, miller(...roundedVector(apply(invert(toK), k)))),
  );
  const like = motifsOf(bravais).find(({ at }) =>
    nodes.every(({ k, amplitude }) => Math.abs(amplitude - at(k)) < LIKE_MOTIF.amplitude),
  );
  return withMotif(bravais, like?.motif ?? "other");
}

/** Measured over nominal edge, as a geometric mean, if two lattices are one but for size and `tolerance` in shape. */
export function scaleBetween(
  measured: NamedLattice,
  nominal: NamedLattice,
  tolerance: number,
): number | undefined {
  // Noise can hide that a motif has more than one atom, but hardly in a cubic lattice.
  const isUnsettled = ({ pearson, motif }: NamedLattice): boolean =>
    motif === "other" || (motif === "atom" && !(pearson in SIMPLE_CUBIC));
  const mayShareMotif =
    measured.motif === nominal.motif || (isUnsettled(measured) && isUnsettled(nominal));
  if (measured.pearson !== nominal.pearson || !mayShareMotif) return undefined;
  const ratio = Math.cbrt(cellVolume(measured.cell) / cellVolume(nominal.cell));
  const isAlike = (["a", "b", "c"] as const).every(
    (edge) => Math.abs(measured.cell[edge] / nominal.cell[edge] / ratio - 1) < tolerance,
  );
  return isAlike ? ratio : undefined;
}
