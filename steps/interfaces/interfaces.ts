import { defineStep, type Summary, type Task } from "../../engine/step.js";
import { atomicVolumeOf } from "../../science/crystal/phase.js";
import { distortionOf } from "../../science/interfaces/distortion.js";
import { GrainMarks } from "../../science/interfaces/grain-marks.js";
import type { GrainLattice } from "../../science/interfaces/grain-planes.js";
import { placeBoundary, type PlacedBoundary } from "../../science/interfaces/place.js";
import type { PoleLine } from "../../science/interfaces/pole-lines.js";
import { trianglesOf } from "../../science/interfaces/triangles.js";
import { latestByKey } from "../../science/math/memo.js";
import { sum } from "../../science/math/statistics.js";
import { ATOMS, type Atoms } from "../kinds/atoms.js";
import { XYZ } from "../kinds/columns.js";
import { GRAINS, type GrainRow, type Grains } from "../kinds/grains.js";
import { INTERFACES, InterfacesWriter, type Interfaces } from "../kinds/interfaces.js";
import { ORIENTATIONS, type Orientations } from "../kinds/orientations.js";
import { POLES } from "../kinds/poles.js";
import { SEQUENCE } from "../kinds/sequence.js";
import { SURFACE, type Surface } from "../kinds/surface.js";
import { TABLE } from "../kinds/table.js";
import { latticesOf, pairsOf, poleLinesOf } from "./clues.js";
import { sourceOf } from "./source.js";

interface TaskInputs {
  atoms: Atoms;
  surface: Surface;
  rois: Orientations;
  grains: Grains;
}

const latestGrains = latestByKey<{ marks: GrainMarks; lattices: Map<number, GrainLattice> }>();

function grainsOf({ rois, grains }: TaskInputs) {
  return latestGrains(grains.checksum, () => ({
    marks: new GrainMarks(rois.triples(XYZ), grains.numbersAmong(rois), rois.read("phase")),
    lattices: latticesOf(grains),
  }));
}

/** A chunk is one boundary's two grains. */
export const placeTask: Task<
  PoleLine[],
  [number, number],
  { placed: PlacedBoundary; triangles: number[] } | null,
  TaskInputs
> = {
  module: import.meta.url,
  name: "placeTask",
  reads: { atoms: ATOMS, surface: SURFACE, rois: ORIENTATIONS, grains: GRAINS },
  run(grains, poles, inputs) {
    const { marks, lattices } = grainsOf(inputs);
    const { radius: roiRadius, spacing: roiStep } = inputs.rois.meta.layout;
    const placed = placeBoundary(sourceOf(inputs), {
      ...marks.around(grains, poles, Math.max(roiRadius, roiStep)),
      grains,
      lattices: grains.flatMap((grain) => lattices.get(grain) ?? []),
      roiRadius,
      roiStep,
    });
    return placed ? { placed, triangles: trianglesOf(placed) } : null;
  },
};

/** Only a sure grain is believed about the reconstruction. */
const scalesOf = ({ uncertain, depth_scale, lateral_scale, angle_scale }: GrainRow) =>
  uncertain === "yes"
    ? {}
    : { depthScale: depth_scale, lateralScale: lateral_scale, angleScale: angle_scale };

function summarize({ meta: { interfaces } }: Interfaces): Summary {
  const distortion = interfaces.find((found) => found.distortion)?.distortion;
  if (!distortion) return {};
  const [depth, angles] = [distortion.depthScale, distortion.angleScale].map((scale) =>
    scale.toFixed(2),
  );
  return {
    warnings: [
      `The reconstruction is miscalibrated (depths × ${depth}, launch angles × ${angles}), which bends and stretches its boundaries. ` +
        "Their normals, areas and excesses are corrected for the stretch alone, and have wider errors. Run calibrate first, and use its calibrated.epos.",
    ],
  };
}

export const interfaces = defineStep({
  name: "interfaces",
  version: 2,
  description:
    "Places each boundary as a surface, from where the lattice changes, where the poles end, and any segregation.",
  settings: {},
  inputs: {
    atoms: { type: ATOMS, description: "The specimen." },
    surface: { type: SURFACE, description: "Its edge." },
    rois: { type: ORIENTATIONS, description: "The ROIs in which the grains were found." },
    grains: { type: GRAINS, description: "The grains." },
    boundaries: { type: TABLE, description: "Their boundaries." },
    poles: { type: POLES, description: "The poles that the grains step took.", optional: true },
    sequence: { type: SEQUENCE, description: "The sequence that it took.", optional: true },
  },
  output: INTERFACES,

  async run({ inputs: { grains, boundaries, poles, sequence }, output, map }) {
    const [pairs, rows, lattices] = [
      pairsOf(boundaries, grains),
      grains.rows(),
      latticesOf(grains),
    ];
    const writer = new InterfacesWriter(output);
    const shared = poleLinesOf(grains, poles, sequence);
    let boundary = -1;
    for await (const result of map(placeTask, {
      shared,
      chunks: pairs,
      unit: "boundaries",
      size: () => 1,
    })) {
      const pair = pairs[++boundary];
      if (!result) continue;
      const { patches, ...placed } = result.placed;
      const own = pair.map((grain) => rows[grain - 1]);
      const densities = pair
        .flatMap((grain) => lattices.get(grain) ?? [])
        .map(({ phase }) => 1 / atomicVolumeOf(phase));
      const isSized = own.every(
        (row) => row.spacing_ratio !== undefined && row.uncertain !== "yes",
      );
      const found = {
        ...placed,
        boundary,
        grains: pair,
        distortion: distortionOf(own.map(scalesOf)),
        latticeDensity: isSized ? sum(densities) / densities.length : undefined,
      };
      writer.add(found, patches, result.triangles);
    }
    writer.finish({ source: boundaries.checksum, boundaries: pairs.length });
  },

  summarize,
});
