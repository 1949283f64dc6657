import { InputError } from "../base/errors.js";
import { counted, grouped, listed, rounded } from "../base/words.js";
import { setting } from "../engine/spec/schema.js";
import { defineStep, SettingError } from "../engine/step.js";
import {
  admission,
  gridCentres,
  gridExtent,
  randomCentres,
  type Outline,
} from "../science/geometry/placement.js";
import { firstLevel, type RoiGeometry } from "../science/geometry/roi-set.js";
import { Random } from "../science/math/random.js";
import type { Vector } from "../science/math/vector.js";
import { storeVoxelGrid } from "./ingest/grid-task.js";
import { appendRois, MOST_ROIS, Rois, ROIS, type RoisMeta } from "./kinds/rois.js";
import { SEQUENCE } from "./kinds/sequence.js";
import { SURFACE } from "./kinds/surface.js";
import { variantOf } from "./kinds/variant.js";

type Placement =
  | { kind: "grid"; atMost?: number }
  | { kind: "random"; count: number; seed: number }
  | { kind: "list"; centres: Vector[] };

function refuseTooMany(outline: Outline, volume: number, spacing: number): void {
  // The second term bounds the cells to visit, in a specimen that fills little of its box.
  const cells = gridExtent(outline.box, spacing).counts.reduce((a, b) => a * b);
  const count = Math.max(volume / spacing ** 3, cells / 100);
  if (count <= MOST_ROIS) return;
  const least = rounded(1.05 * spacing * Math.cbrt(count / MOST_ROIS), 2);
  throw new InputError(
    `a spacing of ${spacing} nm gives about ${grouped(rounded(count, 2))} ROIs, and the limit is ` +
      `${grouped(MOST_ROIS)}. Use a spacing of ${least} nm or more.`,
  );
}

/** Says why there is no ROI, and what would give some. */
function noneFits(
  outline: Outline,
  { radius, spacing, edge }: RoiGeometry,
  placement: Placement,
): string {
  const box = outline.box.min.map(
    (min, axis) => `${"xyz"[axis]} from ${rounded(min)} to ${rounded(outline.box.max[axis])}`,
  );
  const listing =
    placement.kind === "list" ? ` at the listed centres. The specimen spans ${listed(box)} nm` : "";
  if (edge === "keep") return `no ROI reaches the specimen${listing}.`;

  const deepest = outline.deepest();
  const fitting = (size: number, step: number): boolean =>
    placement.kind === "grid"
      ? gridCentres(outline.box, step, admission(outline, "inside", size, step)).length > 0
      : placement.kind === "random" && size < deepest - 0.05;
  const smaller = [0.95, 0.8, 0.6, 0.4]
    .map((fraction) => Math.floor(10 * fraction * Math.min(radius, deepest)) / 10)
    .find((size) => size > 0 && fitting(size, spacing));
  const finer = [2, 4]
    .map((cut) => spacing / cut)
    .find((step) => deepest > radius && fitting(radius, step));
  const ways = [
    "edge=keep, which keeps ROIs that cross the edge",
    ...(smaller ? [`radius=${smaller}nm`] : []),
    ...(finer ? [`spacing=${finer}nm`] : []),
  ];
  return (
    `no ROI of radius ${radius} nm fits wholly inside the specimen${listing}. No point is more than ` +
    `${rounded(deepest, 2)} nm from its edge. Set ${ways.join(", or ")}.`
  );
}

const { length, integer, choice, list, triple, optional } = setting;

