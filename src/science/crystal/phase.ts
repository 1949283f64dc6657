import { apply, byAxis, determinant, norm, subtract, type Vector } from "../math/vector.js";
import { directBasis, type Cell } from "./cell.js";

export interface Site {
  element: string;
  /** Fractional coordinates, from 0 up to 1. */
  at: Vector;
  /** The chance that this element sits here. Elements that share a position each have a site. */
  occupancy: number;
}

/** A crystal structure, with every site of its cell listed. Its symmetry is found from these. */
export interface Phase {
  name: string;
  cell: Cell;
  sites: Site[];
}

/** Sites nearer than this are one position, in nm. No two atoms come within 0.07 nm. */
export const SAME_POSITION = 0.01;

/** Into the cell, with rounded thirds and their kin (0.333, 0.1667) made exact. */
export function tidyCoordinate(value: number): number {
  const twelfths = Math.round(value * 12) / 12;
  const exact = Math.abs(value - twelfths) < 5e-4 ? twelfths : value;
  return Number((exact - Math.floor(exact)).toFixed(12));
}

/** The elements of a phase, in order of their first site. */
export function elementsOf(phase: Phase): string[] {
  return [...new Set(phase.sites.map((site) => site.element))];
}

/** Atoms in one cell, of one element or of all. */
export function atomsInCell(phase: Phase, element?: string): number {
  const sites = phase.sites.filter((site) => element === undefined || site.element === element);
  return sites.reduce((total, site) => total + site.occupancy, 0);
}

/** In nm³. */
export function cellVolume(cell: Cell): number {
  return determinant(directBasis(cell));
}

/** The sites, grouped by the position that they share. */
export function sharedPositions({ cell, sites }: Phase): Site[][] {
  const basis = directBasis(cell);
  const groups: Site[][] = [];
  for (const site of sites) {
    const group = groups.find(([other]) => {
      const gap = subtract(site.at, other.at);
      return (
        norm(
          apply(
            basis,
            byAxis((axis) => gap[axis] - Math.round(gap[axis])),
          ),
        ) < SAME_POSITION
      );
    });
    if (group) group.push(site);
    else groups.push([site]);
  }
  return groups;
}
