import { InputError } from "../../base/errors.js";
import { counted, listed } from "../../base/words.js";
import { defineStep, type Summary } from "../../engine/step.js";
import { millerText } from "../../science/crystal/reflections.js";
import {
  twistOrTilt,
  isNameable,
  meanPlaneOf,
  planeInCrystal,
  type MeanPlane,
} from "../../science/interfaces/boundary-plane.js";
import type { GrainLattice } from "../../science/interfaces/grain-planes.js";
import type { Vector } from "../../science/math/vector.js";
import { Boundaries } from "../kinds/boundaries.js";
import {
  BOUNDARY_PLANES,
  writeBoundaryPlanes,
  type BoundaryPlaneRow,
  type BoundaryPlanes,
} from "../kinds/boundary-planes.js";
import { GRAINS } from "../kinds/grains.js";
import { INTERFACES } from "../kinds/interfaces.js";
import { TABLE } from "../kinds/table.js";
import { latticesOf, pairsOf } from "./clues.js";

function cellsOfSurface({
  centre: [x, y, z],
  shape,
  normal,
  errorDeg,
  spreadDeg,
}: MeanPlane): BoundaryPlaneRow {
  const [nx, ny, nz] = normal ?? [];
  return { x, y, z, nx, ny, nz, normal_error_deg: errorDeg, shape, normal_spread_deg: spreadDeg };
}

function cellsInCrystals(
  lattices: GrainLattice[],
  normal: Vector,
  errorDeg: number,
): BoundaryPlaneRow {
  const [a, b] = lattices.map((lattice) => planeInCrystal(lattice, normal, errorDeg));
  const [[h_a, k_a, l_a], [h_b, k_b, l_b]] = [a.hkl, b.hkl];
  const [[nx_a, ny_a, nz_a], [nx_b, ny_b, nz_b]] = [a.normal, b.normal];
  const [first, second] = lattices;
  const kind =
    first.phase === second.phase
      ? twistOrTilt(first.phase, [first.rotation, second.rotation], normal)
      : undefined;
  return {
    plane_a: `{${millerText(a.family)}}`,
    plane_b: `{${millerText(b.family)}}`,
    ...{ h_a, k_a, l_a, h_b, k_b, l_b, nx_a, ny_a, nz_a, nx_b, ny_b, nz_b },
    deviation_a_deg: a.deviationDeg,
    deviation_b_deg: b.deviationDeg,
    character: kind?.character,
    axis_angle_deg: kind?.axisAngleDeg,
  };
}

const PLACED = {
  lattice: "where its lattice changes",
  segregation: "by its solute",
  composition: "where its composition changes",
  poles: "by the ends of its grains' poles",
  outlines: "only by its grains' outlines",
};

function whyUnnamed({ shape, nx, uncertain }: BoundaryPlaneRow): string {
  if (shape === "closed") return "it has no one plane";
  if (nx === undefined) return "its plane cannot be told";
  if (uncertain === "yes") return "its plane is not named, as a grain is uncertain";
  return `its plane is too ${shape === "curved" ? "curved or too " : ""}loosely known to be named`;
}

function lineOfOne(row: BoundaryPlaneRow): string {
  const { placed_by, position_error = NaN, shape, plane_a, plane_b, character } = row;
  if (!placed_by) return "The boundary cannot be placed: nothing shows where its grains meet.";
  const off = Math.max(row.deviation_a_deg ?? NaN, row.deviation_b_deg ?? NaN).toFixed(1);
  const plane = plane_a
    ? `its plane, known to ${row.normal_error_deg?.toFixed(1)}°, is within ${off}° of ${plane_a} in grain ${row.grain_a} and ${plane_b} in grain ${row.grain_b}${character ? `, of ${character} character` : ""}`
    : whyUnnamed(row);
  const form = placed_by === "outlines" ? "" : `${shape}, and `;
  return `The boundary is ${form}placed to ${position_error.toPrecision(1)} nm ${PLACED[placed_by]}; ${plane}.`;
}

/** A line of findings has room for so many kinds of plane. */
const PLANES_NAMED = 3;

function lineOfMany(rows: BoundaryPlaneRow[]): string {
  const fine = rows.filter(({ placed_by }) => placed_by && placed_by !== "outlines");
  const named = rows.flatMap(({ plane_a, plane_b }) =>
    plane_a ? [plane_a, plane_b].sort().join(" | ") : [],
  );
  const repeated = [...new Set(named)]
    .map((name) => ({ name, count: named.filter((other) => other === name).length }))
    .filter(({ count }) => count > 1)
    .sort((a, b) => b.count - a.count)
    .slice(0, PLANES_NAMED)
    .map(({ name, count }) => `${count} × ${name}`);
  const rest = rows.length - fine.length;
  return (
    `${fine.length} of ${counted(rows.length, "boundary", "boundaries")} are placed from their atoms, and ${counted(named.length, "has", "have")} a named plane` +
    `${repeated.length > 0 ? `: ${listed(repeated)}` : ""}.` +
    (rest > 0 ? ` Too few atoms show where the other ${counted(rest, "lies", "lie")}.` : "")
  );
}

function summarize(result: BoundaryPlanes): Summary {
  const rows = result.rows();
  if (rows.length === 0) return { figures: { named_boundaries: 0 } };
  return {
    answer: [rows.length === 1 ? lineOfOne(rows[0]) : lineOfMany(rows)],
    figures: { named_boundaries: rows.filter(({ plane_a }) => plane_a).length },
  };
}

export const character = defineStep({
  name: "character",
  version: 2,
  description:
    "All five parameters of each boundary: its disorientation, and the plane of its surface in both crystals, with its tilt or twist character.",
  settings: {},
  inputs: {
    boundaries: { type: TABLE, description: "The boundaries." },
    interfaces: { type: INTERFACES, description: "Their surfaces." },
    grains: { type: GRAINS, description: "Their grains." },
  },
  output: BOUNDARY_PLANES,

  run({ inputs: { boundaries, interfaces, grains }, output }) {
    if (interfaces.meta.source !== boundaries.checksum)
      throw new InputError(
        "these surfaces are of other boundaries. Give both steps the same table of boundaries.",
      );
    const [pairs, lattices, grainRows] = [
      pairsOf(boundaries, grains),
      latticesOf(grains),
      grains.rows(),
    ];
    const rows: BoundaryPlaneRow[] = new Boundaries(boundaries).rows();
    for (const found of interfaces.meta.interfaces) {
      const [pair, row] = [pairs[found.boundary], rows[found.boundary]];
      const plane = meanPlaneOf(
        { ...found, patches: interfaces.patchesOf(found) },
        found.distortion,
      );
      Object.assign(row, cellsOfSurface(plane));
      [row.placed_by, row.position_error] = [found.placedBy, found.positionError];
      if (!isNameable(plane) || row.uncertain === "yes") continue;
      const turnedDeg = Math.max(...pair.map((grain) => grainRows[grain - 1].error_deg ?? 0));
      const own = pair.flatMap((grain) => lattices.get(grain) ?? []);
      Object.assign(row, cellsInCrystals(own, plane.normal, Math.hypot(plane.errorDeg, turnedDeg)));
    }
    writeBoundaryPlanes(output, boundaries.table(), rows);
  },

  summarize,
});