export const rois = defineStep({
  name: "rois",
  version: 1,
  description:
    "Places spherical regions of interest: on a grid, at random (give count), or where listed (give centres).",
  settings: {
    radius: length("The radius of each ROI.", { default: "2 nm", minimum: 0.3, maximum: 12 }),
    spacing: length("The grid's spacing: the side of the cube that each ROI stands for.", {
      default: "2 nm",
      exclusiveMinimum: 0,
    }),
    edge: choice(
      "Whether ROIs must lie wholly inside the specimen, or may cross its edge.",
      ["inside", "keep"],
      { default: "inside" },
    ),
    atMost: optional(
      integer("Widens the grid's spacing where it would give more than about this many.", {
        minimum: 1,
        maximum: MOST_ROIS,
      }),
    ),
    count: optional(integer("Place this many at random.", { minimum: 1, maximum: MOST_ROIS })),
    seed: integer("Seeds the random places.", { default: 1, minimum: 0 }),
    centres: optional(
      list("Place them at these centres.", triple("x, y and z.", length("")), { minItems: 1 }),
    ),
  },
  inputs: {
    surface: { type: SURFACE, description: "The specimen's edge." },
    sequence: {
      type: SEQUENCE,
      description: "If it has poles, a specimen too thin for any ROI is no error.",
      optional: true,
    },
  },
  output: variantOf(ROIS, Rois<RoisMeta & { dropped: number; noneFits?: string }>),

  prepare({ count, seed, centres, atMost, ...layout }) {
    if (count && centres) throw new SettingError(["centres"], "give count or centres, not both.");
    const placement: Placement = centres
      ? { kind: "list", centres }
      : count
        ? { kind: "random", count, seed }
        : { kind: "grid", atMost };
    return { ...layout, placement };
  },

  // With `atMost`, the spacing depends on the specimen.
  foresee: ({ radius, spacing, placement }) => ({
    radius,
    cell: placement.kind === "grid" && placement.atMost ? undefined : spacing,
    randomCount: placement.kind === "random" ? placement.count : undefined,
  }),

  async run(context) {
    const { settings, inputs, output } = context;
    const { placement, ...given } = settings;
    const { atMost = Infinity } = placement.kind === "grid" ? placement : {};
    const layout = {
      ...given,
      spacing: Math.max(given.spacing, rounded(Math.cbrt(inputs.surface.meta.volume / atMost), 2)),
    };
    const isInChunks = placement.kind === "grid" && inputs.surface.meta.method === "voxels";
    // Chunks read their own layers of voxels, and here only the box is needed.
    const outline = inputs.surface.outline(isInChunks ? [0, 0] : undefined);
    const { radius, spacing, edge } = layout;
    const admits = admission(
      outline,
      edge,
      radius,
      placement.kind === "random" ? 0 : placement.kind === "list" ? Infinity : spacing,
    );
    function centres(): ArrayLike<number> {
      if (placement.kind === "grid") return gridCentres(outline.box, spacing, admits);
      if (placement.kind === "list")
        return placement.centres.filter((centre) => admits(...centre)).flat();
      const drawn = randomCentres(outline.box, placement.count, new Random(placement.seed), admits);
      return drawn.length < 3 * placement.count ? [] : drawn;
    }
    function storeAtOnce(): { table: RoisMeta; count: number } {
      const rois = firstLevel(layout, centres());
      return { table: appendRois(output, rois), count: rois.level.length };
    }
    if (placement.kind === "grid") refuseTooMany(outline, inputs.surface.meta.volume, spacing);
    const { table, count } = isInChunks
      ? await storeVoxelGrid(context, layout, outline.box)
      : storeAtOnce();
    const refusal = count === 0 ? noneFits(inputs.surface.outline(), layout, placement) : undefined;
    if (refusal && !inputs.sequence?.hasPoles) throw new InputError(refusal);
    const dropped = placement.kind === "list" ? placement.centres.length - count : 0;
    output.meta = { dropped, noneFits: refusal, ...table };
  },

  summarize(result) {
    const { dropped, noneFits: refusal } = result.meta;
    if (refusal)
      return {
        warnings: [`The poles and grains are from the order of the ions alone, since ${refusal}`],
      };
    return {
      warnings: dropped > 0 ? [`The edge rule dropped ${counted(dropped, "listed ROI")}.`] : [],
    };
  },
});
