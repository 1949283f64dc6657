import { directBasis } from "../crystal/cell.js";
import { sharedPositions, type Phase, type Site } from "../crystal/phase.js";
import {
  add,
  apply,
  dot,
  invert,
  multiply,
  rowOf,
  scale,
  subtract,
  type Box,
  type Matrix,
  type Vector,
} from "../math/vector.js";

/** A phase's sites by position, worked out once for all its grains. */
export interface Motif {
  basis: Matrix;
  positions: Site[][];
}

export function motifOf(phase: Phase): Motif {
  return { basis: directBasis(phase.cell), positions: sharedPositions(phase) };
}

/** Called with a site's place in nm, the cell (i, j, k) that holds it, and its index in the motif. */
export type SiteVisitor = (
  x: number,
  y: number,
  z: number,
  i: number,
  j: number,
  k: number,
  position: number,
) => void;

/** Visits each site in a box, of the crystal that has this orientation and a cell corner at `origin`. */
export function forEachSite(
  motif: Motif,
  orientation: Matrix,
  origin: Vector,
  box: Box,
  visit: SiteVisitor,
): void {
  const basis = multiply(orientation, motif.basis);
  const toCells = invert(basis);
  const centre = scale(add(box.min, box.max), 0.5);
  const half = subtract(box.max, centre);
  const reach = [0, 1].map((axis) => dot(rowOf(toCells, axis).map(Math.abs) as Vector, half));

  motif.positions.forEach(([{ at }], position) => {
    const first = add(origin, apply(basis, at));
    const middle = apply(toCells, subtract(centre, first));
    for (let i = Math.ceil(middle[0] - reach[0]); i <= middle[0] + reach[0]; i++) {
      for (let j = Math.ceil(middle[1] - reach[1]); j <= middle[1] + reach[1]; j++) {
        // The row of sites along c, cut by each pair of the box's faces.
        const start = add(first, apply(basis, [i, j, 0]));
        let from = -Infinity;
        let to = Infinity;
        for (let axis = 0; axis < 3; axis++) {
          const step = basis[3 * axis + 2] || Number.MIN_VALUE;
          const a = (box.min[axis] - start[axis]) / step;
          const b = (box.max[axis] - start[axis]) / step;
          from = Math.max(from, Math.min(a, b));
          to = Math.min(to, Math.max(a, b));
        }
        for (let k = Math.ceil(from); k <= to && Number.isFinite(k); k++) {
          visit(
            start[0] + k * basis[2],
            start[1] + k * basis[5],
            start[2] + k * basis[8],
            i,
            j,
            k,
            position,
          );
        }
      }
    }
  });
}
