import { InputError } from "../base/errors.js";
import { counted, grouped, percent } from "../base/words.js";
import { setting } from "../engine/spec/schema.js";
import { defineStep, SettingError } from "../engine/step.js";
import { readRanges } from "../formats/ranges.js";
import { sum } from "../science/math/statistics.js";
import { BlockSorter, type TypedIons } from "../science/specimen/block-sort.js";
import { Ranging, UNRANGED, type Range } from "../science/specimen/ranging.js";
import { atomsMeta, AtomsWriter, elementCounts } from "./data/atoms.js";
import { ATOMS, IONS } from "./data/types.js";

const BATCH_IONS = 2 ** 19;
/** Atoms sorted in memory at a time, at 14 bytes each. */
const SORTED_AT_A_TIME = 2 ** 24;
/** Ion types are stored in 16 bits, and overlaps are found pair by pair. */
const MOST_RANGES = 10_000;
const OVERLAPS_NAMED = 5;

interface RangingMeta {
  ions: number;
  ranged: boolean;
  overlaps: string[];
}

const describe = ({ name, low, high }: Range): string => `${name} ${low}–${high} Da`;

export const range = defineStep({
  name: "range",
  version: 1,
  description: "Identifies ions by their mass-to-charge ratio, and sorts them into spatial blocks.",
  settings: {
    file: setting.optional(
      setting.file("The range file: RRNG or RNG. Without one, all ions count as one species."),
    ),
    unranged: setting.choice("What to do with ions outside every range.", ["drop", "keep"], {
      default: "drop",
    }),
  },
  inputs: { atoms: { type: IONS, description: "The reconstruction." } },
  output: ATOMS,

  // The ranges are keyed and not the file, so that new colours or comments rerun nothing.
  prepare({ file, unranged }) {
    const ranges = file ? readRanges(file.path).ranges : [];
    if (ranges.length > MOST_RANGES) {
      throw new SettingError(
        ["file"],
        `${counted(ranges.length, "range")} are more than the limit of ${grouped(MOST_RANGES)}.`,
      );
    }
    return { ranges, unranged: file ? unranged : "keep" };
  },

  async run({ settings, inputs, output, progress }) {
    const ranging = new Ranging(settings.ranges);
    const keep = settings.unranged === "keep";
    const types = keep ? [...ranging.types, { name: "unranged", composition: {} }] : ranging.types;
    const fallback = keep ? types.length - 1 : UNRANGED;
    const ions = inputs.atoms.dataset("mass").rows;

    function readBatch(batch: number): TypedIons {
      const rows = [batch * BATCH_IONS, Math.min(ions, (batch + 1) * BATCH_IONS)] as const;
      const masses = inputs.atoms.read("mass", ...rows) as Float32Array;
      const found = new Int32Array(masses.length);
      for (let ion = 0; ion < masses.length; ion++) {
        const type = ranging.typeOf(masses[ion]);
        found[ion] = type === UNRANGED ? fallback : type;
      }
      return { positions: inputs.atoms.read("position", ...rows) as Float32Array, types: found };
    }

    // Counting and filling each make half of the progress.
    const sorter = new BlockSorter();
    for (let batch = 0; batch * BATCH_IONS < ions; batch++) {
      sorter.count(readBatch(batch));
      await progress((batch * BATCH_IONS) / 2, ions, "ions");
    }
    const writer = new AtomsWriter(output, types);
    for (const filling of sorter.fillings(SORTED_AT_A_TIME)) {
      for (const [done, batch] of filling.batches.entries()) {
        filling.take(readBatch(batch));
        const filled = writer.count + (filling.blocks.types.length * done) / filling.batches.length;
        await progress((ions + filled) / 2, ions, "ions");
      }
      writer.add(filling.blocks);
    }
    if (writer.count === 0) {
      throw new InputError(
        `none of the ${counted(ions, "ion")} falls in any of the ${counted(settings.ranges.length, "range")}. ` +
          "Is this the range file of this reconstruction? Without one, all ions count as one species.",
      );
    }
    const overlaps = ranging.overlaps.map(
      ([winner, loser]) => `${describe(winner)} over ${describe(loser)}`,
    );
    writer.finish({ ions, ranged: settings.ranges.length > 0, overlaps } satisfies RangingMeta);
  },

  summarize(result) {
    const [meta, { ions, ranged, overlaps }] = [atomsMeta(result), result.meta as RangingMeta];
    if (!ranged) return { findings: ["No ranges were given, so all ions count as one species."] };
    const elements = elementCounts(meta);
    const atoms = sum(elements.map(([, count]) => count));
    const shares = elements
      .slice(0, 6)
      .map(([element, count]) => `${element} ${percent(count, atoms)}`);
    const inRange = sum(meta.types.map(({ name, count }) => (name === "unranged" ? 0 : count)));
    const more =
      overlaps.length > OVERLAPS_NAMED ? `; and ${overlaps.length - OVERLAPS_NAMED} more` : "";
    return {
      findings: [
        `${counted(inRange, "ion")} (${percent(inRange, ions)}) are ranged${shares.length ? ": " : ""}${shares.join(", ")}.`,
      ],
      warnings: overlaps.length
        ? [
            `Ranges overlap, and the narrower wins: ${overlaps.slice(0, OVERLAPS_NAMED).join("; ")}${more}.`,
          ]
        : [],
      figures: { ranged: inRange },
    };
  },
});
