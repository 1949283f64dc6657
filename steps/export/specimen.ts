/** Atoms from the cache as POS, with the ranges that read it back. */

import { InputError } from "../../base/errors.js";
import type { Rows } from "../../base/rows.js";
import { posRecords } from "../../formats/reconstruction/pos.js";
import { atomicMass } from "../../science/specimen/atomic-masses.js";
import type { IonType, Range } from "../../science/specimen/ranging.js";
import type { Atoms } from "../kinds/atoms.js";
import type { Hits } from "../kinds/hits.js";
import { stretchesOf } from "./rows.js";

const BATCH_ATOMS = 2 ** 18;
/** In Da. A range reaches this far from its mass, or a third of the way to the next mass. */
const HALF_WIDTH = 0.2;

export const atomsIn = (atoms: Atoms, rows: Rows) => ({
  positions: atoms.read(atoms.has("filed_position") ? "filed_position" : "position", ...rows),
  types: atoms.read("ion", ...rows),
});

/** The mass of each type, as if singly charged. Measured ions would get masses that were never measured. */
function syntheticMasses(atoms: Atoms): number[] {
  if (atoms.meta.truth) return atoms.meta.types.map(({ name }) => atomicMass(name));
  throw new InputError(
    "only atoms from synthesize can be given masses. Ranged ions no longer have theirs: write them as .xyz.",
  );
}

export function* posPieces(atoms: Atoms): Generator<Uint8Array> {
  const masses = syntheticMasses(atoms);
  for (const rows of stretchesOf(atoms.meta.count, BATCH_ATOMS)) {
    const { positions, types } = atomsIn(atoms, rows);
    yield posRecords(
      positions,
      new Float32Array(types.length).map((_, atom) => masses[types[atom]]),
    );
  }
}

function rangesAround(masses: readonly number[], types: readonly IonType[]): Range[] {
  return types.map(({ name, composition }, type) => {
    const mass = masses[type];
    const gaps = masses.map((other, index) => (index === type ? Infinity : Math.abs(other - mass)));
    const reach = Math.min(HALF_WIDTH, Math.min(...gaps) / 3);
    return { name, composition, low: mass - reach, high: mass + reach };
  });
}

export const syntheticRanges = (atoms: Atoms): Range[] =>
  rangesAround(syntheticMasses(atoms), atoms.meta.types);

export function rangesOfRun({ meta: { truth } }: Hits): Range[] {
  if (!truth)
    throw new InputError(
      "only a run from synthesize has ranges to write. Keep the range file of a measured one.",
    );
  const { elements } = truth.specimen;
  return rangesAround(
    elements.map(atomicMass),
    elements.map((name) => ({ name, composition: { [name]: 1 } })),
  );
}
